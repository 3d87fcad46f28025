"""Presolve for plain set packing, by the rules that its conflict graph allows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from setpack.graph import conflict_kernel  # noqa: F401  (compiled before the clock starts)
from setpack.graph.conflict import ConflictGraph, members_of, set_of
from setpack.graph.reductions.edge_cover import is_edge_by_edge, with_edges_as_cliques
from setpack.graph.reductions.graph_rules import N_LOGGED, OFFSET, UNLESS_BLOCKED, apply_rules, replay
from setpack.graph.reductions.list_rules import strike_nested
from setpack.model.packing import Problem
from setpack.model.reduction import Reduction
from setpack.support.arrays import Flags, Ints, Longs, starts_of, transpose

# The most bids that the graph rules and the bitset search take: 32 MB of graph.
MAX_SEARCH_BIDS = 16_384
# Steps that one pass of rules may take, a few nanoseconds each. Stopping early only leaves a larger problem.
WORK = 50_000_000


def without_idle(problem: Problem) -> Reduction[Problem]:
    """Drop bids of no weight and items without competition. Bids that are then left with no item win."""
    bids = np.flatnonzero(problem.weights > 0)
    rest = with_contested_items(problem if len(bids) == problem.n_bids else problem.restricted_to(bids))
    free = np.diff(rest.bid_starts) == 0
    sure, open_bids = bids[free], bids[~free]
    rest = rest.restricted_to(np.flatnonzero(~free)) if len(sure) else rest
    return Reduction.keeping(rest, open_bids, sure, int(problem.weights[sure].sum()))


def with_contested_items(problem: Problem) -> Problem:
    """The same bids and conflicts, with only the items that two bids or more ask for."""
    if problem.n_items > 4 * len(problem.bid_items):  # a small part of a large auction
        problem, _ = problem.with_own_items()
    return _with_items(problem, np.bincount(problem.bid_items, minlength=problem.n_items) > 1)


def _with_items(problem: Problem, kept: Flags) -> Problem:
    if kept.all():
        return problem
    entries = kept[problem.bid_items]
    items = (np.cumsum(kept, dtype=np.int32) - 1)[problem.bid_items[entries]]
    return replace(problem, bid_starts=starts_of(entries)[problem.bid_starts], bid_items=items, n_items=int(kept.sum()))


def _unnested(lists: tuple[Longs, Ints], holders: tuple[Longs, Ints], weights: Longs, strike_outer: bool) -> Flags:
    kept = np.ones(len(weights), np.bool_)
    signatures = np.zeros(len(weights) + len(holders[1]), np.uint64)
    strike_nested(*lists, *holders, weights, signatures, strike_outer, WORK, kept)
    return kept


def without_dominated_items(problem: Problem) -> Problem:
    """An item adds no conflict if all of its bids also compete for one other item."""
    by_bid, no_weights = (problem.bid_starts, problem.bid_items), np.zeros(problem.n_items, np.int64)
    return _with_items(problem, _unnested(problem.by_item, by_bid, no_weights, strike_outer=False))


def without_dominated_bids(problem: Problem) -> Reduction[Problem]:
    """A bid is not needed if another offers as much for some of its items."""
    by_bid = problem.bid_starts, problem.bid_items
    bids = np.flatnonzero(_unnested(by_bid, problem.by_item, problem.weights, strike_outer=True))
    rest = problem if len(bids) == problem.n_bids else problem.restricted_to(bids)
    return Reduction.keeping(rest, bids)


def by_graph_rules(problem: Problem) -> Reduction[Problem]:
    """Merged bids ask for the items of both, so what is left is an auction again. All weights must be positive."""
    n_bids, rows, weights = problem.n_bids, ConflictGraph.of(problem).rows, problem.weights.copy()
    alive = set_of(np.arange(n_bids), rows.shape[1])
    log, tally = np.empty((n_bids, 2), np.int64), np.array([0, 0, WORK])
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
