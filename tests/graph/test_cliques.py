from itertools import combinations

import networkx
import pytest

from setpack import Instance
from setpack.auction.modelling import packing_of
from setpack.examples import energy
from setpack.graph import cliques as listing
from setpack.graph.cliques import maximal_cliques
from setpack.graph.conflict import ConflictGraph
from tests.oracles import random_auction


def graph_of(instance):
    return ConflictGraph.of(packing_of(instance))


def as_lists(cliques):
    return sorted(clique.tolist() for clique in cliques)


def networkx_cliques(instance):
    bundles = [set(instance.items_of(bid).tolist()) for bid in range(instance.n_bids)]
    graph = networkx.empty_graph(instance.n_bids)
    graph.add_edges_from((one, other) for one, other in combinations(graph, 2) if bundles[one] & bundles[other])
    return sorted(sorted(clique) for clique in networkx.find_cliques(graph))


@pytest.mark.parametrize("n_bids", [0, 1, 2, 9, 30, 63, 64, 65, 128, 129])
def test_the_cliques_are_those_of_networkx(n_bids):
    for seed in range(4):
        instance = random_auction(seed, n_bids, n_items=1 + seed * n_bids // 4)
        cliques = maximal_cliques(graph_of(instance))
        assert cliques.complete
        assert as_lists(cliques) == networkx_cliques(instance)


def test_pausing_after_every_step_changes_nothing(monkeypatch):
    monkeypatch.setattr(listing, "_SLICE_WORK", 1)
    instance = random_auction(1, 70, 40)
    assert as_lists(maximal_cliques(graph_of(instance))) == networkx_cliques(instance)


def test_the_energy_auction_has_the_papers_cliques():
    expected = [[1, 2, 8, 9], [1, 3, 8, 9], [2, 6], [3, 7, 8, 9], [4, 5, 10], [6, 7]]
    assert as_lists(clique + 1 for clique in maximal_cliques(graph_of(energy()))) == expected


@pytest.mark.parametrize(("limit", "listed", "complete"), [(0, 0, False), (5, 5, False), (6, 6, True), (7, 6, True)])
def test_the_list_is_incomplete_only_if_the_cap_left_a_clique_out(limit, listed, complete):
    cliques = maximal_cliques(graph_of(energy()), limit)
    assert (len(cliques), cliques.complete) == (listed, complete)


def test_large_cliques_stop_at_the_cap_on_members(monkeypatch):
    monkeypatch.setattr(listing, "MAX_MEMBERS", 10)
    cliques = maximal_cliques(graph_of(energy()))
    assert not cliques.complete
    assert 6 < len(cliques.members) == cliques.starts[-1] <= 10


def test_an_endless_listing_can_be_stopped():
    # Each bid conflicts with all but its partner, which makes 2^40 cliques.
    pairs = [pair for pair in combinations(range(80), 2) if pair[0] // 2 != pair[1] // 2]
    bundles = [[item for item, pair in enumerate(pairs) if bid in pair] for bid in range(80)]
    answers = iter([False, True])
    cliques = maximal_cliques(graph_of(Instance.from_bundles([1] * 80, bundles)), 2**50, stop=lambda: next(answers))
    assert not cliques.complete
    assert {len(clique) for clique in cliques} == {40}
