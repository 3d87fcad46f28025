"""The branch and bound of `tree.py`, with `LANES` nodes bounded at once.

After each round of sweeps, a lane goes on with its node, or drops it, or branches: it keeps the up branch, and puts the
down branch on a stack. An idle lane takes the newest node from there, which keeps the lanes close together.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from setpack.engine.lagrangian.lane_sweeps import LANE_LP, OUT, SINGLES, WON, LaneLp, run_round
from setpack.engine.lagrangian.multipliers import INDICES, LONGS, Indices
from setpack.engine.lagrangian.pseudocosts import pseudocosts_of, record_fall, share_if_in
from setpack.engine.lagrangian.tree import MAX_ROUNDS, UNDECIDED
from setpack.support.arrays import Floats, Longs
from setpack.support.compiled.jit import inlined, kernel
from setpack.support.compiled.loops import runs_briefly
from setpack.support.compiled.simd import LANES, at
from setpack.support.compiled.vectors import Vector, blend, in_every_lane, in_lane, set_vector, vector_at

# Entries of `LaneTree.state`, and columns of its notes. Doubles hold a node's `VALUE` exactly.
BASE, TOP, BUSY, NODES, BEST, N_WINNERS = range(6)
VALUE, BOUND, MASS, EARLIER_ESTIMATE, CHANGE, BRANCHED_ON, ROUNDS = range(N_NOTES := 7)


class LaneTree(NamedTuple):
    """The open nodes are those of the lanes in the mask `BUSY`, and those on the stack from `BASE` up to `TOP`.

    A node is a row of notes and a column of `lp.iterates`, which on the stack is a row too.
    """

    lp: LaneLp
    item_starts: Longs
    item_bids: Indices
    state: Longs
    notes: Floats
    stacked_notes: Floats
    stack: NDArray[np.float32]
    winners: Longs
    pseudocosts: Floats


_TABLE = numba.float64[:, ::1]
LANE_TREE = numba.types.NamedTuple([LANE_LP, LONGS, INDICES, LONGS, _TABLE, _TABLE, SINGLES, LONGS, _TABLE], LaneTree)


@inlined
def _fill(tree: LaneTree, lane: int) -> None:
    """Move the newest node from the stack to this lane."""
    tree.state[TOP] = top = tree.state[TOP] - 1
    tree.state[BUSY] |= 1 << lane
    column, row = at(tree.lp.iterates, lane), at(tree.stack, top * tree.stack.shape[1])
    for index in range(tree.stack.shape[1]):
        runs_briefly()
        column[LANES * index] = row[index]
    for note in range(N_NOTES):
        tree.notes[lane, note] = tree.stacked_notes[top, note]


@inlined
def _fix_and_choose(tree: LaneTree, n_bids: int, slacks: Vector) -> Vector:
    """Reduced-cost fixing, and each lane's free bid with the best product of pseudocosts, or -1 if it has none."""
    lp, fractions = tree.lp, at(tree.lp.iterates, 0)
    best_scores, chosen = in_every_lane(np.float32(-1)), in_every_lane(np.float32(-1))
    for index in range(n_bids):
        bid = lp.bids[index]
        fraction = vector_at(fractions, bid)
        hopeless = (fraction >= 0) & (0 - slacks > vector_at(at(lp.reduced_costs, 0), index))
        fraction = blend(hopeless, OUT, fraction)
        set_vector(fractions, bid, fraction)
        up, down = pseudocosts_of(tree.pseudocosts, lp.weights, bid)
        score = fraction * (1.001 - fraction) * min(up * down, 1e36)
        better = (fraction >= 0) & (score > best_scores)
        best_scores, chosen = blend(better, score, best_scores), blend(better, bid, chosen)
    return chosen


@inlined
def _branch(tree: LaneTree, lane: int, bid: int, estimate: float) -> None:
    lp, top, notes = tree.lp, tree.state[TOP], at(tree.notes, N_NOTES * lane)
    column, row = at(lp.iterates, lane), at(tree.stack, top * tree.stack.shape[1])
    fraction, column[LANES * bid] = column[LANES * bid], OUT
    for index in range(tree.stack.shape[1]):
        runs_briefly()
        row[index] = column[LANES * index]
    mass = notes[MASS] * share_if_in(tree.pseudocosts, lp.weights, bid, fraction, estimate - tree.state[BEST] - 1)
    notes[MASS] -= mass
    notes[EARLIER_ESTIMATE], notes[CHANGE], notes[BRANCHED_ON], notes[ROUNDS] = estimate, -fraction, bid, 0
    for note in range(N_NOTES):
        tree.stacked_notes[top, note] = notes[note]
    tree.state[TOP] += 1

    for entry in range(lp.bid_starts[bid], lp.bid_starts[bid + 1]):
        item = lp.bid_items[entry]
        for place in range(tree.item_starts[item], tree.item_starts[item + 1]):
            runs_briefly()
            column[LANES * tree.item_bids[place]] = OUT
    column[LANES * bid] = WON
    notes[VALUE], notes[MASS], notes[CHANGE] = notes[VALUE] + lp.weights[bid], mass, 1 - fraction


@inlined
def _decide(tree: LaneTree, lane: int, bound: float, estimate: float, bid: int) -> float:
    """Act on the outcome of a lane's round. Returns the mass done."""
    lp, notes = tree.lp, at(tree.notes, N_NOTES * lane)
    if notes[VALUE] > tree.state[BEST]:
        tree.state[BEST], tree.state[N_WINNERS] = notes[VALUE], 0
        for other in range(len(lp.weights)):
            runs_briefly()
            tree.winners[tree.state[N_WINNERS]] = other
            tree.state[N_WINNERS] += lp.iterates[other, lane] == WON
    notes[BOUND] = min(notes[BOUND], notes[VALUE] + np.floor(bound))
    notes[ROUNDS] += 1
    pruned, needed = bid < 0 or notes[BOUND] <= tree.state[BEST], tree.state[BEST] + 1 - notes[VALUE]
    if not pruned and notes[ROUNDS] < MAX_ROUNDS and estimate - needed <= UNDECIDED * (bound - estimate):
        return 0.0
    tree.state[NODES] += 1
    estimate += notes[VALUE]
    fall = notes[EARLIER_ESTIMATE] - estimate
    record_fall(tree.pseudocosts, lp.weights, int(notes[BRANCHED_ON]), notes[CHANGE], fall)
    if pruned:
        tree.state[BUSY] ^= 1 << lane
        return notes[MASS]
    _branch(tree, lane, bid, estimate)
    return 0.0


@kernel((LANE_TREE, numba.int64), allocates=False)
def advance(tree: LaneTree, work: int) -> float:
    """Search until about this many bids were swept, no node is open, or the stack is full. Returns the mass done."""
    lp, state, mass_done = tree.lp, tree.state, 0.0
    while work > 0 and (state[BUSY] or state[TOP] > state[BASE]) and state[TOP] + LANES <= len(tree.stack):
        needed = in_every_lane(0.0)
        for lane in range(LANES):
            runs_briefly()
            if not state[BUSY] >> lane & 1 and state[TOP] > state[BASE]:
                _fill(tree, lane)
            needed = blend(1 << lane, state[BEST] + 1 - tree.notes[lane, VALUE], needed)
        n_bids, bounds, estimates = run_round(lp, state[BUSY])
        chosen = _fix_and_choose(tree, n_bids, bounds - needed)
        for lane in range(LANES):
            runs_briefly()
            if state[BUSY] >> lane & 1:
                bid = int(in_lane(chosen, lane))
                mass_done += _decide(tree, lane, in_lane(bounds, lane), in_lane(estimates, lane), bid)
        work -= n_bids + len(lp.iterates) // 8
    return mass_done
