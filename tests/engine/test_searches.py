"""The two exact searches on their own, with no reduction and no allocation to start from."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from setpack import Instance
from setpack.auction.modelling import packing_of
from setpack.engine.lagrangian.dual import PackingDual
from setpack.graph.reductions.dominance import without_idle
from tests.engine.searches import bitset, contested, plain_optimum, priced, root_of, whole_part
from tests.oracles import brute_force, random_auction, sparse_auction


def searched(search, problem, threads=1):
    """The optimum, after checking that no bound on the way was below it."""
    part, bounds = whole_part(problem, threads), []
    activity = search(part)
    while activity.slots:
        activity.step()
        bounds.append(part.bound)
    assert part.proved
    assert min(bounds) >= part.value
    assert activity.mass_done == pytest.approx(1)
    return part.value


@pytest.mark.parametrize("search", [bitset, priced])
def test_a_search_agrees_with_brute_force(search):
    for seed in range(300):
        instance = random_auction(seed, n_bids=16) if seed % 2 else sparse_auction(seed, 16, 4)
        reduction = without_idle(packing_of(instance))
        if reduction.problem.n_bids:
            weight = searched(search, reduction.problem) + reduction.offset
            assert float(weight * reduction.problem.unit) == pytest.approx(brute_force(instance), rel=1e-10)


@pytest.mark.parametrize("n_bids", [63, 64, 65, 128, 129, 192, 193, 256, 257, 512, 513, 700, 1100])
@pytest.mark.parametrize("kind", ["whole", "tied", "real"])
def test_both_searches_hold_at_every_width(n_bids, kind):
    problem = contested(random_auction(n_bids, n_bids, 60, kind, bundle=12 + n_bids // 90))
    assert searched(bitset, problem) == searched(priced, problem) == plain_optimum(problem)


@pytest.mark.parametrize("seed", range(15))
def test_the_searches_agree_where_propagation_does_most_of_the_pruning(seed):
    problem = contested(sparse_auction(seed, 90 + 3 * seed, 7))
    assert searched(bitset, problem) == searched(priced, problem)


@pytest.mark.parametrize("search", [bitset, priced])
@pytest.mark.parametrize("seed", range(10))
def test_giving_work_away_after_every_node_loses_none(search, seed, monkeypatch):
    problem = contested(sparse_auction(seed, 70, 12))
    expected = searched(bitset, problem)
    monkeypatch.setattr("setpack.engine.bitset.search.SLICE_WORK", 1)
    monkeypatch.setattr("setpack.engine.bitset.search.FIRST_SLICE_WORK", 1)
    monkeypatch.setattr("setpack.engine.lagrangian.search.SLICE_ENTRIES", 1)
    assert searched(search, problem, threads=4) == expected


def test_item_duals_bound_the_optimum_at_every_step_and_fix_no_bid_that_it_needs():
    for seed in range(100):
        problem = contested(random_auction(seed, 14, 10, "whole"))
        best, dual = plain_optimum(problem), PackingDual(problem)
        for _ in range(6):
            dual.improve()
            assert dual.bound >= best
            assert plain_optimum(problem.restricted_to(dual.able_to_beat(best - 1))) == best


def test_item_duals_settle_where_every_item_has_hundreds_of_bids():
    rng = np.random.default_rng(0)
    bundles = [rng.choice(100, 10, replace=False) for _ in range(2000)]
    root = root_of(whole_part(contested(Instance.from_bundles(rng.integers(1, 10_000, 2000), bundles))))
    assert root.dual.bound < 10 * 10_000  # ten winners at most, even in fractions


def near_ties(seed, n_bids, n_items):
    """Weights that differ by single units, and add up to nearly all that a double holds."""
    problem, rng = contested(random_auction(seed, n_bids, n_items, "whole")), np.random.default_rng(seed)
    sizes = np.diff(problem.bid_starts)
    return replace(problem, weights=sizes * (2**52 // int(sizes.sum())) + rng.integers(0, 3, problem.n_bids))


def test_a_sweep_s_bound_and_reduced_costs_hold_in_exact_arithmetic():
    for seed in range(20):
        problem = near_ties(seed, 300, 40)
        dual, reduced_costs = PackingDual(problem), np.empty(problem.n_bids)
        bound = Fraction(dual.sweep(reduced_costs, 0.1 * problem.weights.mean(), 50, warm=False))
        duals = np.array([Fraction(each) for each in dual.lp.duals])
        exact = [int(weight) - duals[problem.items_of(bid)].sum() for bid, weight in enumerate(problem.weights)]
        exact_bound = duals.sum() + sum(max(0, each) for each in exact)
        for computed, true in zip(reduced_costs, exact, strict=True):
            assert bound + min(0, Fraction(computed)) >= exact_bound + min(0, true)


def test_the_lagrangian_search_tells_apart_single_units_of_the_largest_weights():
    for seed in range(100):
        problem = near_ties(seed, 30, 14)
        assert searched(priced, problem) == searched(bitset, problem)
