"""The reductions that need only the bid–item lists: idle and dominated bids and items."""

from dataclasses import replace

import numpy as np

from setpack.graph.reductions.list_rules import strike_nested
from setpack.model.packing import Problem
from setpack.model.reduction import Reduction
from setpack.support.arrays import Flags, Ints, Longs, starts_of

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
