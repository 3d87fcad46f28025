"""Separation of clique and odd-cycle inequalities. The fractions only choose among inequalities that are all valid.

Each writes its findings as lists, one after another, into `members` and `ends`, and returns how many it found.
"""

import heapq

import numpy as np

from setpack.support.arrays import Floats, Ints, Longs, Words
from setpack.support.compiled.bits import has
from setpack.support.compiled.jit import kernel

VIOLATION = 0.02


@kernel("(u8[:, ::1], f8[::1], i8[::1], i4[::1], i8[::1])")
def overfull_cliques(rows: Words, fractions: Floats, order: Longs, members: Ints, ends: Longs) -> int:
    """Grow a clique greedily from each bid with a fraction above 0, taking bids in this `order`. Each is maximal."""
    found, end, joinable = 0, 0, np.empty(rows.shape[1], np.uint64)
    for seed in order:
        if fractions[seed] < 1e-6 or found == len(ends) or end + len(order) > len(members):
            continue
        for word in range(len(joinable)):
            joinable[word] = rows[seed, word]
        members[end], size, total = seed, 1, fractions[seed]
        for bid in order:
            if has(joinable, bid):
                if fractions[bid] < 1e-6 and total <= 1 + VIOLATION:
                    break
                members[end + size], size, total = bid, size + 1, total + fractions[bid]
                for word in range(len(joinable)):
                    joinable[word] &= rows[bid, word]
        if total > 1 + VIOLATION:
            end += size
            ends[found], found = end, found + 1
    return found


@kernel("(i8[::1], i4[::1], i8[::1], i4[::1], f8[::1], i8[::1], i8, i4[::1], i8[::1])")
def odd_cycles(
    bid_starts: Longs,
    bid_items: Ints,
    item_starts: Longs,
    item_bids: Ints,
    fractions: Floats,
    seeds: Longs,
    work: int,
    members: Ints,
    ends: Longs,
) -> int:
    """The items on the shortest odd cycle through each seed, if it is shorter than 1, and so violated.

    This is Dijkstra's algorithm on the bipartite double cover, whose vertex `2 * bid + parity` is a bid reached in an
    even or an odd number of steps. An edge between two bids on one item has length 1 less their fractions.
    """
    lengths = np.full(2 * len(fractions), np.inf)
    before, through = np.empty(len(lengths), np.int64), np.empty(len(lengths), np.int32)
    touched, uses = np.empty(len(lengths), np.int64), np.zeros(len(fractions), np.int64)
    found = end = 0
    for seed in seeds:
        if uses[seed] >= 2 or work < 0 or found == len(ends) or end + len(lengths) > len(members):
            continue
        lengths[2 * seed], touched[0], n_touched = 0.0, 2 * seed, 1
        waiting, best, meeting = [(0.0, 2 * seed)], 1 - 2 * VIOLATION, -1
        while waiting:
            length, state = heapq.heappop(waiting)
            if 2 * length >= best:
                break
            if length > lengths[state]:
                continue
            for item in bid_items[bid_starts[state >> 1] : bid_starts[(state >> 1) + 1]]:
                work -= item_starts[item + 1] - item_starts[item]
                for bid in item_bids[item_starts[item] : item_starts[item + 1]]:
                    # Each step costs a little more, so that short cycles come first.
                    reached = length + max(0.0, 1 - fractions[state >> 1] - fractions[bid]) + 1e-3
                    other = 2 * bid + 1 - (state & 1)
                    if bid != state >> 1 and reached < min(best, lengths[other]):
                        if lengths[other] == np.inf:
                            touched[n_touched], n_touched = other, n_touched + 1
                        lengths[other], before[other], through[other] = reached, state, item
                        heapq.heappush(waiting, (reached, other))
                        if reached + lengths[other ^ 1] < best:
                            best, meeting = reached + lengths[other ^ 1], other
        if meeting >= 0:
            for state in (meeting, meeting ^ 1):
                while state != 2 * seed:
                    members[end], end = through[state], end + 1
                    uses[state >> 1] += 1
                    state = before[state]
            ends[found], found = end, found + 1
        for index in range(n_touched):
            lengths[touched[index]] = np.inf
    return found
