"""One thread's depth-first branch and bound on the Lagrangian bound, with a multiplier for each item.

A node inherits its parent's multipliers, so a few sweeps bound it. Reduced-cost fixing drops the bids that cannot be in
a better allocation. Then it branches on one bid: a new frame has it win, and this frame goes on without it.
"""

from typing import NamedTuple

import numba
import numpy as np

from setpack.engine.lagrangian.multipliers import (
    FLOATS,
    INDICES,
    LONGS,
    PACKING_LP,
    SWEEPS_PER_ROUND,
    Indices,
    Live,
    PackingLp,
    add_to_trial_duals,
    run_sweeps,
    set_trial_duals,
)
from setpack.engine.lagrangian.pseudocosts import pseudocosts_of, record_fall, share_if_in
from setpack.support.arrays import Flags, Floats, Longs
from setpack.support.compiled.jit import inlined, kernel
from setpack.support.compiled.loops import runs_briefly
from setpack.support.compiled.simd import at

MAX_ROUNDS = 10
# A node gets another round unless its LP estimate passes the incumbent by this share of the distance to its bound.
UNDECIDED = 0.15

# Entries of `Tree.state`, and columns of `Tree.frames` and `Tree.notes`.
DEPTH, BASE, NODES, BEST, N_WINNERS = range(5)
VALUE, CHOSEN, BIDS_AT, N_BIDS, ITEMS_AT, N_ITEMS = range(6)
BOUND, MASS, EARLIER_ESTIMATE, CHANGE = range(4)


class Tree(NamedTuple):
    """Frames from `BASE` to `DEPTH` are open. Their live bids and items lie one after another in four stacks.

    A frame's `MASS` is its estimated share of the whole tree.
    """

    lp: PackingLp
    penalty: float
    state: Longs
    frames: Longs
    notes: Floats
    winners: Longs
    bids: Indices
    fractions: Floats
    items: Indices
    duals: Floats
    reduced_costs: Floats
    flags: Flags
    pseudocosts: Floats


_TABLE = numba.float64[:, ::1]
_STACKS = INDICES, FLOATS, INDICES, FLOATS
TREE = numba.types.NamedTuple(
    [
        PACKING_LP,
        numba.float64,
        LONGS,
        numba.int64[:, ::1],
        _TABLE,
        LONGS,
        *_STACKS,
        FLOATS,
        numba.boolean[::1],
        _TABLE,
    ],
    Tree,
)


@inlined
def _live(tree: Tree, depth: int) -> Live:
    frame = at(tree.frames, 6 * depth)
    bids, fractions = at(tree.bids, frame[BIDS_AT]), at(tree.fractions, frame[BIDS_AT])
    return Live(
        bids, fractions, at(tree.reduced_costs, 0), frame[N_BIDS], at(tree.items, frame[ITEMS_AT]), frame[N_ITEMS]
    )


@inlined
def _flag_items(tree: Tree, bid: int, flag: bool) -> None:
    items = at(tree.lp.bid_items, 0)
    for entry in range(tree.lp.bid_starts[bid], tree.lp.bid_starts[bid + 1]):
        runs_briefly()
        tree.flags[items[entry]] = flag


@inlined
def _load_duals(tree: Tree, depth: int) -> None:
    """Load the frame's duals into the LP, and drop the items that no live bid asks for. All flags end up clear."""
    live, saved, kept = _live(tree, depth), at(tree.duals, tree.frames[depth, ITEMS_AT]), 0
    for index in range(live.n_bids):
        _flag_items(tree, live.bids[index], True)
    for index in range(live.n_items):
        item = live.items[index]
        live.items[kept], tree.lp.duals[item] = item, saved[index]
        kept += tree.flags[item]
        tree.flags[item] = False
    tree.frames[depth, N_ITEMS] = kept
    set_trial_duals(tree.lp, _live(tree, depth), tree.penalty)


@inlined
def _fix_by_reduced_cost(tree: Tree, live: Live, slack: float) -> int:
    """Drop the bids whose reduced cost is below `-slack`. Returns how many stay."""
    kept = 0
    for index in range(live.n_bids):
        bid, fraction = live.bids[index], live.fractions[index]
        stays = live.reduced_costs[index] >= -slack
        if fraction > 0 and not stays:
            add_to_trial_duals(tree.lp, bid, -tree.penalty * fraction)
        live.bids[kept], live.fractions[kept] = bid, fraction
        kept += stays
    return kept


@inlined
def _bound(tree: Tree, depth: int) -> tuple[float, int]:
    """Sweep until the node is pruned, with no bid left, or plainly will not be. Returns its LP estimate and the work.

    `run_sweeps` allows for its own rounding. The tests here add none: whole numbers below 2**53 are exact, and rounding
    `bound - needed` is monotone, so it cannot carry it past a reduced cost.
    """
    _load_duals(tree, depth)
    value, estimate, work = tree.frames[depth, VALUE], 0.0, 0
    needed = tree.state[BEST] + 1 - value
    for _ in range(MAX_ROUNDS):
        live = _live(tree, depth)
        bound, estimate = run_sweeps(tree.lp, live, tree.penalty, SWEEPS_PER_ROUND, True)
        work += live.n_bids + 8
        tree.notes[depth, BOUND] = min(tree.notes[depth, BOUND], value + np.floor(bound))
        tree.frames[depth, N_BIDS] = (
            0 if tree.notes[depth, BOUND] <= tree.state[BEST] else _fix_by_reduced_cost(tree, live, bound - needed)
        )
        if tree.frames[depth, N_BIDS] == 0 or estimate - needed > UNDECIDED * (bound - estimate):
            break
    live, saved = _live(tree, depth), at(tree.duals, tree.frames[depth, ITEMS_AT])
    for index in range(live.n_items):
        saved[index] = tree.lp.duals[live.items[index]]
    return value + estimate, work


@inlined
def _choose(tree: Tree, live: Live) -> int:
    """Pseudocost branching with the product score. Returns an index among the live bids."""
    chosen, best_score = 0, 0.0
    for index in range(live.n_bids):
        bid, fraction = live.bids[index], live.fractions[index]
        if fraction > 0:
            up, down = pseudocosts_of(tree.pseudocosts, tree.lp.weights, bid)
            score = up * (1.001 - fraction) * down * fraction
            if score > best_score:
                chosen, best_score = index, score
    return chosen


@inlined
def _branch(tree: Tree, depth: int, estimate: float) -> None:
    live, frame, child = _live(tree, depth), at(tree.frames, 6 * depth), at(tree.frames, 6 * depth + 6)
    index, left = _choose(tree, live), live.n_bids - 1
    bid, fraction = live.bids[index], live.fractions[index]
    for later in range(index, left):
        live.bids[later], live.fractions[later] = live.bids[later + 1], live.fractions[later + 1]
    frame[CHOSEN], frame[N_BIDS] = bid, left

    _flag_items(tree, bid, True)
    end, items = left, at(tree.lp.bid_items, 0)
    for index in range(left):
        other, clashes = live.bids[index], False
        for entry in range(tree.lp.bid_starts[other], tree.lp.bid_starts[other + 1]):
            runs_briefly()
            clashes |= tree.flags[items[entry]]
        live.bids[end], live.fractions[end] = other, live.fractions[index]
        end += not clashes
    _flag_items(tree, bid, False)
    duals = at(tree.duals, frame[ITEMS_AT])
    for index in range(live.n_items):
        live.items[live.n_items + index], duals[live.n_items + index] = live.items[index], duals[index]
    child[VALUE] = frame[VALUE] + np.int64(tree.lp.weights[bid])
    child[BIDS_AT], child[N_BIDS] = frame[BIDS_AT] + left, end - left
    child[ITEMS_AT], child[N_ITEMS] = frame[ITEMS_AT] + live.n_items, live.n_items

    notes, child_notes = at(tree.notes, 4 * depth), at(tree.notes, 4 * depth + 4)
    gap = estimate - tree.state[BEST] - 1
    child_notes[MASS] = notes[MASS] * share_if_in(tree.pseudocosts, tree.lp.weights, bid, fraction, gap)
    notes[MASS] -= child_notes[MASS]
    child_notes[BOUND] = notes[BOUND]
    notes[EARLIER_ESTIMATE] = child_notes[EARLIER_ESTIMATE] = estimate
    notes[CHANGE], child_notes[CHANGE] = -fraction, 1 - fraction


@kernel((TREE, numba.int64), allocates=False)
def advance(tree: Tree, work: int) -> float:
    """Search until about this many bids were swept, or the depth falls below the base. Returns the mass done."""
    mass_done = 0.0
    while work > 0 and tree.state[DEPTH] >= tree.state[BASE]:
        depth = tree.state[DEPTH]
        tree.state[NODES] += 1
        if tree.frames[depth, VALUE] > tree.state[BEST]:
            tree.state[BEST], tree.state[N_WINNERS] = tree.frames[depth, VALUE], depth
            for level in range(depth):
                tree.winners[level] = tree.frames[level, CHOSEN]
        estimate, visited = _bound(tree, depth)
        work -= visited
        change, fall = tree.notes[depth, CHANGE], tree.notes[depth, EARLIER_ESTIMATE] - estimate
        record_fall(tree.pseudocosts, tree.lp.weights, tree.frames[depth - (change > 0), CHOSEN], change, fall)
        if tree.frames[depth, N_BIDS] == 0:
            mass_done += tree.notes[depth, MASS]
            tree.state[DEPTH] -= 1
        else:
            _branch(tree, depth, estimate)
            tree.state[DEPTH] += 1
    return mass_done


@kernel((TREE, numba.int64), allocates=False)
def settle(tree: Tree, times: int) -> None:
    """Bound the deepest frame several times, to converge duals that come from a node far above it."""
    for _ in range(times):
        _bound(tree, tree.state[DEPTH])
