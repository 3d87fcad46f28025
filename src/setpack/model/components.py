"""The independent parts of a problem."""

import numpy as np

from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.support.arrays import Ints, Longs, entries_of, row_of_each


def components(problem: Problem) -> list[Longs]:
    """The groups of bids that have no conflict with one another, smallest first."""
    groups = _connected(row_of_each(problem.bid_starts), problem.bid_items, problem.n_bids, problem.n_items)
    return sorted(groups, key=len)


def linked(problem: GeneralProblem, bids: Longs, *, by_bidder: bool = True) -> list[Longs]:
    """These bids in groups that share no row and no fee, and if `by_bidder`, no bidder.

    A limit on the number of winners links them all.
    """
    if len(bids) < 2 or problem.limits_winners:
        return [bids] if len(bids) else []
    starts, entries = entries_of(problem.bid_starts, bids)
    owners = problem.owners[bids]
    owned = np.arange(len(bids)) if by_bidder else np.flatnonzero(problem.fees[owners])
    members = np.concatenate([row_of_each(starts), owned])
    links = np.concatenate([problem.bid_rows[entries], problem.n_rows + owners[owned]])
    return [bids[group] for group in _connected(members, links, len(bids), problem.n_rows + problem.n_bidders)]


def _connected(members: Ints, links: Ints, n_members: int, n_links: int) -> list[Longs]:
    """The groups of members that links connect, by hooking and pointer jumping (Shiloach and Vishkin).

    It needs no compiled code, and scipy's checks of its input take far longer than this on a small graph.
    """
    labels, lowest = np.arange(n_members, dtype=members.dtype), np.empty(n_links, members.dtype)
    lowest[links[::-1]] = members[::-1]
    tails, heads = members, lowest[links]
    while len(apart := np.flatnonzero(tails != heads)):
        tails, heads = tails[apart], heads[apart]
        np.minimum.at(labels, np.maximum(tails, heads), np.minimum(tails, heads))
        while ((higher := labels[labels]) != labels).any():
            labels = higher
        tails, heads = labels[tails], labels[heads]
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if n_members else []
