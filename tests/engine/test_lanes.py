"""The priced search with a node in each lane of the machine's vectors."""

from fractions import Fraction

import numpy as np
import pytest

from setpack import Instance
from setpack.engine.lagrangian.lane_subtree import LaneSubtree
from setpack.engine.lagrangian.lane_tree import BOUND
from setpack.engine.lagrangian.node import Node
from setpack.engine.lagrangian.search import new_pseudocosts
from setpack.engine.portfolio.search import Task
from tests.engine.searches import bitset, contested, plain_optimum, priced, root_of, whole_part
from tests.engine.test_searches import near_ties, searched
from tests.oracles import random_auction, sparse_auction


@pytest.fixture(autouse=True)
def in_lanes_after_one_node(monkeypatch):
    monkeypatch.setattr("setpack.engine.lagrangian.search.SLICES_BEFORE_LANES", 1)
    monkeypatch.setattr("setpack.engine.lagrangian.search.SLICE_ENTRIES", 1)
    monkeypatch.setattr("setpack.engine.lagrangian.lane_subtree.SLICE_ENTRIES", 1)


@pytest.mark.parametrize("kind", ["whole", "tied", "real"])
def test_lanes_agree_with_plain_enumeration(kind):
    for seed in range(20):
        problem = contested(random_auction(seed, 40, 20, kind))
        assert searched(priced, problem) == plain_optimum(problem)


def test_lanes_tell_apart_single_units_of_the_largest_weights():
    for seed in range(20):
        problem = near_ties(seed, 30, 14)
        assert searched(priced, problem) == plain_optimum(problem)


def test_ties_too_fine_for_single_precision_do_not_multiply_the_nodes():
    prices = np.random.default_rng(0).integers(10**9, 2 * 10**9, 30).tolist()
    pairs = [[item] for item in range(30) for _ in range(2)]
    odd_cycle = [[30 + at, 30 + (at + 1) % 5] for at in range(5)]
    auction = Instance.from_bundles(np.repeat(prices, 2).tolist() + [10**9] * 5, pairs + odd_cycle)
    part = whole_part(contested(auction))
    search = priced(part)
    for _ in range(3000):  # there are over 2**30 best allocations
        if search.slots:
            search.step()
    assert part.proved


@pytest.mark.parametrize("threads", [1, 4])
def test_lanes_lose_no_node_as_their_stack_grows_and_is_given_away(threads):
    for seed in range(3):
        problem = contested(sparse_auction(seed, 110, 12))
        assert searched(priced, problem, threads) == searched(bitset, problem)


def test_a_search_that_is_stored_and_resumed_after_every_few_rounds_ends_with_the_optimum():
    problem = contested(sparse_auction(0, 90, 12))
    part = whole_part(problem)
    subtree, tasks, best, most_open = priced(part).new_subtree(), [Task.whole(part)], 0, 0
    while tasks:
        subtree.start(tasks.pop())
        for _ in range(12):
            if not subtree.done and (winners := subtree.advance(best).winners) is not None:
                assert part.offer(winners)
                best = part.value
        most_open = max(most_open, len(left := subtree.open_tasks()))
        tasks += left
    assert most_open > 16
    assert best == searched(bitset, problem)


def test_a_lane_s_bound_holds_for_its_duals_in_exact_arithmetic():
    for seed in range(5):
        root = root_of(whole_part(near_ties(seed, 120, 40))).dual
        problem, rng = root.problem, np.random.default_rng(seed)
        lanes = LaneSubtree(root, 0.1 * problem.weights.mean(), new_pseudocosts(problem))
        halves = [np.flatnonzero(rng.random(problem.n_bids) < 0.5) for _ in range(16)]
        lanes.start([Node(Task(np.empty(0, np.int64), half, 1 / 16, np.inf)) for half in halves])
        lanes.advance(0)
        tree = lanes._tree
        for lane, half in enumerate(reversed(halves)):
            duals = np.array([Fraction(float(each)) for each in tree.lp.iterates[problem.n_bids :, lane]])
            gains = [int(problem.weights[bid]) - duals[problem.items_of(bid)].sum() for bid in half]
            exact = duals.sum() + sum(max(0, gain) for gain in gains)
            assert int(exact) <= tree.notes[lane, BOUND] <= exact * (1 + 1e-12)
