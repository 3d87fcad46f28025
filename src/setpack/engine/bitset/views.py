"""Views: the subgraph that a node's candidates induce, reordered and packed into as few words as it needs."""

from typing import NamedTuple

import numpy as np

from setpack.engine.bitset.sets import MAX_WORDS
from setpack.support.compiled.bits import bit, lowest_bit, without_lowest
from setpack.support.compiled.jit import inlined, outlined
from setpack.support.compiled.simd import Pointer, add_to_members, at, best_product, viewed_as


class View(NamedTuple):
    conflicts: Pointer
    weights: Pointer
    bids: Pointer  # each member's position in the whole graph
    size: int
    n_words: int


@inlined
def words_for(size: int) -> int:
    """The bound is compiled for a few widths only."""
    n_words = (size + 63) >> 6
    return MAX_WORDS if 4 < n_words < MAX_WORDS else max(1, n_words)


@outlined
def list_members(members: Pointer, n_words: int, listed: Pointer) -> int:
    count = 0
    for index in range(n_words):
        word = members[index]
        while word:
            listed[count] = 64 * index + lowest_bit(word)
            count += 1
            word = without_lowest(word)
    return count


@inlined
def _sort(old: View, order: Pointer, size: int, rough: Pointer, emphasis: Pointer, scratch: Pointer) -> None:
    """A weighted degeneracy order: put last the bid whose neighbours weigh most, favouring heavy bids a little; repeat.

    The last bids are the ones branched on, and these leave the smallest subtrees.
    """
    span = 64 * old.n_words
    pressure, factors = scratch, viewed_as(at(scratch, span), np.float32)
    for member in range(span):
        pressure[member], factors[member] = 1, -1.0
    for index in range(size):
        member = order[index]
        factors[member] = emphasis[old.bids[member]]
        add_to_members(pressure, at(old.conflicts, member * old.n_words), old.n_words, rough[old.bids[member]])
    member_bits = 63
    while member_bits < span - 1:
        member_bits += member_bits + 1
    for index in range(size - 1, -1, -1):
        last = best_product(pressure, factors, old.n_words, member_bits)
        order[index], factors[last] = last, -1.0
        add_to_members(pressure, at(old.conflicts, last * old.n_words), old.n_words, -rough[old.bids[last]])


@inlined
def _copy_conflicts(old: View, order: Pointer, new: View, column: Pointer) -> None:
    """The graph is symmetric, so 32 new columns are gathered at a time by adding up old rows."""
    halves = viewed_as(new.conflicts, np.int32)
    for half in range(2 * new.n_words):
        for member in range(64 * old.n_words):
            column[member] = 0
        for index in range(32 * half, min(new.size, 32 * half + 32)):
            add_to_members(column, at(old.conflicts, order[index] * old.n_words), old.n_words, 1 << (index & 31))
        for index in range(new.size):
            halves[2 * new.n_words * index + half] = column[order[index]]


@outlined
def fill_view(old: View, candidates: Pointer, new: View, rough: Pointer, emphasis: Pointer, scratch: Pointer) -> None:
    """Fill `new` with the `candidates` of `old`, and renumber them to match. `scratch` holds 3 values per member."""
    order, rest = scratch, at(scratch, 64 * old.n_words)
    list_members(candidates, old.n_words, order)
    _sort(old, order, new.size, rough, emphasis, rest)
    _copy_conflicts(old, order, new, rest)
    for word in range(new.n_words):
        candidates[word] = 0
    for index in range(new.size):
        new.weights[index], new.bids[index] = old.weights[order[index]], old.bids[order[index]]
        candidates[index >> 6] |= bit(index)


@outlined
def cover_wide(view: View, candidates: Pointer, budget: int, out: Pointer, unpaid: Pointer, scratch: Pointer) -> None:
    """`cover` for a view of any width, without propagation. It writes the uncovered bids to `out`."""
    members, joinable = scratch, viewed_as(at(scratch, 64 * view.n_words), np.uint64)
    for bid in range(view.size):
        unpaid[bid] = view.weights[bid]
    for word in range(view.n_words):
        out[word] = candidates[word]
    while budget > 0:
        size, share = 0, budget
        for word in range(view.n_words):
            joinable[word] = out[word]
        for word in range(view.n_words):
            while joinable[word]:
                bid = 64 * word + lowest_bit(joinable[word])
                for later in range(word, view.n_words):
                    joinable[later] &= view.conflicts[bid * view.n_words + later]
                members[size] = bid
                size += 1
                share = min(share, unpaid[bid])
        if size == 0:
            break
        for index in range(size):
            bid = members[index]
            unpaid[bid] -= share
            if unpaid[bid] == 0:
                out[bid >> 6] &= ~bit(bid)
        budget -= share
