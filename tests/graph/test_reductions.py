from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from setpack import Instance
from setpack.auction.modelling import packing_of
from setpack.graph.conflict import ConflictGraph
from setpack.graph.reductions import dominance
from setpack.graph.reductions import reduce as rules
from setpack.graph.reductions.strengthen import with_clique_items
from setpack.model.components import components
from tests.oracles import graph_auction, random_auction, side_by_side, sparse_auction


def small_problem(seed):
    instance = random_auction(seed, bundle=2.0) if seed % 2 else sparse_auction(seed, 4 + seed % 9, 1.5 + seed % 4)
    return dominance.without_idle(packing_of(instance)).problem


def allocations(problem):
    """Every allocation, with its weight."""
    found = [((), frozenset())]
    for bid in range(problem.n_bids):
        items = frozenset(problem.items_of(bid).tolist())
        found += [((*winners, bid), sold | items) for winners, sold in found if not sold & items]
    return [(np.array(winners, np.int64), int(problem.weights[list(winners)].sum())) for winners, _ in found]


def optimum(problem):
    return max(weight for _, weight in allocations(problem))


def conflicts(problem):
    bundles = [set(problem.items_of(bid).tolist()) for bid in range(problem.n_bids)]
    return {(one, other) for one, other in combinations(range(problem.n_bids), 2) if bundles[one] & bundles[other]}


def assert_exact(problem, reduction):
    assert optimum(reduction.problem) + reduction.offset == optimum(problem)
    for winners, weight in allocations(reduction.problem):
        lifted = reduction.lift(winners)
        assert problem.is_allocation(lifted)
        assert problem.weights[lifted].sum() >= weight + reduction.offset


@pytest.mark.parametrize("rule", [dominance.without_dominated_bids, rules.by_graph_rules, rules.reduce])
def test_a_rule_keeps_the_optimum_and_maps_every_allocation_back(rule):
    removed = 0
    for seed in range(400):
        problem = small_problem(seed)
        reduction = rule(problem)
        assert_exact(problem, reduction)
        removed += problem.n_bids - reduction.problem.n_bids
    assert removed > 100


@pytest.mark.parametrize("work", [1, 30, 100])
def test_graph_rules_are_exact_wherever_they_stop(work, monkeypatch):
    monkeypatch.setattr(dominance, "WORK", work)
    for seed in range(300):
        problem = small_problem(seed)
        assert_exact(problem, rules.by_graph_rules(problem))


def test_idle_bids_and_items_go_without_changing_the_optimum():
    for seed in range(200):
        problem = packing_of(random_auction(seed, n_bids=9, bundle=1.5))
        reduction = dominance.without_idle(problem)
        assert_exact(problem, reduction)
        assert (reduction.problem.weights > 0).all()
        assert (np.diff(reduction.problem.bid_starts) > 0).all()
        assert (np.diff(reduction.problem.by_item[0]) > 1).all()


@pytest.mark.parametrize(
    ("prices", "graph", "best"),
    [
        pytest.param([1] * 7, nx.cycle_graph(7), 3, id="folding"),
        pytest.param([2, 2, 2, 3, 3, 1], nx.complete_bipartite_graph(3, 3), 7, id="twins"),
        pytest.param([1, 5, 2, 4], nx.complete_graph(4), 5, id="clique"),
        pytest.param([2, 3, 4, 3, 2, 9], nx.path_graph(6), 15, id="weight transfer"),
    ],
)
def test_the_rules_solve_these_outright(prices, graph, best):
    reduction = rules.reduce(packing_of(graph_auction(prices, graph.edges)))
    assert (reduction.problem.n_bids, reduction.offset) == (0, best)


def test_one_of_several_equal_bids_and_items_remains():
    problem = packing_of(Instance.from_bundles([5, 5, 5], [[0, 1]] * 3))
    assert dominance.without_dominated_bids(problem).problem.n_bids == 1
    assert dominance.without_dominated_items(problem).n_items == 1


def test_dropping_items_and_growing_cliques_keep_every_conflict():
    for seed in range(200):
        problem = small_problem(seed)
        grown = with_clique_items(problem, np.random.default_rng(seed).permutation(problem.n_bids))
        assert conflicts(dominance.without_dominated_items(problem)) == conflicts(grown) == conflicts(problem)


def test_pairs_of_a_clique_become_one_item():
    problem = packing_of(graph_auction([1] * 70, nx.complete_graph(70).edges))
    assert with_clique_items(problem, np.arange(70)).n_items == 1


@pytest.mark.parametrize("seed", range(10))
def test_graph_and_components_agree_with_networkx(seed):
    problem = packing_of(side_by_side([random_auction(seed + step, 60, 90, bundle=1.5) for step in range(6)]))
    expected = nx.Graph(conflicts(problem))
    expected.add_nodes_from(range(problem.n_bids))
    graph = ConflictGraph.of(problem)
    assert all(set(graph.neighbours(bid).tolist()) == set(expected[bid]) for bid in expected)
    found = {frozenset(group.tolist()) for group in components(problem)}
    assert found == set(map(frozenset, nx.connected_components(expected)))
