"""Item prices by the method of multipliers: no factorisation, and each sweep is linear in the size.

Each bid in turn adjusts the fraction that it takes to quotes that rise with excess demand; then the prices follow the
quotes. Prices and fractions tend to the LP's solution. Whatever the prices, winners earn no more than all items'
prices plus every bid's reduced cost over its items' prices, so the bound is valid at every step.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from setpack.model.packing import Problem
from setpack.support.arrays import Floats, Longs
from setpack.support.compiled.jit import inlined, kernel, outlined
from setpack.support.compiled.loops import runs_briefly
from setpack.support.compiled.simd import Pointer, at, viewed_as

Indices = NDArray[np.uint32]

# The first sweep of a round visits every bid, and the others only those within this many stiffnesses of taking part.
SWEEPS_PER_ROUND, NEAR = 5, 0.7
# Prices move this much further than to their quotes. From the golden ratio up, they may never settle.
OVER_RELAXATION = 1.35


class PackingLp(NamedTuple):
    """`quotes[item]` is `prices[item] + stiffness * (demand - 1)`, and counts as 0 when below it."""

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
    """Let one bid change its fraction. Returns whether it takes any, or is near to."""
    bid, old = live.bids[index], live.fractions[index]
    rate = 1 / (penalty * (lp.bid_starts[bid + 1] - lp.bid_starts[bid]))
    gradient = _reduced_cost(lp, bid, at(lp.trial_duals, 0))
    if (gradient > 0) | (old > 0):
        live.fractions[index] = min(1.0, max(0.0, old + gradient * rate))
        add_to_trial_duals(lp, bid, penalty * (live.fractions[index] - old))
    return (live.fractions[index] > 0) | (gradient > -NEAR * penalty)


@outlined
def run_sweeps(lp: PackingLp, live: Live, penalty: float, n_sweeps: int, settled: bool) -> tuple[float, float]:
    """Sweep, and set the reduced costs. Returns the bound, and a closer estimate of the LP's value.

    Only prices that start out `settled` bear the short cuts: others swing widely where items have many bids.
    """
    duals, trial_duals = at(lp.duals, 0), at(lp.trial_duals, 0)
    near, n_near = viewed_as(live.reduced_costs, np.int64), 0  # the reduced costs are written last
    step = OVER_RELAXATION if settled else 1.0
    for sweep in range(n_sweeps):
        if not settled or sweep % SWEEPS_PER_ROUND == 0:
            n_near = 0
            for index in range(live.n_bids):
                near[n_near] = index
                n_near += _adjust(lp, live, index, penalty)
        else:
            for place in range(n_near):
                _adjust(lp, live, near[place], penalty)
        for index in range(live.n_items):
            runs_briefly()
            item = live.items[index]
            dual = max(0.0, duals[item] + step * (max(0.0, trial_duals[item]) - duals[item]))
            trial_duals[item] += dual - duals[item]
            duals[item] = dual
    bound = 0.0
    for index in range(live.n_items):
        bound += duals[live.items[index]]
    estimate = bound
    for index in range(live.n_bids):
        live.reduced_costs[index] = _reduced_cost(lp, live.bids[index], duals)
        bound += max(0.0, live.reduced_costs[index])
        estimate += live.reduced_costs[index] * live.fractions[index]
    return bound, estimate


@kernel((PACKING_LP, INDICES, FLOATS, FLOATS, numba.float64, numba.int64, numba.boolean), allocates=False)
def sweep_all(
    lp: PackingLp,
    numbers: Indices,
    fractions: Floats,
    reduced_costs: Floats,
    penalty: float,
    n_sweeps: int,
    settled: bool,
) -> float:
    """`run_sweeps` with every bid and item. `numbers` counts up from 0 for as long as there are either."""
    live = Live(at(numbers, 0), at(fractions, 0), at(reduced_costs, 0), len(fractions), at(numbers, 0), len(lp.duals))
    set_trial_duals(lp, live, penalty)
    return run_sweeps(lp, live, penalty, n_sweeps, settled)[0]
