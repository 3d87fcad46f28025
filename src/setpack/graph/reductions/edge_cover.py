"""An edge clique cover. A graph comes with a row for each edge, and cliques give far fewer and tighter rows."""

from dataclasses import replace

import numpy as np

from setpack.model.packing import Problem
from setpack.support.arrays import Ints, Longs, Words, transpose
from setpack.support.compiled.bits import bit, lowest_bit
from setpack.support.compiled.jit import kernel

# Sparser graphs have few triangles to gain from.
LEAST_DEGREE = 8


def is_edge_by_edge(problem: Problem) -> bool:
    entries = len(problem.bid_items)
    return LEAST_DEGREE * problem.n_bids < entries <= 2 * problem.n_items and np.bincount(problem.bid_items).max() == 2


def with_edges_as_cliques(problem: Problem) -> Problem:
    """The same bids and conflicts, for a problem in which no item has more than two bids."""
    rows, uncovered = np.zeros((2, problem.n_bids, (problem.n_bids + 63) // 64), np.uint64)
    members, starts = np.empty(len(problem.bid_items), np.int32), np.zeros(problem.n_items + 1, np.int64)
    holders, joinable = np.full(problem.n_items, -1, np.int32), np.empty((2, rows.shape[1]), np.uint64)
    count = _cover(problem.bid_starts, problem.bid_items, holders, rows, uncovered, joinable, members, starts)
    bid_starts, bid_items = transpose(starts[: count + 1], members[: starts[count]], problem.n_bids)
    return replace(problem, bid_starts=bid_starts, bid_items=bid_items, n_items=count)


@kernel("(i8[::1], i4[::1], i4[::1], u8[:, ::1], u8[:, ::1], u8[:, ::1], i4[::1], i8[::1])", allocates=False)
def _cover(
    bid_starts: Longs,
    bid_items: Ints,
    holders: Ints,
    rows: Words,
    uncovered: Words,
    scratch: Words,
    members: Ints,
    starts: Longs,
) -> int:
    """A bid joins a clique only if that covers a further conflict, so there are never more entries than before."""
    n_bids, n_words = rows.shape
    for bid in range(n_bids):
        for entry in range(bid_starts[bid], bid_starts[bid + 1]):
            rival, holders[bid_items[entry]] = holders[bid_items[entry]], bid
            if rival >= 0:
                rows[bid, rival >> 6] = uncovered[bid, rival >> 6] = rows[bid, rival >> 6] | bit(rival)
                rows[rival, bid >> 6] = uncovered[rival, bid >> 6] = rows[rival, bid >> 6] | bit(bid)
    count = end = seed = 0
    while seed < n_bids:
        bid = seed
        for word in range(n_words):
            scratch[0, word], scratch[1, word] = ~np.uint64(0), 0  # who may join, and who would cover more
        while bid >= 0:
            members[end], end, joined, bid = bid, end + 1, bid, -1
            best = 0
            for word in range(n_words):
                scratch[0, word] &= rows[joined, word]
                scratch[1, word] |= uncovered[joined, word]
                gaining = scratch[0, word] & scratch[1, word]
                surely = gaining & uncovered[joined, word] & uncovered[seed, word]
                if (2 if surely else 1 if gaining else 0) > best:
                    bid, best = 64 * word + lowest_bit(surely if surely else gaining), 2 if surely else 1
            if bid < 0 and end == starts[count] + 1:
                end, seed = end - 1, seed + 1
        for first in range(starts[count], end):
            for second in range(starts[count], end):
                uncovered[members[first], members[second] >> 6] &= ~bit(members[second])
        if end > starts[count]:
            count += 1
            starts[count] = end
    return count
