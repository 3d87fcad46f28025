import math
from dataclasses import replace
from fractions import Fraction

import pytest

import setpack
from setpack.award.levels import winning_levels
from setpack.award.losers import losing_bids
from setpack.reoptimise.budget import SolveBudget
from tests.general_oracle import all_awards, exactly
from tests.oracles import random_auction
from tests.subproblems import contested_auction, seeds, take_route


def true_level(result, bid):
    """Over every award that could hold the bid at some price, the price at which that award ties and is allowed."""
    instance, selling = result.instance, result.sense == "sell"
    rules, bidder = instance.rules.to_dict() if instance.rules else {}, str(instance.bidder(bid))
    cap, prices, reserve = rules.get("max_amount"), instance.prices.copy(), exactly(instance.reserve_of(bid))
    caps = cap if isinstance(cap, dict) else dict.fromkeys(instance.bidder_names, cap) if cap is not None else {}
    cap = exactly(caps.pop(bidder, math.inf))
    prices[bid] = instance.reserve_of(bid) + 1 if selling else 0
    if selling and instance.reserves is None and (rules.get("require") or rules.get("min_winners")):
        reserve = -math.inf
    levels = []
    for bids, total in all_awards(replace(instance, prices=prices, rules=rules | {"max_amount": caps})).items():
        if bid in bids:
            ties_at = exactly(result.objective) - total + exactly(prices[bid])
            room = cap - sum(exactly(prices[b]) for b in bids if b != bid and str(instance.bidder(b)) == bidder)
            if not selling:
                levels.append(min(ties_at, reserve, room))
            elif max(ties_at, reserve) <= room + Fraction(1, 10**11) and (
                room > 0 or rules.keys() & {"require", "min_winners"}
            ):
                levels.append(max(ties_at, reserve))
    return float((min if selling else max)(levels)) if levels else None


def test_winning_levels_agree_with_brute_force_and_ranges_hold_them(monkeypatch):
    kinds = set()
    for seed in seeds(70):
        take_route(monkeypatch, seed)
        result = setpack.solve(contested_auction(seed), explain=True)
        if result.objective is None:
            continue
        ranges = winning_levels(result, SolveBudget(deadline=0))
        for row, (bid, (low, high)) in zip(result.losing_bids, ranges.items(), strict=True):
            level = true_level(result, bid)
            assert (row["winning_level"], row["winning_level_range"]) == (pytest.approx(level, abs=1e-6), None), seed
            level = (math.inf if result.sense == "sell" else -math.inf) if level is None else level
            assert low - 1e-6 <= level <= high + 1e-6, seed
            kinds.add((result.sense, math.isfinite(level)))
    assert len(kinds) == 4


def explained(bids, **options):
    result = setpack.solve(setpack.from_bids(bids, **options), explain=True, tie_break="earliest")
    return {row["bid"]: (row["reason"], row["winning_level"]) for row in result.losing_bids}


def test_each_loser_of_a_sale_has_its_reason():
    bids = [
        ("P", 28, "A"),
        ("Q", 20, "B"),
        ("R", 32, "A;B"),
        ("S", 3, "C"),
        ("P", 9, "D"),
        ("T", 20, "B"),
        ("Z", 0, "D"),
    ]
    assert explained(
        [(who, price, items.split(";")) for who, price, items in bids], xor="bidder", reserves={"C": 5}
    ) == {
        3: ("outbid by P on A; by Q on B", 39),
        4: ("below its reserve of 5", 5),
        5: ("an alternative won: bid 1", 16),
        6: ("tied: an award with it is as good, and the tie-break (earliest) chose another", 20),
        7: ("a bid of zero or less never wins", 0),
    }


def test_a_loser_of_a_tender_hears_which_rule_kept_it_out():
    bids = [("U", 50, ["A"]), ("V", 61, ["B"]), ("W", 40, ["A"]), ("Y", 115, ["A", "B"]), ("Z", 130, ["A", "B"])]
    assert explained(bids, buy=True, rules={"max_winners": 1, "exclude": ["W"]}) == {
        1: ("a rule: it would win without `max_winners: 1`", None),
        2: ("a rule: it would win without `max_winners: 1`", None),
        3: ("a rule: the bidder is excluded", None),
        5: ("outbid by Y on A, B", 115),
    }


def test_the_levels_of_an_unproved_award_are_ranges_that_hold():
    instance = random_auction(3, 40, 12, "whole")
    best = setpack.solve(instance)
    worse = setpack.solve(replace(instance, prices=instance.prices[::-1]))
    total = float(instance.prices[list(worse.winner_positions)].sum())
    unproved = replace(best, status="feasible", winner_positions=worse.winner_positions, objective=total)
    levels = {row["bid"]: row["winning_level"] for row in losing_bids(best, SolveBudget())}
    rows = [row for row in losing_bids(unproved, SolveBudget()) if row["bid"] in levels]
    assert len(rows) > 20
    assert all(low <= levels[row["bid"]] <= high for row in rows for low, high in [row["winning_level_range"]])


def test_a_ceiling_that_no_float_holds_exactly_still_leaves_a_level():
    bids = [("U", 10, ["A"]), ("V", 12, ["A"])]
    tender = setpack.from_bids(bids, buy=True, reserves={"A": 13.2}, rules={"max_amount": 50})
    assert setpack.solve(tender, explain=True).losing_bids[0]["winning_level"] == 10


def test_of_two_reasons_the_first_in_the_manual_is_given():
    bundles, rules = [{0: 1}, {0: 3}, {0: 1}], {"max_units": 2, "exclude": ["W"]}
    auction = setpack.Instance.from_bundles([5, 9, 1], bundles, bidders=list("UVW"), reserves=[2], rules=rules)
    reasons = [row["reason"] for row in setpack.solve(auction, explain=True).losing_bids]
    assert reasons == ["it names more of 1 than its quantity of 1", "a rule: the bidder is excluded"]
