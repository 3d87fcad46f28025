"""The LP of set packing by the augmented Lagrangian method: no factorisation, and a sweep is linear in the size.

A sweep is one pass of projected coordinate ascent over the bids' fractions, and then an update of the items' duals.
Both tend to the LP's solution. For any duals y >= 0, no allocation outweighs L(y) = sum(y) + the sum of the positive
reduced costs, so the bound is valid at every step.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from setpack.model.bound import EPSILON
from setpack.model.packing import Problem
from setpack.support.arrays import Floats, Longs
from setpack.support.compiled.jit import inlined, kernel, outlined
from setpack.support.compiled.loops import runs_briefly
from setpack.support.compiled.simd import Pointer, at, viewed_as

Indices = NDArray[np.uint32]

# The first sweep of a round visits every bid. The others visit only the active set: the bids with a fraction above 0,
# or a gradient above -NEAR * penalty.
SWEEPS_PER_ROUND, NEAR = 5, 0.7
# The step of the dual update. As in ADMM, it may fail to converge from the golden ratio up.
OVER_RELAXATION = 1.35


class PackingLp(NamedTuple):
    """`trial_duals` is `duals + penalty * (demand - 1)`. Its positive part is the next iterate of the duals."""

    weights: Floats
    bid_starts: Longs
    bid_items: Indices
    duals: Floats
    trial_duals: Floats


def packing_lp(problem: Problem) -> PackingLp:
    duals, trial_duals = np.zeros((2, problem.n_items))
    return PackingLp(
        problem.weights.astype(np.float64), problem.bid_starts, problem.bid_items.view(np.uint32), duals, trial_duals
    )


class Live(NamedTuple):
    """The bids that are still free, with their fractions and reduced costs, and the items that they ask for."""

    bids: Pointer
    fractions: Pointer
    reduced_costs: Pointer
    n_bids: int
    items: Pointer
    n_items: int


FLOATS, LONGS, INDICES = numba.float64[::1], numba.int64[::1], numba.uint32[::1]
PACKING_LP = numba.types.NamedTuple([FLOATS, LONGS, INDICES, FLOATS, FLOATS], PackingLp)


@inlined
def add_to_trial_duals(lp: PackingLp, bid: int, amount: float) -> None:
    items, trial_duals = at(lp.bid_items, 0), at(lp.trial_duals, 0)
    for entry in range(lp.bid_starts[bid], lp.bid_starts[bid + 1]):
        runs_briefly()
        trial_duals[items[entry]] += amount


@inlined
def _reduced_cost(lp: PackingLp, bid: int, duals: Pointer) -> float:
    items, left = at(lp.bid_items, 0), lp.weights[bid]
    for entry in range(lp.bid_starts[bid], lp.bid_starts[bid + 1]):
        runs_briefly()
        left -= max(0.0, duals[items[entry]])
    return left


@inlined
def set_trial_duals(lp: PackingLp, live: Live, penalty: float) -> None:
    for index in range(live.n_items):
        lp.trial_duals[live.items[index]] = lp.duals[live.items[index]] - penalty
    for index in range(live.n_bids):
        if live.fractions[index] > 0:
            add_to_trial_duals(lp, live.bids[index], penalty * live.fractions[index])


@inlined
def _adjust(lp: PackingLp, live: Live, index: int, penalty: float) -> bool:
    """A coordinate step on one bid's fraction. Returns whether the bid belongs in the active set."""
    bid, old = live.bids[index], live.fractions[index]
    rate = 1 / (penalty * (lp.bid_starts[bid + 1] - lp.bid_starts[bid]))
    gradient = _reduced_cost(lp, bid, at(lp.trial_duals, 0))
    if (gradient > 0) | (old > 0):
        live.fractions[index] = min(1.0, max(0.0, old + gradient * rate))
        add_to_trial_duals(lp, bid, penalty * (live.fractions[index] - old))
    return (live.fractions[index] > 0) | (gradient > -NEAR * penalty)


@outlined
def run_sweeps(lp: PackingLp, live: Live, penalty: float, n_sweeps: int, warm: bool) -> tuple[float, float]:
    """Sweep, and set the reduced costs. Returns a safe bound, and a closer estimate of the LP's value.

    Over-relaxation and the active set are used only from a `warm` start: cold duals oscillate on crowded items.

    Rounding: a bid's weight and the sum of its items' duals are each at most L(y), so no partial result passes L(y) in
    size, and each addition errs by at most EPSILON / 2 * L(y). The bound adds EPSILON * L(y) for each, which covers the
    second-order terms too. A bid's additions count once in `bound + min(0, reduced cost)`, so that is safe as well.
    """
    duals, trial_duals = at(lp.duals, 0), at(lp.trial_duals, 0)
    active, n_active = viewed_as(live.reduced_costs, np.int64), 0  # the reduced costs are written last
    step = OVER_RELAXATION if warm else 1.0
    for sweep in range(n_sweeps):
        if not warm or sweep % SWEEPS_PER_ROUND == 0:
            n_active = 0
            for index in range(live.n_bids):
                active[n_active] = index
                n_active += _adjust(lp, live, index, penalty)
        else:
            for place in range(n_active):
                _adjust(lp, live, active[place], penalty)
        for index in range(live.n_items):
            runs_briefly()
            item = live.items[index]
            dual = max(0.0, duals[item] + step * (max(0.0, trial_duals[item]) - duals[item]))
            trial_duals[item] += dual - duals[item]
            duals[item] = dual
    bound = 0.0
    for index in range(live.n_items):
        bound += duals[live.items[index]]
    estimate, n_additions = bound, live.n_items + live.n_bids + 2
    for index in range(live.n_bids):
        bid = live.bids[index]
        live.reduced_costs[index] = _reduced_cost(lp, bid, duals)
        n_additions += lp.bid_starts[bid + 1] - lp.bid_starts[bid]
        bound += max(0.0, live.reduced_costs[index])
        estimate += live.reduced_costs[index] * live.fractions[index]
    return bound + EPSILON * n_additions * bound, estimate


@kernel((PACKING_LP, INDICES, FLOATS, FLOATS, numba.float64, numba.int64, numba.boolean), allocates=False)
def sweep_all(
    lp: PackingLp,
    numbers: Indices,
    fractions: Floats,
    reduced_costs: Floats,
    penalty: float,
    n_sweeps: int,
    warm: bool,
) -> float:
    """`run_sweeps` with every bid and item. `numbers` is `arange(max(n_bids, n_items))`."""
    live = Live(at(numbers, 0), at(fractions, 0), at(reduced_costs, 0), len(fractions), at(numbers, 0), len(lp.duals))
    set_trial_duals(lp, live, penalty)
    return run_sweeps(lp, live, penalty, n_sweeps, warm)[0]
