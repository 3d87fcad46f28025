"""Tabu search for multidimensional knapsacks, on the core of bids whose reduced costs are near 0.

A move flips one bid or two. It may violate a row, at a penalty that rises while the solution is infeasible and falls
while it is not. This strategic oscillation keeps the search near the boundary, where the best awards are.
"""

import numpy as np
from numpy.random import default_rng
from numpy.typing import NDArray

from setpack.engine.general.parts import GeneralPart
from setpack.engine.portfolio.turns import BaseActivity
from setpack.model.general import HARD
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Floats, Longs
from setpack.support.compiled.jit import kernel
from setpack.support.compiled.simd import at

MAX_ROWS = 100
CORE_SIZES, TENURES = (32, 48, 64), (1, 5)
SLICE_STEPS, ROUND_STEPS = 100, 1000
Singles = NDArray[np.float32]
# Rows of the table by column. The last column is a dummy, so a pair with it is a single flip.
GAIN, FREE_AT, FLIPPED, BEST, CHARGES, HARD_CHARGES = range(6)
# Entries of `state`.
VALUE, BEST_VALUE, CLOCK, PENALTY = range(4)


def suits_knapsack(part: GeneralPart) -> bool:
    problem = part.problem
    return problem.n_rows <= MAX_ROWS and not problem.counts_winners and bool((problem.bid_units > 1).any())


class CoreTabu(BaseActivity[GeneralPart]):
    name = "tabu search"

    def __init__(self, part: GeneralPart, seed: int) -> None:
        super().__init__(part)
        self._rng, self._steps_left = default_rng(seed), 0

    @property
    def slots(self) -> int:
        return int(self.part.guide is not None)

    def step(self) -> None:
        if self._steps_left <= 0:
            self._start_round()
        self._steps_left -= SLICE_STEPS
        state, part = self._state, self.part
        best = state[BEST_VALUE] = max(state[BEST_VALUE], part.value - self._base + 0.5)
        tenures = self._rng.integers(*TENURES, 2 * SLICE_STEPS)
        _search(self._changes, self._rooms, self._rates, self._n_hard, self._by_column, state, tenures)
        if state[BEST_VALUE] > best:
            winners = np.setxor1d(self._start, self._core[self._by_column[BEST, :-1] > 0])
            if part.problem.value_of(winners) is not None:  # the search adds in single precision
                self.offer(winners)

    def _start_round(self) -> None:
        """From the best award, or from the relaxation rounded."""
        part, problem, guide, rng = self.part, self.part.problem, self.part.guide, self._rng
        assert guide is not None
        self._steps_left = ROUND_STEPS
        from_best = part.has_award and rng.random() < 0.4
        start = part.winners if from_best else np.flatnonzero(guide.fractions > rng.random(problem.n_bids))
        signs = np.ones(problem.n_bids)
        signs[start] = -1
        flip_costs = np.maximum(-signs * guide.reduced_costs, 0) * rng.uniform(1, 3, problem.n_bids)
        core = np.argsort(flip_costs)[: rng.choice(CORE_SIZES) - 1]
        units, of_core = np.zeros((problem.n_rows, len(core) + 1)), problem.restricted_to(core)
        units[of_core.bid_rows, of_core.entry_bids] = of_core.bid_units * signs[core][of_core.entry_bids]

        # Each side of a row is a limit of its own: the hard ones first, then those with a fallback price.
        has_lower, hard, loads = problem.row_lower > -UNLIMITED, problem.penalties == HARD, problem.loads(start)
        uppers, lowers, soft = map(np.flatnonzero, (problem.row_upper < UNLIMITED, has_lower & hard, has_lower & ~hard))
        rows = np.concatenate([uppers, lowers, soft])
        sides = np.where(np.arange(len(rows)) < len(uppers), 1, -1)
        self._changes = (units[rows] * sides[:, None]).astype(np.float32)
        limits = np.where(sides > 0, problem.row_upper[rows], problem.row_lower[rows])
        self._rooms = ((limits - loads[rows]) * sides).astype(float)
        mean_units = np.maximum(np.abs(units).sum(axis=1) / len(core), 1)
        usual = np.abs(problem.weights[core]).mean() / mean_units / problem.n_rows
        rates = np.abs(guide.duals) + 0.1 * usual
        self._rates = np.where(hard[rows] | (sides > 0), rates[rows], problem.penalties[rows])
        self._n_hard = len(rows) - len(soft)
        self._by_column = np.zeros((6, len(core) + 1), np.float32)
        self._by_column[GAIN, :-1] = problem.weights[core] * signs[core]
        self._start, self._core, self._base = start, core, int(problem.weights[start].sum())
        self._state = np.array([0, -np.inf, 0, 4.0])


@kernel("(f4[:, ::1], f8[::1], f8[::1], i8, f4[:, ::1], f8[::1], i8[::1])", allocates=False)
def _search(
    changes: Singles, rooms: Floats, rates: Floats, n_hard: int, of_column: Singles, state: Floats, tenures: Longs
) -> None:
    """`changes[limit, column]` is how much flipping the column takes off the limit's slack, `rooms[limit]`."""
    size, zero = of_column.shape[1], np.float32(0)
    gains, free_at, charges = at(of_column, GAIN * size), at(of_column, FREE_AT * size), at(of_column, CHARGES * size)
    hard_charges = at(of_column, HARD_CHARGES * size)
    for step in range(len(tenures) // 2):
        state[CLOCK] += 1
        best, pair, is_record = -np.inf, (size - 1, size - 1), False
        for first in range(size - 1):
            begin = (first + 1) & -16
            for second in range(begin, size):
                charges[second] = hard_charges[second] = 0
            for limit in range(len(rooms)):
                taken, room = at(changes, limit * size), np.float32(rooms[limit] - changes[limit, first])
                rate, sums = np.float32(rates[limit]), hard_charges if limit < n_hard else charges
                for second in range(begin, size):
                    excess = taken[second] - room
                    sums[second] += rate * (excess if excess > zero else zero)
            for second in range(first + 1, size):
                value = state[VALUE] + gains[first] + gains[second] - charges[second]
                if hard_charges[second] == 0 and value > state[BEST_VALUE]:
                    state[BEST_VALUE], pair, is_record, best = value, (first, second), True, np.inf
                value -= state[PENALTY] * hard_charges[second]
                if value > best and max(free_at[first], free_at[second]) <= state[CLOCK]:
                    best, pair = value, (first, second)
        for side in range(2):
            column = pair[side]
            if column < size - 1:
                state[VALUE] += gains[column]
                gains[column], free_at[column] = -gains[column], state[CLOCK] + 1 + tenures[2 * step + side]
                of_column[FLIPPED, column] = 1 - of_column[FLIPPED, column]
                for limit in range(len(rooms)):
                    rooms[limit] -= changes[limit, column]
                    changes[limit, column] = -changes[limit, column]
        for column in range(size if is_record else 0):
            of_column[BEST, column] = of_column[FLIPPED, column]
        is_overfull = False
        for limit in range(n_hard):
            is_overfull |= rooms[limit] < 0
        state[PENALTY] = min(max(state[PENALTY] * (1.01 if is_overfull else 0.95), 1.0), 50.0)
