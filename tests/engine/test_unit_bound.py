"""The bitset search's bound where every weight is 1."""

from dataclasses import replace

import numpy as np
import pytest

from setpack import Instance
from setpack.engine.portfolio.search import Task
from tests.engine.searches import bitset, contested, whole_part
from tests.engine.test_searches import searched


def random_graph(seed, n_bids, density):
    ends = np.argwhere(np.triu(np.random.default_rng(seed).random((n_bids, n_bids)) < density, 1))
    by_bid = np.argsort(ends.ravel(), kind="stable") // 2
    bundles = np.split(by_bid, np.cumsum(np.bincount(ends.ravel(), minlength=n_bids))[:-1])
    return contested(Instance.from_bundles([1] * n_bids, [bundle.tolist() or [len(ends)] for bundle in bundles]))


def most_winners(problem, bids):
    """With weights of 2, the search takes the weighted bound."""
    part = whole_part(replace(problem, weights=2 * problem.weights))
    subtree, best = bitset(part).new_subtree(), 0
    subtree.start(Task(np.empty(0, np.int64), bids, 1.0, np.inf))
    while not subtree.done:
        winners = subtree.advance(2 * best + 1).winners
        best = best if winners is None else len(winners)
    return best


@pytest.mark.parametrize(
    ("n_bids", "density", "n_graphs"), [(40, 0.15, 40), (60, 0.3, 40), (100, 0.2, 10), (150, 0.5, 3), (300, 0.8, 1)]
)
def test_the_bids_that_get_no_branch_cannot_beat_the_incumbent(n_bids, density, n_graphs):
    for seed in range(n_graphs):
        problem = random_graph(seed, n_bids, density)
        part, bids = whole_part(problem), np.arange(problem.n_bids)
        optimum, subtree = most_winners(problem, bids), bitset(part).new_subtree()
        assert searched(bitset, problem) == optimum
        for best in range(optimum - 4, optimum):
            branches = part.bids[subtree.fork(Task.whole(part), best).bids]
            assert most_winners(problem, np.flatnonzero(~np.isin(part.bids, branches))) <= best
