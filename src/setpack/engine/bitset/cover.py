"""A greedy weighted clique cover of the candidates, which stops when the cliques' shares reach a budget."""

import numpy as np

from setpack.engine.bitset.sets import (
    MAX_WORDS,
    NOBODY,
    SETS_PER_SCAN,
    Set,
    any_in,
    common,
    either,
    first,
    minus,
    only,
    row,
    size_of,
    store,
    union,
)
from setpack.support.compiled.jit import inlined
from setpack.support.compiled.loops import runs_briefly
from setpack.support.compiled.simd import Pointer, on_stack

MAX_CANDIDATES = 64 * MAX_WORDS
# Cliques are stored word by word, so that one vector holds the same word of eight of them.
CLIQUE_STEP = MAX_CANDIDATES + SETS_PER_SCAN
CLIQUE_ROOM = CLIQUE_STEP * MAX_WORDS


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
def cover_units(conflicts: Pointer, uncovered: Set, budget: int, cliques: Pointer, shares: Pointer) -> tuple[Set, int]:
    """`cover` where every weight is 1. It is one loop, so the end of a clique is no branch to mispredict."""
    joinable, clique, n_cliques = uncovered, minus(uncovered, uncovered), 0
    while n_cliques < budget and any_in(uncovered):
        bid = first(joinable)
        joinable = common(joinable, row(conflicts, bid, joinable))
        uncovered, clique = minus(uncovered, only(bid, clique)), union(clique, only(bid, clique))
        store(cliques, n_cliques, CLIQUE_STEP, clique)
        shares[n_cliques], grows = 1, any_in(joinable)
        joinable, clique = either(grows, joinable, uncovered), either(grows, clique, joinable)
        n_cliques += not grows
    return uncovered, n_cliques
