"""Subgradient descent on the Lagrangian dual, with Polyak steps and a greedy allocation at each iterate."""

import numpy as np
from numba import from_dtype, types

from setpack.engine.greedy import greedy_allocation, take_in_order
from setpack.engine.run import Run
from setpack.model.bound import safe_bound
from setpack.support.arrays import Floats, Ints, Longs
from setpack.support.compiled.jit import helper, kernel

_STATE = np.dtype(
    [(name, np.int64) for name in ("iterations", "stalled", "patience", "value")]
    + [(name, np.float64) for name in ("bound", "step", "min_step")]
)
_GO_ON, _SMALL_STEP, _STATIONARY = range(3)
_STOP_REASONS = {_SMALL_STEP: "small_step", _STATIONARY: "stationary"}
# A slice of iterations reads about this many entries, a few milliseconds' worth, before the clock is looked at.
_SLICE_ENTRIES = 500_000
_MAX_SLICE_ITERATIONS = 20


def descend(run: Run, max_iterations: int, step: float, min_step: float) -> str | None:
    problem = run.problem
    run.offer(greedy_allocation(problem))
    run.iterations = 0
    state = np.array([(0, 0, max(1, max_iterations // 20), run.value, np.inf, step, min_step)], _STATE)
    multipliers = np.zeros(problem.n_items)
    entries = 1 + len(problem.bid_items) + problem.n_items + 10 * problem.n_bids
    per_slice = min(max(1, _SLICE_ENTRIES // entries), _MAX_SLICE_ITERATIONS)
    while not run.over:
        if run.iterations == max_iterations:
            return "iteration_limit"
        until = min(run.iterations + per_slice, max_iterations)
        outcome, winners = _iterate(problem.weights, problem.bid_starts, problem.bid_items, multipliers, state, until)
        run.iterations = int(state["iterations"][0])
        run.offer(winners)
        run.tighten(safe_bound(float(state["bound"][0]), len(problem.bid_items) + problem.n_bids + problem.n_items))
        if outcome in _STOP_REASONS:
            return _STOP_REASONS[outcome]
    return None


@helper
def _evaluate_dual(weights: Longs, starts: Longs, items: Ints, multipliers: Floats, reduced: Floats) -> float:
    """Set the reduced costs, and return the Lagrangian bound: all multipliers, plus the positive reduced costs.

    A bid's weight and its charge are each at most the bound, so no partial result is larger, as `safe_bound` requires.
    """
    bound = lost = 0.0
    for term in range(len(weights) + len(multipliers)):
        if term < len(weights):
            charge = 0.0
            for entry in range(starts[term], starts[term + 1]):
                charge += multipliers[items[entry]]
            reduced[term] = weights[term] - charge
            amount = max(reduced[term], 0.0) - lost
        else:
            amount = multipliers[term - len(weights)] - lost
        # Kahan's summation, so that the error does not grow with the number of bids.
        lost = (bound + amount - bound) - amount
        bound += amount
    return bound


@helper
def _allocate(weights: Longs, starts: Longs, items: Ints, n_items: int, reduced: Floats) -> tuple[Longs, int]:
    """Greedy, by falling reduced cost per item."""
    keys = np.empty(len(weights))
    for bid in range(len(weights)):
        keys[bid] = -reduced[bid] / max(starts[bid + 1] - starts[bid], 1)
    winners = take_in_order(np.argsort(keys, kind="mergesort"), weights, starts, items, n_items)
    value = 0
    for bid in winners:
        value += weights[bid]
    return winners, value


@helper
def _subgradient(starts: Longs, items: Ints, reduced: Floats, forced: int, multipliers: Floats, slack: Floats) -> float:
    """Set `slack` to the subgradient at the subproblem's solution plus bid `forced`. Returns its squared norm."""
    slack.fill(1.0)
    for bid in range(len(reduced)):
        if reduced[bid] > 0 or bid == forced:
            for entry in range(starts[bid], starts[bid + 1]):
                slack[items[entry]] -= 1
    length = 0.0
    for item in range(len(slack)):
        # A multiplier at 0 cannot fall, so its slack would only shorten the step of the others.
        if multipliers[item] > 0 or slack[item] < 0:
            length += slack[item] ** 2
    return length


@kernel(
    (types.int64[::1], types.int64[::1], types.int32[::1], types.float64[::1], from_dtype(_STATE)[::1], types.int64)
)
def _iterate(
    weights: Longs, starts: Longs, items: Ints, multipliers: Floats, states: np.ndarray, until: int
) -> tuple[int, Longs]:
    """Go on until iteration `until` or a better allocation. Returns the outcome, and the best allocation met."""
    state, best = states[0], np.empty(0, np.int64)
    reduced, slack = np.empty(len(weights)), np.empty(len(multipliers))
    while state.iterations < until and len(best) == 0:
        state.iterations += 1
        bound = _evaluate_dual(weights, starts, items, multipliers, reduced)
        winners, value = _allocate(weights, starts, items, len(multipliers), reduced)
        if value > state.value:
            best, state.value = winners, value
        state.stalled = 0 if bound < state.bound else state.stalled + 1
        state.bound = min(state.bound, bound)
        if state.stalled == state.patience:
            state.step, state.stalled = state.step / 2, 0
        # If no reduced cost is positive, the paper takes the best bid. That steers the step, not the bound.
        length = _subgradient(starts, items, reduced, int(reduced.argmax()), multipliers, slack)
        if length == 0 and reduced.max() < 0:
            length = _subgradient(starts, items, reduced, -1, multipliers, slack)
        if length == 0:  # no item is taken twice and none with a multiplier is left: complementary slackness
            return _STATIONARY, best
        stride = state.step * (bound - state.value) / length
        if min(state.step, stride) < state.min_step:
            return _SMALL_STEP, best
        for item in range(len(multipliers)):
            multipliers[item] = max(0.0, multipliers[item] - stride * slack[item])
    return _GO_ON, best
