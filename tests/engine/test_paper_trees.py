from dataclasses import replace

import numpy as np
import pytest

from setpack import Instance
from setpack.auction.modelling import packing_of
from setpack.engine.paper_trees import tree
from setpack.engine.paper_trees.separation import violated_cliques
from setpack.examples import energy
from setpack.graph.cliques import maximal_cliques
from setpack.graph.conflict import ConflictGraph
from setpack.methods.runner import solve
from tests.oracles import brute_force, random_auction


def artifacts(instance, limit=10**6):
    graph = ConflictGraph.of(packing_of(instance))
    return graph, maximal_cliques(graph, limit)


def test_the_energy_auction_gets_the_papers_cut():
    result = solve(energy(), "branch-and-cut")
    assert (result.cuts, result.details["cut_cliques"]) == (1, [[0, 2, 7, 8]])
    assert 0 < result.preprocessing_seconds < result.seconds


@pytest.mark.parametrize("most", [1, 3, None])
def test_separation_gives_the_most_violated_cliques_first(most):
    graph, cliques = artifacts(random_auction(1, 70, 60))
    fractions = np.random.default_rng(1).random(70) / 3
    totals = sorted((fractions[clique].sum() for clique in cliques), reverse=True)
    found = [fractions[clique].sum() for clique in violated_cliques(graph, cliques, fractions, most)]
    assert found == pytest.approx([total for total in totals if total > 1.0001][:most])


@pytest.mark.parametrize("n_bids", [40, 64, 65, 130])
def test_without_a_list_separation_finds_distinct_maximal_violated_cliques(n_bids):
    instance = random_auction(n_bids, n_bids, n_bids // 2)
    fractions = np.random.default_rng(0).choice([0, 0.25, 0.5], n_bids)
    found = [tuple(clique) for clique in violated_cliques(*artifacts(instance, 0), fractions, None)]
    assert len(found) == len(set(found)) > 0
    assert set(found) <= {tuple(clique) for clique in artifacts(instance)[1] if fractions[clique].sum() > 1}


@pytest.mark.parametrize("limit", [0, 5])
@pytest.mark.parametrize("cuts", ["all", "most-violated", "top-k"])
def test_an_incomplete_list_still_gives_cuts_and_the_optimum(cuts, limit):
    instance = random_auction(3, 50, 20, "signed", bundle=6)
    graph, cliques = artifacts(instance, limit)
    result = solve(instance, "branch-and-cut", options={"cuts": cuts, "k": 2}, graph=graph, cliques=cliques)
    assert (result.status, result.objective) == ("optimal", brute_force(instance))
    assert result.cuts > 0
    assert "fractional solution" in result.steps[0]


def test_the_time_of_cached_cliques_counts():
    graph, cliques = artifacts(energy())
    result = solve(energy(), "branch-and-cut", graph=graph, cliques=replace(cliques, seconds=7.0))
    assert 7 <= result.preprocessing_seconds < result.seconds


def test_an_auction_too_large_for_a_graph_is_solved_without_cuts(monkeypatch):
    monkeypatch.setattr(tree, "MAX_GRAPH_BIDS", 2)
    result = solve(Instance.from_bundles([4, 4, 5], [[0, 1], [1, 2], [0, 2]]), "branch-and-cut")
    assert (result.status, result.objective, result.cuts) == ("optimal", 5, 0)
    assert result.steps[0].startswith("no cuts")
