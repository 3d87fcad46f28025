import hashlib
import json
import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import setpack
from setpack.award import best_awards
from setpack.award.lottery import in_drawn_order, ticket
from setpack.award.post_optimal import with_tie_broken
from setpack.examples import energy
from setpack.reoptimise.budget import SolveBudget
from tests.general_oracle import all_awards
from tests.oracles import random_auction
from tests.subproblems import contested_auction, seeds, take_route

RULES = ("lottery", "earliest", "most-winners", "most-units")
TIED = [("P", 28, ["A"]), ("Q", 20, ["B"]), ("R", 48, ["A", "B"]), ("S", 14, ["A"])]


def optimal_awards(instance):
    awards = all_awards(instance)
    best = (max if instance.sense == "sell" else min)(awards.values(), default=None)
    return [bids for bids, total in awards.items() if total == best]


def choice(instance, awards, rule, seed):
    order = range(instance.n_bids) if rule == "earliest" else in_drawn_order(instance, [*range(instance.n_bids)], seed)
    counts = {
        "most-winners": lambda bids: len({instance.bidder(bid) for bid in bids}),
        "most-units": lambda bids: sum(instance.units_of(bid).sum() for bid in bids),
    }
    return max(awards, key=lambda bids: (counts.get(rule, lambda _: 0)(bids), [bid in bids for bid in order]))


def test_tie_breaks_agree_with_brute_force(monkeypatch):
    tied = Counter()
    for seed in seeds(200):
        take_route(monkeypatch, seed)
        # Short blocks and no room for a finer unit take the paths that large auctions do.
        monkeypatch.setattr(best_awards, "BLOCK", [12, 2, 3][seed % 3])
        monkeypatch.setattr(best_awards, "MAX_SCALED_VALUE", [2**38, 1][seed // 10 % 2])
        instance, rule = (
            contested_auction(seed, ["tied", "tied", "signed", "whole", "real"][seed % 11 % 5]),
            RULES[seed % 4],
        )
        result, awards = setpack.solve(instance, tie_break=rule, seed=seed), optimal_awards(instance)
        if awards:
            assert (result.winner_positions, result.tied) == (choice(instance, awards, rule, seed), len(awards) > 1), (
                seed
            )
            tied[result.sense, rule] += result.tied
    assert len(tied) == 8 and min(tied.values()) >= 2


def won(result):
    return sorted((row["bidder"], row["price"], sorted(row["items"])) for row in result.allocation)


@pytest.mark.parametrize("rule", ["lottery", "most-winners", "most-units"])
@pytest.mark.parametrize("options", [{}, {"xor": "bidder"}, {"buy": True, "allow_surplus": True}])
def test_neither_the_order_of_rows_nor_the_method_nor_the_threads_decide(rule, options):
    rng = np.random.default_rng(1)
    bundles = [[f"lot {item}" for item in rng.choice(14, rng.integers(1, 4), replace=False)] for _ in range(60)]
    bids = [(f"firm {rng.integers(9)}", len(items), items) for items in bundles]
    results = []
    for method, threads in (("auto", 1), ("highs", 1), ("auto", 2)):
        auction = setpack.from_bids([bids[bid] for bid in rng.permutation(60)], **options)
        results.append(setpack.solve(auction, method, threads=threads, tie_break=rule))
    assert results[0].tied
    assert won(results[0]) == won(results[1]) == won(results[2])


def test_the_seed_draws_the_lottery_and_payments_are_for_the_award_that_is_drawn():
    results = [setpack.solve(setpack.from_bids(TIED), seed=seed, payments="vcg") for seed in range(12)]
    assert {json.dumps(result.payments) for result in results} == {'{"P": 28.0, "Q": 20.0}', '{"R": 48.0}'}
    assert all(list(result.payments) == [row["bidder"] for row in result.allocation] for result in results)


def test_a_ticket_follows_the_recipe_in_the_manual():
    recipe = '[7, "R", 48.0, [["A", 1], ["B", 1]]]'
    assert ticket(setpack.from_bids(TIED), 2, 7) == hashlib.sha256(recipe.encode()).hexdigest()


def test_only_real_bids_get_a_tie_break_unasked():
    benchmark = replace(energy(), account=None)
    assert (setpack.solve(benchmark).tied, setpack.solve(benchmark, tie_break="lottery").tied) == (None, True)
    assert [setpack.solve(setpack.from_bids(TIED), tie_break=rule).tied for rule in (None, "none")] == [True, None]


def test_the_noise_of_a_formula_does_not_hide_a_tie():
    bids = [("P", 0.1, ["A"]), ("Q", 0.2, ["B"]), ("R", 0.1 + 0.2, ["A", "B"])]
    result = setpack.solve(setpack.from_bids(bids), tie_break="earliest")
    assert (result.tied, result.winners, result.objective) == (True, [1, 2], 0.3)


def further_solves(result):
    return int(next(step for step in result.steps if step.startswith("ties")).split()[1])


def test_no_tie_costs_one_solve_and_countless_ties_cost_few():
    assert further_solves(setpack.solve(random_auction(1, 150, 40, "decimal"), tie_break="lottery")) == 1
    lots = setpack.from_bids([(f"{who}{lot}", 5, [f"lot {lot}"]) for lot in range(1000) for who in "PQR"])
    result = setpack.solve(lots, time_limit=None)
    assert result.tied and further_solves(result) < 10
    assert min(Counter(row["bidder"][0] for row in result.allocation).values()) > 270


def test_when_time_runs_out_the_award_stands_and_a_warning_says_so():
    result, stop = setpack.solve(setpack.from_bids(TIED), tie_break="none"), threading.Event()
    stop.set()
    after = with_tie_broken(result, "lottery", SolveBudget(stop=stop))
    assert (after.status, after.winners, after.tied) == ("optimal", result.winners, None)
    assert "not settled" in after.warnings[0]
