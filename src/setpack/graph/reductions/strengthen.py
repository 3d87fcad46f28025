"""Clique extension: each item's row grows into a maximal clique, which tightens the LP without adding rows."""

from dataclasses import replace

import numpy as np

from setpack.graph import conflict_kernel  # noqa: F401  (compiled with this module, and not at the first call)
from setpack.graph.conflict import ConflictGraph
from setpack.model.packing import Problem
from setpack.support.arrays import Ints, Longs, Words, starts_of, transpose
from setpack.support.compiled.bits import bit, has, lowest_bit
from setpack.support.compiled.jit import kernel


def with_clique_items(problem: Problem, order: Longs) -> Problem:
    """The same bids and conflicts. Each item takes in further bids, in this order, that conflict with all its own."""
    in_order = problem.restricted_to(order)
    (starts, bids), rows = in_order.by_item, ConflictGraph.of(in_order).rows
    # The cliques may hold a few times the items' entries; once they do, the remaining items stay as they are.
    members, sizes = np.empty(4 * len(bids) + problem.n_bids, np.int32), np.zeros(problem.n_items, np.int64)
    largest_first = np.argsort(-np.diff(starts), kind="stable")
    _grow(
        starts, bids, largest_first, rows, np.zeros_like(rows), np.empty((2, rows.shape[1]), np.uint64), members, sizes
    )
    clique_starts = starts_of(sizes[sizes > 0])
    bid_starts, bid_items = transpose(clique_starts, order[members[: clique_starts[-1]]], problem.n_bids)
    return replace(problem, bid_starts=bid_starts, bid_items=bid_items, n_items=len(clique_starts) - 1)


@kernel(
    "(int64[::1], int32[::1], int64[::1], uint64[:, ::1], uint64[:, ::1], uint64[:, ::1], int32[::1], int64[::1])",
    allocates=False,
)
def _grow(
    starts: Longs, bids: Ints, order: Longs, rows: Words, covered: Words, scratch: Words, members: Ints, sizes: Longs
) -> None:
    """An item of two bids whose conflict an earlier clique has `covered` is left out."""
    joinable, clique, n_words = scratch[0], scratch[1], rows.shape[1]
    end, spare = 0, len(members) - len(bids)
    for turn in range(len(order)):
        first, last = starts[order[turn]], starts[order[turn] + 1]
        if last - first < 2 or (last - first == 2 and has(covered[bids[first]], bids[first + 1])):
            spare += last - first
            continue
        begin, entry, word = end, first, 0
        for index in range(n_words):
            joinable[index], clique[index] = ~np.uint64(0), 0
        while entry < last or (word < n_words and spare > 0):
            if entry < last:
                bid = bids[entry]
                entry += 1
            elif joinable[word]:
                bid = 64 * word + lowest_bit(joinable[word])
                spare -= 1
            else:
                word += 1
                continue
            members[end] = bid
            end += 1
            clique[bid >> 6] |= bit(bid)
            for index in range(n_words):
                joinable[index] &= rows[bid, index]
        sizes[turn] = end - begin
        for member in range(begin, end):
            for index in range(n_words):
                covered[members[member], index] |= clique[index]
