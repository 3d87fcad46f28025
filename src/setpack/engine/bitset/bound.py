"""The bound at a node of up to 512 candidates: which of them must be branched on.

Every bid's weight is spread over cliques, and a clique holds one winner at most, so the cliques' shares add up to a
bound. Shares are handed out until they reach the `budget`, the most that the node may earn without beating the best
allocation. Bids covered in full cannot beat it on their own, so a better allocation takes one of the others.
"""

import numpy as np

from setpack.engine.bitset.sets import (
    SETS_PER_SCAN,
    Set,
    any_in,
    barely_meeting,
    common,
    first,
    load,
    minus,
    placed,
    store,
    union,
)
from setpack.support.compiled.bits import bit
from setpack.support.compiled.jit import inlined, outlined
from setpack.support.compiled.simd import Pointer, on_stack

MAX_WORDS = 8
MAX_CANDIDATES = 64 * MAX_WORDS
# Cliques are stored word by word, so that one vector holds the same word of eight of them.
CLIQUE_STEP = MAX_CANDIDATES + SETS_PER_SCAN
CLIQUE_ROOM = CLIQUE_STEP * MAX_WORDS
# A step of the trail keeps four sets.
ALIVE, KILLED, OPEN, WAITING = range(4)
TRAIL_ROOM = 4 * MAX_WORDS * MAX_CANDIDATES


@inlined
def _only(member: int, like: Set) -> Set:
    return placed(bit(member), member >> 6, like)


@inlined
def _row(sets: Pointer, index: int, like: Set) -> Set:
    return load(sets, index * len(like), 1, like)


@inlined
def _cover(
    conflicts: Pointer, uncovered: Set, budget: int, unpaid: Pointer, cliques: Pointer, shares: Pointer
) -> tuple[Set, int]:
    """Grow greedy cliques, each paying its members what the cheapest still lacks. Returns who is left, and how many."""
    members = on_stack(MAX_CANDIDATES, np.int64)
    n_cliques = 0
    while budget > 0 and any_in(uncovered):
        joinable, clique, size, share = uncovered, minus(uncovered, uncovered), 0, budget
        while True:
            bid = first(joinable)
            joinable = common(joinable, _row(conflicts, bid, joinable))
            members[size] = bid
            size += 1
            share = min(share, unpaid[bid])
            if not any_in(joinable):
                break
        for index in range(size):
            bid = members[index]
            unpaid[bid] -= share
            clique = union(clique, _only(bid, clique))
            uncovered = minus(uncovered, placed(np.uint64(unpaid[bid] == 0) << np.uint64(bid & 63), bid >> 6, clique))
        store(cliques, n_cliques, CLIQUE_STEP, clique)
        shares[n_cliques] = share
        n_cliques += 1
        budget -= share
    return uncovered, n_cliques


@inlined
def _emptied_and_forced(cliques: Pointer, n_cliques: int, alive: Set) -> tuple[Set, Set]:
    """The cliques with no member alive, and those with one. Bits from `n_cliques` up mean nothing."""
    emptied = forced = minus(alive, alive)
    for word in range(len(alive)):
        none = one = np.uint64(0)
        start = 64 * word
        while start < min(n_cliques, 64 * word + 64):
            next_none, next_one = barely_meeting(cliques, start, CLIQUE_STEP, alive)
            none |= next_none << np.uint64(start & 63)
            one |= next_one << np.uint64(start & 63)
            start += SETS_PER_SCAN
        emptied, forced = union(emptied, placed(none, word, alive)), union(forced, placed(one, word, alive))
    return emptied, forced


@inlined
def _absorb(
    conflicts: Pointer, alive: Set, lacking: int, paying: Set, cliques: Pointer, n_cliques: int, shares: Pointer
) -> tuple[bool, Set]:
    """Try to pay what a bid is `lacking` out of the shares, by unit propagation among the bids `alive` beside it.

    If the bid wins, a clique with one member alive earns its share only through that member, which kills others in
    turn. When a clique empties, it and the cliques that led there cannot all earn, so their least share is saved.
    Returns whether the savings were enough, and which cliques still have a share to give.
    """
    trail = on_stack(TRAIL_ROOM, np.uint64)
    reasons = on_stack(MAX_CANDIDATES, np.int64)
    blamed = on_stack(MAX_CANDIDATES, np.int64)
    width = len(alive)
    # Cliques are maximal, so those that are empty from the start hold the bid itself.
    emptied, waiting = _emptied_and_forced(cliques, n_cliques, alive)
    still_open = minus(paying, emptied)
    waiting = common(waiting, still_open)
    n_steps = 0
    while True:
        if not any_in(waiting):
            emptied, waiting = _emptied_and_forced(cliques, n_cliques, alive)
            emptied = common(emptied, still_open)
            waiting = emptied if any_in(emptied) else common(waiting, still_open)
            if not any_in(waiting):
                return False, paying
        clique = first(waiting)
        culprits = load(cliques, clique, CLIQUE_STEP, alive)
        if any_in(common(culprits, alive)):
            killed = common(alive, _row(conflicts, first(common(culprits, alive)), alive))
            store(trail, (4 * n_steps + ALIVE) * width, 1, alive)
            store(trail, (4 * n_steps + KILLED) * width, 1, killed)
            store(trail, (4 * n_steps + OPEN) * width, 1, still_open)
            store(trail, (4 * n_steps + WAITING) * width, 1, waiting)
            reasons[n_steps] = clique
            n_steps += any_in(killed)
            alive = minus(alive, killed)
            still_open, waiting = minus(still_open, _only(clique, alive)), minus(waiting, _only(clique, alive))
            continue

        saving, n_blamed = min(lacking, shares[clique]), 0
        for step in range(n_steps - 1, -1, -1):
            if any_in(common(culprits, _row(trail, 4 * step + KILLED, alive))):
                culprits = union(culprits, load(cliques, reasons[step], CLIQUE_STEP, alive))
                saving = min(saving, shares[reasons[step]])
                blamed[n_blamed] = step
                n_blamed += 1
        # The trail is cut back to the first step whose clique is now spent.
        reasons[n_steps], blamed[n_blamed] = clique, n_steps
        kept = n_steps
        for index in range(n_blamed + 1):
            step = blamed[index]
            clique = reasons[step]
            shares[clique] -= saving
            spent = shares[clique] == 0
            paying = minus(paying, placed(np.uint64(spent) << np.uint64(clique & 63), clique >> 6, alive))
            kept = min(kept, step + (1 - spent) * MAX_CANDIDATES)
        lacking -= saving
        if lacking == 0:
            return True, paying
        if kept < n_steps:
            n_steps, alive = kept, _row(trail, 4 * kept + ALIVE, alive)
            still_open, waiting = _row(trail, 4 * kept + OPEN, alive), _row(trail, 4 * kept + WAITING, alive)
        still_open, waiting = common(still_open, paying), common(waiting, paying)


@outlined
def find_branches(
    conflicts: Pointer,
    weights: Pointer,
    n_bids: int,
    node: Pointer,
    budget: int,
    patience: int,
    out: Pointer,
    like: Set,
) -> None:
    """Write to `out` some of the candidates in `node`, such that the rest cannot earn more than `budget`.

    Unit propagation gives up after failing on `patience` bids.
    """
    unpaid = on_stack(MAX_CANDIDATES, np.int64)
    cliques = on_stack(CLIQUE_ROOM, np.uint64)
    shares = on_stack(MAX_CANDIDATES, np.int64)
    saved_shares = on_stack(MAX_CANDIDATES, np.int64)
    for bid in range(n_bids):
        unpaid[bid] = weights[bid]
    candidates = _row(node, 0, like)
    branches, n_cliques = _cover(conflicts, candidates, budget, unpaid, cliques, shares)

    paying = minus(like, like)
    for word in range(len(like)):
        count = min(64, max(0, n_cliques - 64 * word))
        paying = union(paying, placed(bit(count) - np.uint64(1) - np.uint64(count >> 6), word, like))
    untried = branches
    while patience > 0 and any_in(untried):
        bid = first(untried)
        untried = minus(untried, _only(bid, like))
        for clique in range(n_cliques):
            saved_shares[clique] = shares[clique]
        others = minus(candidates, _only(bid, like))
        alive = minus(others, _row(conflicts, bid, like))
        absorbed, still_paying = _absorb(conflicts, alive, unpaid[bid], paying, cliques, n_cliques, shares)
        if absorbed:
            branches, paying = minus(branches, _only(bid, like)), still_paying
        else:
            shares, saved_shares = saved_shares, shares
            candidates = others
            patience -= 1
    store(out, 0, 1, branches)
