"""The bound at a node of up to 512 candidates: a weighted clique cover, tightened by MaxSAT-style unit propagation.

Every bid's weight is split over cliques, and a clique holds one winner at most, so the cliques' shares add up to a
bound. Shares are handed out until they reach the `budget`, the most that the node may earn without beating the
incumbent. Bids covered in full cannot beat it on their own, so only the others need be branched on. All of this is in
whole numbers, so it is exact.
"""

import numpy as np

from setpack.engine.bitset.cover import CLIQUE_ROOM, CLIQUE_STEP, MAX_CANDIDATES, cover, emptied_and_forced
from setpack.engine.bitset.sets import (
    MAX_WORDS,
    NOBODY,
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
from setpack.support.compiled.jit import inlined, merged, outlined
from setpack.support.compiled.loops import runs_briefly
from setpack.support.compiled.simd import Pointer, copy_in_blocks, on_stack

# Each step of the propagation trail stores four sets, so that it can be undone.
ALIVE, KILLED, OPEN, WAITING = range(4)
TRAIL_ROOM = 4 * MAX_WORDS * MAX_CANDIDATES
# Propagation stops after failing on this many bids: later ones seldom succeed.
PATIENCE = 3
MOST_COMPARED = 24


@merged
def _absorb(
    conflicts: Pointer, alive: Set, lacking: int, paying: Set, cliques: Pointer, n_cliques: int, shares: Pointer
) -> tuple[bool, Set]:
    """Try to cover the weight that a bid is `lacking` at no cost to the bound, by a failed-literal test.

    Suppose that the bid wins, which leaves the bids `alive`. A clique with one member alive is a unit clause: it earns
    its share only through that member, which kills others in turn. When a clique empties, it and the cliques that led
    there cannot all earn, so their least share is saved. Returns whether the savings were enough, and the cliques that
    are still `paying`: those with a share above 0.
    """
    trail = on_stack(TRAIL_ROOM, np.uint64)
    reasons = on_stack(MAX_CANDIDATES, np.int64)
    blamed = on_stack(MAX_CANDIDATES, np.int64)
    width = len(alive)
    # Cliques are maximal, so those that are empty from the start hold the bid itself.
    emptied, waiting = emptied_and_forced(cliques, n_cliques, alive)
    still_open = minus(paying, emptied)
    waiting = common(waiting, still_open)
    n_steps = 0
    while True:
        if not any_in(waiting):
            emptied, waiting = emptied_and_forced(cliques, n_cliques, alive)
            emptied = common(emptied, still_open)
            waiting = emptied if any_in(emptied) else common(waiting, still_open)
            if not any_in(waiting):
                return False, paying
        clique = first(waiting)
        culprits = load(cliques, clique, CLIQUE_STEP, alive)
        if any_in(common(culprits, alive)):
            killed = common(alive, row(conflicts, first(common(culprits, alive)), alive))
            store(trail, (4 * n_steps + ALIVE) * width, 1, alive)
            store(trail, (4 * n_steps + KILLED) * width, 1, killed)
            store(trail, (4 * n_steps + OPEN) * width, 1, still_open)
            store(trail, (4 * n_steps + WAITING) * width, 1, waiting)
            reasons[n_steps] = clique
            n_steps += any_in(killed)
            alive = minus(alive, killed)
            still_open, waiting = minus(still_open, only(clique, alive)), minus(waiting, only(clique, alive))
            continue

        saving, n_blamed = min(lacking, shares[clique]), 0
        for step in range(n_steps - 1, -1, -1):
            runs_briefly()
            if any_in(common(culprits, row(trail, 4 * step + KILLED, alive))):
                culprits = union(culprits, load(cliques, reasons[step], CLIQUE_STEP, alive))
                saving = min(saving, shares[reasons[step]])
                blamed[n_blamed] = step
                n_blamed += 1
        # The trail is cut back to the first step whose clique is now spent.
        reasons[n_steps], blamed[n_blamed] = clique, n_steps
        kept = n_steps
        for index in range(n_blamed + 1):
            runs_briefly()
            step = blamed[index]
            clique = reasons[step]
            shares[clique] -= saving
            spent = shares[clique] == 0
            paying = minus(paying, only(either(spent, clique, NOBODY), alive))
            kept = min(kept, step + (1 - spent) * MAX_CANDIDATES)
        lacking -= saving
        if lacking == 0:
            return True, paying
        if kept < n_steps:
            n_steps, alive = kept, row(trail, 4 * kept + ALIVE, alive)
            still_open, waiting = row(trail, 4 * kept + OPEN, alive), row(trail, 4 * kept + WAITING, alive)
        still_open, waiting = common(still_open, paying), common(waiting, paying)


@inlined
def _nearest_to_paid(bids: Set, unpaid: Pointer) -> int:
    """Of the first few bids, the one with the least weight uncovered."""
    nearest = first(bids)
    for _ in range(min(size_of(bids), MOST_COMPARED) - 1):
        runs_briefly()
        bids = minus(bids, only(first(bids), bids))
        nearest = either(unpaid[first(bids)] < unpaid[nearest], first(bids), nearest)
    return nearest


@outlined
def find_branches(
    conflicts: Pointer, weights: Pointer, n_bids: int, node: Pointer, budget: int, out: Pointer, like: Set
) -> None:
    """Write to `out` some of the candidates in `node`, such that the rest cannot earn more than `budget`.

    Unit propagation gives up after failing on a few bids, and tries those that lack the least first.
    """
    unpaid = on_stack(MAX_CANDIDATES, np.int64)
    cliques = on_stack(CLIQUE_ROOM, np.uint64)
    shares = on_stack(MAX_CANDIDATES, np.int64)
    saved_shares = on_stack(MAX_CANDIDATES, np.int64)
    candidates = row(node, 0, like)
    copy_in_blocks(weights, unpaid, n_bids)
    branches, n_cliques = cover(conflicts, candidates, budget, unpaid, cliques, shares)
    paying, untried, patience = below(n_cliques, like), branches, PATIENCE
    while patience > 0 and any_in(untried):
        bid = _nearest_to_paid(untried, unpaid)
        untried = minus(untried, only(bid, like))
        copy_in_blocks(shares, saved_shares, n_cliques)
        others = minus(candidates, only(bid, like))
        alive = minus(others, row(conflicts, bid, like))
        absorbed, still_paying = _absorb(conflicts, alive, unpaid[bid], paying, cliques, n_cliques, shares)
        if absorbed:
            branches, paying = minus(branches, only(bid, like)), still_paying
        else:
            shares, saved_shares = saved_shares, shares
            candidates = others
            patience -= 1
    store(out, 0, 1, branches)
