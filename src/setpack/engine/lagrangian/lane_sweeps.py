"""The sweeps of `multipliers.py` for `LANES` nodes at once, with a node in each lane of the machine's vectors.

All lanes walk the same lists, of the bids that are free in any of them, so nodes should be near one another in the
tree. Iterates are in single precision. The bound holds for any duals, and is worked out in doubles.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from setpack.engine.lagrangian.multipliers import (
    FLOATS,
    INDICES,
    LONGS,
    NEAR,
    OVER_RELAXATION,
    SWEEPS_PER_ROUND,
    Indices,
)
from setpack.model.bound import EPSILON
from setpack.model.packing import Problem
from setpack.support.arrays import Floats, Longs
from setpack.support.compiled.jit import inlined
from setpack.support.compiled.loops import runs_briefly
from setpack.support.compiled.simd import LANES, Pointer, at
from setpack.support.compiled.vectors import (
    Vector,
    as_doubles,
    blend,
    in_every_lane,
    set_vector,
    vector_at,
    zero_vectors,
)

# A bid that is not free has one of these in place of a fraction.
OUT, WON = -1.0, -2.0


class LaneLp(NamedTuple):
    """`iterates` has a vector for each bid's fraction, and then one for each item's dual.

    `by_size` has the bids in the order of a sweep, in which the processor predicts where each loop over items ends.
    `bids`, `active` and `items` are the lists of a round, and `reduced_costs` follows `bids`.
    """

    weights: Floats
    bid_starts: Longs
    bid_items: Indices
    by_size: Indices
    penalty: float
    iterates: NDArray[np.float32]
    trial_duals: NDArray[np.float32]
    reduced_costs: Floats
    bids: Indices
    active: Indices
    items: Indices
    askers: Indices


SINGLES = numba.float32[:, ::1]
LANE_LP = numba.types.NamedTuple(
    [FLOATS, LONGS, INDICES, INDICES, numba.float64, SINGLES, SINGLES, FLOATS, *[INDICES] * 4], LaneLp
)


def lane_lp(problem: Problem, penalty: float) -> LaneLp:
    n_bids, n_items = problem.n_bids, problem.n_items
    return LaneLp(
        weights=problem.weights.astype(np.float64),
        bid_starts=problem.bid_starts,
        bid_items=problem.bid_items.view(np.uint32),
        by_size=np.argsort(np.diff(problem.bid_starts), kind="stable").astype(np.uint32),
        penalty=penalty,
        iterates=zero_vectors(n_bids + n_items),
        trial_duals=zero_vectors(n_items),
        reduced_costs=np.empty(n_bids * LANES),
        bids=np.empty(n_bids, np.uint32),
        active=np.empty(n_bids, np.uint32),
        items=np.empty(n_items, np.uint32),
        askers=np.empty(n_items, np.uint32),
    )


@inlined
def _positive_part(vector: Vector) -> Vector:
    return blend(vector > 0, vector, 0)


@inlined
def _duals(lp: LaneLp) -> Pointer:
    return at(lp.iterates, LANES * len(lp.weights))


@inlined
def _begin_round(lp: LaneLp, lanes: int) -> tuple[int, int]:
    """List the free bids and the items that two of them contest, and set the trial duals. Other duals become 0.

    An item's `askers` are two masks: the lanes in which a bid asks for it, and above those the lanes in which two do.
    """
    fractions, duals, trial_duals = at(lp.iterates, 0), _duals(lp), at(lp.trial_duals, 0)
    bid_items, askers, n_bids, n_items = at(lp.bid_items, 0), at(lp.askers, 0), 0, 0
    for index in range(len(lp.by_size)):
        lp.bids[n_bids] = bid = lp.by_size[index]
        set_vector(fractions, bid, blend(lanes, vector_at(fractions, bid), OUT))
        n_bids += (vector_at(fractions, bid) >= 0) != 0
    for item in range(len(lp.askers)):
        askers[item] = 0
        set_vector(trial_duals, item, in_every_lane(np.float32(-lp.penalty)))
    for index in range(n_bids):
        bid = lp.bids[index]
        free, demand = vector_at(fractions, bid) >= 0, _positive_part(vector_at(fractions, bid)) * lp.penalty
        for entry in range(lp.bid_starts[bid], lp.bid_starts[bid + 1]):
            runs_briefly()
            item = bid_items[entry]
            set_vector(trial_duals, item, vector_at(trial_duals, item) + demand)
            askers[item] |= free | (askers[item] & free) << LANES
    for item in range(len(lp.askers)):
        contested = askers[item] >> LANES
        dual = blend(contested, vector_at(duals, item), 0)
        set_vector(duals, item, dual)
        set_vector(trial_duals, item, vector_at(trial_duals, item) + dual)
        lp.items[n_items] = item
        n_items += contested != 0
    return n_bids, n_items


@inlined
def _adjust(lp: LaneLp, bid: int) -> bool:
    """A coordinate step on one bid's fractions. Returns whether any lane has the bid in its active set."""
    fractions, trial_duals, bid_items = at(lp.iterates, 0), at(lp.trial_duals, 0), at(lp.bid_items, 0)
    start, end = lp.bid_starts[bid], lp.bid_starts[bid + 1]
    gradient = in_every_lane(np.float32(lp.weights[bid]))
    for entry in range(start, end):
        runs_briefly()
        gradient = gradient - _positive_part(vector_at(trial_duals, bid_items[entry]))
    old = vector_at(fractions, bid)
    new = _positive_part(old + gradient * (1 / (lp.penalty * (end - start))))
    new = blend(old >= 0, blend(new > 1, 1, new), old)
    set_vector(fractions, bid, new)
    change = (new - old) * lp.penalty
    for entry in range(start, end):
        runs_briefly()
        set_vector(trial_duals, bid_items[entry], vector_at(trial_duals, bid_items[entry]) + change)
    return (new > 0) | (old >= 0) & (gradient > -NEAR * lp.penalty) != 0


@inlined
def _bounds(lp: LaneLp, n_bids: int, n_items: int) -> tuple[Vector, Vector]:
    """Set the reduced costs. The allowance for rounding is that of `run_sweeps`."""
    duals, bid_items, n_additions = _duals(lp), at(lp.bid_items, 0), n_items + n_bids + 2
    bounds = in_every_lane(0.0)
    for index in range(n_items):
        bounds = bounds + as_doubles(vector_at(duals, lp.items[index]))
    estimates = bounds
    for index in range(n_bids):
        bid = lp.bids[index]
        reduced_cost, fraction = in_every_lane(lp.weights[bid]), vector_at(at(lp.iterates, 0), bid)
        for entry in range(lp.bid_starts[bid], lp.bid_starts[bid + 1]):
            runs_briefly()
            reduced_cost = reduced_cost - as_doubles(vector_at(duals, bid_items[entry]))
        set_vector(at(lp.reduced_costs, 0), index, reduced_cost)
        n_additions += lp.bid_starts[bid + 1] - lp.bid_starts[bid]
        bounds = blend(fraction >= 0, bounds + _positive_part(reduced_cost), bounds)
        estimates = estimates + reduced_cost * as_doubles(_positive_part(fraction))
    return bounds + EPSILON * n_additions * bounds, estimates


@inlined
def run_round(lp: LaneLp, lanes: int) -> tuple[int, Vector, Vector]:
    """Sweep the lanes of this mask. Returns the number of listed bids, safe bounds, and closer estimates of the LPs."""
    n_bids, n_items = _begin_round(lp, lanes)
    duals, trial_duals, n_active = _duals(lp), at(lp.trial_duals, 0), 0
    for sweep in range(SWEEPS_PER_ROUND):
        runs_briefly()
        if sweep == 0:
            for index in range(n_bids):
                lp.active[n_active] = lp.bids[index]
                n_active += _adjust(lp, lp.bids[index])
        else:
            for index in range(n_active):
                _adjust(lp, lp.active[index])
        for index in range(n_items):
            item = lp.items[index]
            old, trial = vector_at(duals, item), vector_at(trial_duals, item)
            new = _positive_part(old + OVER_RELAXATION * (_positive_part(trial) - old))
            set_vector(trial_duals, item, trial + (new - old))
            set_vector(duals, item, new)
    bounds, estimates = _bounds(lp, n_bids, n_items)
    return n_bids, bounds, estimates
