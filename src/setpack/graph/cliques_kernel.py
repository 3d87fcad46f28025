"""Bron–Kerbosch with Tomita's pivot, on an explicit stack so that it can pause and go on.

Each depth has four sets of bids. CLIQUE is the clique so far. Every bid of CANDIDATES and EXCLUDED conflicts with all
of it, and the cliques that hold an EXCLUDED bid are already listed. BRANCHES are the candidates still to try.
"""

import numpy as np

from setpack.support.arrays import Flags, Ints, Words
from setpack.support.compiled.bits import bit, lowest_bit, popcount, without_lowest
from setpack.support.compiled.jit import inlined, kernel

CLIQUE, CANDIDATES, EXCLUDED, BRANCHES = range(4)


def start_search(rows: Words) -> tuple[Words, Flags]:
    """The sets at each depth, and whether that depth has chosen its branches. Only the depths reached take memory."""
    n_bids, n_words = rows.shape
    sets = np.zeros((n_bids + 1, 4, n_words), np.uint64)
    sets[0, CANDIDATES] = np.packbits(np.arange(64 * n_words) < n_bids, bitorder="little").view(np.uint64)
    return sets, np.zeros(n_bids + 1, np.bool_)


@inlined
def _size(sets: Words, depth: int, which: int) -> int:
    size = 0
    for word in range(sets.shape[2]):
        size += popcount(sets[depth, which, word])
    return size


@inlined
def _pivot(rows: Words, sets: Words, depth: int, n_candidates: int) -> tuple[int, int]:
    """The bid that conflicts with the most candidates, and how many bids were looked at."""
    pivot, most, looked_at = 0, -1, 0
    for which in (EXCLUDED, CANDIDATES):
        unbeatable = n_candidates - (which == CANDIDATES)
        for word in range(rows.shape[1]):
            left = sets[depth, which, word]
            while left:
                bid = 64 * word + lowest_bit(left)
                left = without_lowest(left)
                covered = 0
                for other in range(rows.shape[1]):
                    covered += popcount(rows[bid, other] & sets[depth, CANDIDATES, other])
                looked_at += 1
                if covered > most:
                    pivot, most = bid, covered
                if most >= unbeatable:
                    return pivot, looked_at
    return pivot, looked_at


@inlined
def _next_branch(sets: Words, depth: int) -> int:
    for word in range(sets.shape[2]):
        left = sets[depth, BRANCHES, word]
        if left:
            sets[depth, BRANCHES, word] = without_lowest(left)
            return 64 * word + lowest_bit(left)
    return -1


@inlined
def _descend(rows: Words, sets: Words, depth: int, bid: int) -> None:
    for word in range(rows.shape[1]):
        sets[depth + 1, CLIQUE, word] = sets[depth, CLIQUE, word]
        sets[depth + 1, CANDIDATES, word] = sets[depth, CANDIDATES, word] & rows[bid, word]
        sets[depth + 1, EXCLUDED, word] = sets[depth, EXCLUDED, word] & rows[bid, word]
    sets[depth + 1, CLIQUE, bid >> 6] |= bit(bid)
    sets[depth, CANDIDATES, bid >> 6] &= ~bit(bid)
    sets[depth, EXCLUDED, bid >> 6] |= bit(bid)


@inlined
def _write_clique(sets: Words, depth: int, members: Ints, filled: int) -> int:
    for word in range(sets.shape[2]):
        left = sets[depth, CLIQUE, word]
        while left:
            members[filled] = 64 * word + lowest_bit(left)
            left = without_lowest(left)
            filled += 1
    return filled


@kernel("(uint64[:, ::1], uint64[:, :, ::1], boolean[::1], int64, int64, int32[::1], int32[::1])", allocates=False)
def list_cliques(
    rows: Words, sets: Words, branched: Flags, depth: int, work: int, sizes: Ints, members: Ints
) -> tuple[int, int, int]:
    """Search on until `work` words are read or an output is full.

    Returns the depth to go on from (-1 at the end), and how many sizes and members were written.
    """
    n_bids, n_words = rows.shape
    found = filled = 0
    while depth >= 0 and work > 0 and found < len(sizes) and filled + n_bids <= len(members):
        work -= 4 * n_words
        if not branched[depth]:
            n_candidates = _size(sets, depth, CANDIDATES)
            if n_candidates == 0:
                if _size(sets, depth, EXCLUDED) == 0:
                    filled = _write_clique(sets, depth, members, filled)
                    sizes[found] = depth
                    found += 1
                depth -= 1
                continue
            # A maximal clique holds the pivot or a bid that does not conflict with it.
            pivot, looked_at = _pivot(rows, sets, depth, n_candidates)
            for word in range(n_words):
                sets[depth, BRANCHES, word] = sets[depth, CANDIDATES, word] & ~rows[pivot, word]
            branched[depth] = True
            work -= looked_at * n_words
        bid = _next_branch(sets, depth)
        if bid < 0:
            branched[depth] = False
            depth -= 1
        else:
            _descend(rows, sets, depth, bid)
            depth += 1
    return depth, found, filled
