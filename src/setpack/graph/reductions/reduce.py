"""Presolve for plain set packing, by the rules that its conflict graph allows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from setpack.graph import conflict_kernel  # noqa: F401  (compiled before the clock starts)
from setpack.graph.conflict import MAX_SEARCH_BIDS, ConflictGraph, members_of, set_of
from setpack.graph.reductions import dominance
from setpack.graph.reductions.dominance import without_dominated_bids, without_idle
from setpack.graph.reductions.edge_cover import is_edge_by_edge, with_edges_as_cliques
from setpack.graph.reductions.graph_rules import N_LOGGED, OFFSET, UNLESS_BLOCKED, apply_rules, replay
from setpack.model.packing import Problem
from setpack.model.reduction import Reduction
from setpack.support.arrays import Longs, transpose


def by_graph_rules(problem: Problem) -> Reduction[Problem]:
    """Merged bids ask for the items of both, so what is left is an auction again. All weights must be positive."""
    n_bids, rows, weights = problem.n_bids, ConflictGraph.of(problem).rows, problem.weights.copy()
    alive = set_of(np.arange(n_bids), rows.shape[1])
    log, tally = np.empty((n_bids, 2), np.int64), np.array([0, 0, dominance.WORK])
    apply_rules(rows, alive, weights, log, tally, np.empty(n_bids, np.int64))
    log, bids = log[: tally[N_LOGGED]], members_of(alive)

    def lift(winners: Longs) -> Longs:
        wins = np.zeros(n_bids, np.bool_)
        wins[bids[winners]] = True
        replay(rows, log, wins)
        return np.flatnonzero(wins)

    rest = replace(problem, weights=weights)
    merges = log[log[:, 1] != UNLESS_BLOCKED]
    if len(merges):
        leaders = np.arange(n_bids)
        for bid, leader in merges[::-1].tolist():
            leaders[bid] = leaders[leader]
        starts, holders = problem.by_item
        bid_starts, bid_items = transpose(starts, leaders[holders], n_bids)
        rest = replace(rest, bid_starts=bid_starts, bid_items=bid_items)
    return Reduction(problem if len(bids) == n_bids else rest.restricted_to(bids), bids, int(tally[OFFSET]), lift)


def reduce(problem: Problem, stop: Callable[[], bool] = lambda: False) -> Reduction[Problem]:
    """Apply the rules that the size allows, until `stop()`. Every bid that is left has a weight and a rival."""
    if problem.n_bids <= MAX_SEARCH_BIDS and is_edge_by_edge(problem):
        problem = with_edges_as_cliques(problem)
    reduction = without_idle(problem)
    while (before := reduction.problem.n_bids) and not stop():
        reduction = reduction.then(without_dominated_bids).then(without_idle)
        if not MAX_SEARCH_BIDS < reduction.problem.n_bids < 0.9 * before:
            break
    if 0 < reduction.problem.n_bids <= MAX_SEARCH_BIDS and not stop():
        reduction = reduction.then(by_graph_rules).then(without_idle)
    return reduction
