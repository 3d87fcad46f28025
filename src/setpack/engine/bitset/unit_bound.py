"""The bound at a node where every weight is 1: a clique cover, relaxed by MaxSAT resolution.

The cliques are the first clauses, and no set of covered bids that can win together is larger than the number of clauses
that it meets. If a further bid's winning leaves some clauses unable to be met together, the bid joins each of them. It
then meets one that would have been missed, so it is covered too, and those clauses still serve for later bids.
"""

import numpy as np

from setpack.engine.bitset.cover import CLIQUE_ROOM, CLIQUE_STEP, MAX_CANDIDATES, cover_units, emptied_and_forced
from setpack.engine.bitset.sets import (
    MAX_WORDS,
    Set,
    any_in,
    below,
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
from setpack.support.compiled.bits import bit
from setpack.support.compiled.jit import inlined, merged, outlined
from setpack.support.compiled.loops import runs_briefly
from setpack.support.compiled.simd import Pointer, on_stack

# A step of the trail has the bids that it killed, the bids whose death it relied on, and the clauses that it used.
KILLED, CULPRITS, REASONS = range(3)
TRAIL_ROOM = 3 * MAX_WORDS * (MAX_CANDIDATES + 1)
# The tests stop after failing on this many bids: later ones seldom succeed.
PATIENCE = 8


@inlined
def _record(trail: Pointer, step: int, killed: Set, culprits: Set, reasons: Set) -> None:
    store(trail, (3 * step + KILLED) * len(killed), 1, killed)
    store(trail, (3 * step + CULPRITS) * len(killed), 1, culprits)
    store(trail, (3 * step + REASONS) * len(killed), 1, reasons)


@inlined
def _one_of_two(clauses: Pointer, untried: Set, alive: Set, forced: Set) -> int:
    """The later member alive of the first clause that has two, and is not met yet. It is -1 if there is none."""
    while any_in(untried):
        runs_briefly()
        members = common(alive, load(clauses, first(untried), CLIQUE_STEP, alive))
        if size_of(members) == 2 and not any_in(common(members, forced)):
            return first(minus(members, only(first(members), alive)))
        untried = minus(untried, only(first(untried), alive))
    return -1


@merged
def _refute(conflicts: Pointer, alive: Set, clauses: Pointer, n_clauses: int) -> Set:
    """Some clauses that the bids `alive` cannot all meet, or the empty set if none are found.

    Where unit propagation stalls, it assumes that one of a clause's two bids wins. If that empties a clause, the steps
    since then become one step that kills this bid. If it stalls again, the test fails.
    """
    trail, nothing = on_stack(TRAIL_ROOM, np.uint64), minus(alive, alive)
    still_open, waiting, forced, n_steps = below(n_clauses, alive), nothing, nothing, 0
    assumed, first_step, before = -1, 0, (alive, still_open, forced)
    while True:
        if not any_in(waiting):
            emptied, waiting = emptied_and_forced(clauses, n_clauses, alive)
            emptied = common(emptied, still_open)
            waiting = emptied if any_in(emptied) else common(waiting, still_open)
        if not any_in(waiting):
            assumed = _one_of_two(clauses, still_open, alive, forced) if assumed < 0 else -1
            if assumed < 0:
                return nothing
            first_step, before = n_steps, (alive, still_open, forced)
            alive = minus(alive, row(conflicts, assumed, alive))
            continue
        reasons, culprits = only(first(waiting), alive), load(clauses, first(waiting), CLIQUE_STEP, alive)
        survivor = common(culprits, alive)
        if any_in(survivor):
            killed = common(alive, row(conflicts, first(survivor), alive))
            _record(trail, n_steps, killed, culprits, reasons)
            n_steps += any_in(killed)
            alive, forced = minus(alive, killed), union(forced, survivor)
            still_open, waiting = minus(still_open, reasons), minus(waiting, reasons)
            continue

        for step in range(n_steps - 1, first_step - 1, -1):
            runs_briefly()
            to_blame = any_in(common(culprits, row(trail, 3 * step + KILLED, alive)))
            culprits = union(culprits, either(to_blame, row(trail, 3 * step + CULPRITS, alive), nothing))
            reasons = union(reasons, either(to_blame, row(trail, 3 * step + REASONS, alive), nothing))
        if assumed < 0:
            return reasons
        alive, still_open, forced = before
        _record(trail, first_step, only(assumed, alive), minus(culprits, alive), reasons)
        alive, waiting = minus(alive, only(assumed, alive)), nothing
        n_steps, assumed, first_step = first_step + 1, -1, 0


@outlined
def find_unit_branches(conflicts: Pointer, node: Pointer, budget: int, out: Pointer, like: Set) -> None:
    """Write to `out` some of the candidates in `node`, such that no more than `budget` of the rest can win together."""
    clauses, candidates = on_stack(CLIQUE_ROOM, np.uint64), row(node, 0, like)
    branches, n_clauses = cover_units(conflicts, candidates, budget, clauses)
    untried, patience = branches, PATIENCE
    while patience > 0 and any_in(untried):
        bid = first(untried)
        untried = minus(untried, only(bid, like))
        refuted = _refute(conflicts, minus(candidates, row(conflicts, bid, like)), clauses, n_clauses)
        if any_in(refuted):
            branches = minus(branches, only(bid, like))
        else:
            patience -= 1
        while any_in(refuted):
            runs_briefly()
            clauses[CLIQUE_STEP * (bid >> 6) + first(refuted)] |= bit(bid)
            refuted = minus(refuted, only(first(refuted), like))
    store(out, 0, 1, branches)
