"""What subproblems reuse, held against fresh solves of auctions that are too large for brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest

import setpack
from setpack.methods import auto
from setpack.model.components import linked
from setpack.model.rounding import scaled
from setpack.payments import vcg
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.market import Market
from setpack.reoptimise.subproblem import Subproblem
from tests.subproblems import seeds

KINDS = {
    "packing": {},
    "xor": {"xor_groups": np.arange(70) % 14},
    "partitioning": {"sense": "buy"},
    "fallbacks": {"sense": "buy", "fallbacks": [np.inf] * 8 + [25] * 8},
    "covering": {"sense": "buy", "allow_surplus": True, "rules": {"max_winners": 6}},
    "quantities": {"quantities": [2] * 16, "rules": {"max_units": 5}},
}


def auction(seed, kind):
    rng = np.random.default_rng(seed)
    bundles = [rng.choice(16, rng.integers(1, 4), replace=False) for _ in range(70)]
    prices = [round(len(bundle) * rng.uniform(15, 25), 2 * (seed % 2)) for bundle in bundles]
    return setpack.Instance.from_bundles(prices, bundles, 16, bidders=np.arange(70) % 14, **KINDS[kind])


@pytest.mark.parametrize("kind", KINDS)
def test_the_pool_the_tree_and_the_lp_give_what_a_fresh_solve_does(kind):
    auto.METHOD.prepare_for(plain=False)
    for seed in seeds(2):
        instance, rng = auction(seed, kind), np.random.default_rng(seed)
        result = setpack.solve(instance)
        if result.objective is None:
            continue
        market = Market.of(instance, result.winner_positions, SolveBudget())
        market.expected_subproblems = 100
        for turn in range(9):
            variation = scaled(market.problem, [1, 1, 1000][turn % 3])
            variation.fees[market.winning_bidders] = rng.integers(
                0, 1 + abs(market.value) * 100, len(market.winning_bidders)
            ) * (turn % 3 == 2)
            variation = replace(variation, eligible=variation.eligible & (rng.random(70) < 0.9))
            forced = rng.choice(np.flatnonzero(variation.eligible), turn % 2)
            warm = Subproblem(market, variation, forced)
            warm.settle()
            fresh = Subproblem(Market(market.problem, market.winners, SolveBudget(method="highs")), variation, forced)
            fresh.settle()
            assert warm.value == fresh.value, (seed, turn)
            assert warm.value == -math.inf or set(forced) <= set(warm.award)
        assert market.tree.tries if kind in list(KINDS)[:4] else market.lp.tries


@pytest.mark.parametrize("kind", ["packing", "partitioning", "fallbacks", "covering"])
def test_forcing_in_the_winners_who_add_more_changes_no_total(monkeypatch, kind):
    auto.METHOD.prepare_for(plain=False)
    for seed in seeds(2):
        monkeypatch.setattr(vcg, "SLOW_SECONDS", [0, 100][seed // 2 % 2])
        instance = replace(auction(seed, kind), bidders=np.minimum(np.arange(70), 60))
        result = setpack.solve(instance)
        if result.objective is None:
            continue
        market = Market.of(instance, result.winner_positions, SolveBudget())
        for bidder, absence in vcg.absences(market).items():
            without = replace(market.problem, eligible=market.problem.eligible & (market.problem.owners != bidder))
            fresh = Subproblem(Market(market.problem, market.winners, SolveBudget()), without)
            fresh.settle()
            assert fresh.value == (-math.inf if absence is None else market.value - absence.shortfall), seed


@pytest.mark.parametrize("kind", ["packing", "xor", "fallbacks"])
def test_leaving_out_the_bids_whose_awards_are_poor_changes_no_level(monkeypatch, kind):
    auto.METHOD.prepare_for(plain=False)
    for seed in seeds(1):
        instance = replace(auction(seed, kind), reserves=np.full(16, 23 if kind == "fallbacks" else 16))
        result = setpack.solve(instance, explain=True)
        with monkeypatch.context() as patch:
            patch.setattr("setpack.reoptimise.market.FEW_SUBPROBLEMS", math.inf)
            assert result.losing_bids == setpack.solve(instance, explain=True).losing_bids, seed


def test_linked_bids_are_the_components_of_their_graph():
    import networkx as nx

    for seed in seeds(20):
        instance = auction(seed, "packing")
        bids = np.flatnonzero(np.random.default_rng(seed).random(70) < 0.1)
        graph = nx.Graph((bid, ("bidder", instance.bidder(bid))) for bid in bids)
        graph.add_edges_from((bid, ("item", item)) for bid in bids for item in instance.items_of(bid))
        expected = [
            sorted(node for node in part if not isinstance(node, tuple)) for part in nx.connected_components(graph)
        ]
        found = linked(Market.of(instance, (), SolveBudget()).problem, bids)
        assert sorted(group.tolist() for group in found) == sorted(expected)
