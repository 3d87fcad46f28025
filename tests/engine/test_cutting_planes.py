"""Cuts, the falling bound and the cover of edges by cliques, against every allocation of small auctions."""

import numpy as np
import pytest

from setpack.engine.cutting_planes import activity
from setpack.engine.portfolio.descent import Descent
from setpack.graph.conflict import ConflictGraph
from setpack.graph.reductions.edge_cover import with_edges_as_cliques
from tests.engine.searches import bitset, contested, plain_optimum, priced, root_of, whole_part
from tests.oracles import graph_auction, sparse_auction


def allocations(problem):
    rows, found = ConflictGraph.of(problem).rows[:, 0], np.zeros(1, np.uint64)
    for bid, rivals in enumerate(rows):
        found = np.append(found, found[found & rivals == 0] | np.uint64(1 << bid))
    return (found[:, None] >> np.arange(problem.n_bids, dtype=np.uint64) & 1).astype(np.int64)


def cut_to_the_end(problem):
    part = whole_part(problem)
    cutting = activity.CuttingPlanes(part, root_of(part), ConflictGraph.of(part.problem))
    while cutting.slots and not part.proved:
        cutting.step()
    return part


def test_no_cut_removes_an_allocation_and_no_bound_is_below_the_optimum(monkeypatch):
    cuts, find_cuts, n_checked = [], activity.find_cuts, 0
    monkeypatch.setattr(activity, "find_cuts", lambda *given: cuts.extend(found := find_cuts(*given)) or found)
    for seed in range(150):
        part = cut_to_the_end(contested(sparse_auction(seed, 28, 5 + seed % 5)))
        every = allocations(part.problem)
        assert part.bound >= (every @ part.problem.weights).max()
        for cut in cuts:
            assert (every[:, cut.bids] * cut.units).sum(axis=1).max() <= cut.upper
        n_checked += len(cuts)
        cuts.clear()
    assert n_checked > 300


@pytest.mark.parametrize("base", [10, 2**36])
def test_an_odd_cycle_is_proved_with_no_search_whatever_the_size_of_its_prices(base):
    prices = base + np.arange(21) % 2
    part = cut_to_the_end(contested(graph_auction(prices, [(bid, (bid + 1) % 21) for bid in range(21)])))
    assert (part.proved, part.value) == (True, 10 * base + 10)


@pytest.mark.parametrize("search", [bitset, priced])
def test_the_falling_bound_passes_through_valid_values_down_to_the_optimum(search):
    for seed in range(40):
        part = whole_part(contested(sparse_auction(seed, 30, 8, ("whole", "tied")[seed % 2])))
        best, descent = plain_optimum(part.problem), Descent(search(part))
        while not part.proved:
            descent.step()
            assert part.bound >= best
        assert part.value == best


def test_cliques_state_exactly_the_conflicts_of_the_edges_in_no_more_entries():
    for seed in range(60):
        problem = contested(sparse_auction(seed, 20 + 3 * seed, 2 + seed))
        covered = with_edges_as_cliques(problem)
        assert np.array_equal(ConflictGraph.of(covered).rows, ConflictGraph.of(problem).rows)
        assert len(covered.bid_items) <= len(problem.bid_items)
