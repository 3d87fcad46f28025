"""A greedy weighted clique cover of the candidates, which stops when the cliques' shares reach a budget."""

import numpy as np

from setpack.engine.bitset.sets import (
    MAX_WORDS,
    NOBODY,
    SETS_PER_SCAN,
    Set,
    any_in,
    barely_meeting,
    common,
    either,
    first,
    load,
    minus,
    only,
    row,
    size_of,
    store,
    union,
)
from setpack.support.compiled.jit import inlined
from setpack.support.compiled.loops import runs_briefly
from setpack.support.compiled.simd import Pointer, at, on_stack, viewed_as

MAX_CANDIDATES = 64 * MAX_WORDS
# Cliques are stored word by word, so that one vector holds the same word of eight of them.
CLIQUE_STEP = MAX_CANDIDATES + SETS_PER_SCAN
CLIQUE_ROOM = CLIQUE_STEP * MAX_WORDS
FLAG_WORDS = 2 * MAX_WORDS


@inlined
def _second_member(conflicts: Pointer, joinable: Set) -> int:
    """Of the first two bids that may join, the one that leaves more joinable. Larger cliques give a tighter bound."""
    one = first(joinable)
    others = minus(joinable, only(one, joinable))
    other = either(any_in(others), first(others), one)
    room = size_of(common(joinable, row(conflicts, one, joinable)))
    return either(size_of(common(joinable, row(conflicts, other, joinable))) > room, other, one)


@inlined
def cover(
    conflicts: Pointer, uncovered: Set, budget: int, unpaid: Pointer, cliques: Pointer, shares: Pointer
) -> tuple[Set, int]:
    """Each clique's share is its members' least `unpaid` weight. Returns the uncovered bids and the clique count."""
    members = on_stack(MAX_CANDIDATES, np.int64)
    n_cliques = 0
    while budget > 0 and any_in(uncovered):
        members[0] = bid = first(uncovered)
        joinable, size, share = common(uncovered, row(conflicts, bid, uncovered)), 1, min(budget, unpaid[bid])
        if any_in(joinable):
            bid = _second_member(conflicts, joinable)
            while True:
                joinable = common(joinable, row(conflicts, bid, joinable))
                members[size] = bid
                size += 1
                share = min(share, unpaid[bid])
                if not any_in(joinable):
                    break
                bid = first(joinable)
        clique = minus(uncovered, uncovered)
        for index in range(size):
            runs_briefly()
            bid = members[index]
            unpaid[bid] -= share
            clique = union(clique, only(bid, clique))
            uncovered = minus(uncovered, only(either(unpaid[bid] == 0, bid, NOBODY), clique))
        store(cliques, n_cliques, CLIQUE_STEP, clique)
        shares[n_cliques] = share
        n_cliques += 1
        budget -= share
    return uncovered, n_cliques


@inlined
def cover_units(conflicts: Pointer, uncovered: Set, budget: int, cliques: Pointer) -> tuple[Set, int]:
    """`cover` where every weight is 1."""
    n_cliques = 0
    while n_cliques < budget and any_in(uncovered):
        bid = first(uncovered)
        joinable, clique = common(uncovered, row(conflicts, bid, uncovered)), only(bid, uncovered)
        if any_in(joinable):
            bid = _second_member(conflicts, joinable)
            while True:
                joinable, clique = common(joinable, row(conflicts, bid, joinable)), union(clique, only(bid, clique))
                if not any_in(joinable):
                    break
                bid = first(joinable)
        uncovered = minus(uncovered, clique)
        store(cliques, n_cliques, CLIQUE_STEP, clique)
        n_cliques += 1
    return uncovered, n_cliques


@inlined
def emptied_and_forced(cliques: Pointer, n_cliques: int, alive: Set) -> tuple[Set, Set]:
    """The cliques with no member alive, and those with one at most. Bits from `n_cliques` up mean nothing."""
    flags = on_stack(FLAG_WORDS, np.uint64)
    emptied, forced = viewed_as(flags, np.uint8), viewed_as(at(flags, MAX_WORDS), np.uint8)
    for scan in range((n_cliques + SETS_PER_SCAN - 1) // SETS_PER_SCAN):
        runs_briefly()
        emptied[scan], forced[scan] = barely_meeting(cliques, SETS_PER_SCAN * scan, CLIQUE_STEP, alive)
    return load(flags, 0, 1, alive), load(flags, MAX_WORDS, 1, alive)
