"""Local search for set covering, by row weighting (after Gao, Yao, Weise and Li, 2015).

It holds a partial cover that costs less than the incumbent. It adds a column for an uncovered row, and drops those of
least score per cost. Rows that stay uncovered gain weight, which drives it out of local optima.
"""

import numpy as np
from numpy.random import default_rng

from setpack.engine.general.parts import GeneralPart
from setpack.engine.portfolio.turns import BaseActivity
from setpack.model.formulation import Formulation
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Ints, Longs, take_rows, transpose
from setpack.support.compiled.jit import inlined, kernel

SLICE_STEPS, FIRST_ROUND_STEPS = 1000, 20_000
# Entries of `state`, and rows of the tables by column and by row.
N_CHOSEN, N_UNCOVERED, TOTAL, LIMIT, CLOCK, RANDOM = range(6)
COST, SCORE, MOVED_AT, CHOSEN, PLACE, BEST = range(6)
WEIGHT, COVERS, COVER_SUM, UNCOVERED, UNCOVERED_AT = range(5)


def is_covering(model: Formulation) -> bool:
    unit_rows = (model.row_lower == 1).all() and (model.row_upper == UNLIMITED).all() and (model.units == 1).all()
    return bool(unit_rows and (model.gains < 0).all())


class RowWeighting(BaseActivity[GeneralPart]):
    """Each round starts from the incumbent, on a core problem of each row's few columns of best reduced cost."""

    name = "row weighting"

    def __init__(self, part: GeneralPart, model: Formulation, seed: int) -> None:
        super().__init__(part)
        self._model, self._rng = model, default_rng(seed)
        self._round_steps, self._steps_left = FIRST_ROUND_STEPS, 0

    @property
    def slots(self) -> int:
        return int(self.part.guide is not None and self.part.has_award)

    def step(self) -> None:
        if self._steps_left <= 0:
            self._start_round()
        self._steps_left -= SLICE_STEPS
        state, by_column = self._state, self._by_column
        limit = state[LIMIT] = min(state[LIMIT], -self.part.value)
        _search(*self._lists, by_column, self._by_row, state, SLICE_STEPS)
        if state[LIMIT] < limit:
            columns = self._core[by_column[BEST] > 0]
            self.offer(columns[columns < len(self._model.bids)])

    def _start_round(self) -> None:
        model, guide = self._model, self.part.guide
        assert guide is not None
        self._steps_left = self._round_steps = int(1.3 * self._round_steps)
        deficits = np.append(-guide.reduced_costs, np.zeros(len(model.short_rows)))
        starts, columns, _ = model.by_row
        rows = np.repeat(np.arange(model.n_rows), np.diff(starts))
        ranks = np.arange(len(rows)) - starts[rows]
        favoured = columns[np.lexsort((deficits[columns], rows))[ranks < self._rng.integers(4, 10)]]
        start = model.values(self.part.winners)
        core = self._core = np.union1d(favoured, np.flatnonzero(start))
        by_column = take_rows(model.starts, model.rows, core)
        self._lists = (*by_column, *transpose(*by_column, model.n_rows))
        self._by_column, self._by_row = np.zeros((6, len(core)), np.int64), np.zeros((5, model.n_rows), np.int64)
        self._by_column[COST], self._by_column[SCORE] = -model.gains[core], np.diff(by_column[0])
        self._by_column[PLACE], self._by_column[BEST] = -1, start[core]
        self._by_row[WEIGHT], self._by_row[[UNCOVERED, UNCOVERED_AT]] = 1, np.arange(model.n_rows)
        self._state = np.array([0, model.n_rows, 0, -self.part.value, 0, self._rng.integers(2**62)], np.int64)


@inlined
def _move(lists: tuple[Longs, Ints, Longs, Ints], of_column: Longs, of_row: Longs, state: Longs, column: int) -> None:
    """Add a column or drop it. Its `SCORE` is the weight that it would cover or uncover by that."""
    starts, rows, row_starts, columns = lists
    sign = 1 if of_column[PLACE, column] < 0 else -1
    if sign > 0:
        of_column[CHOSEN, state[N_CHOSEN]], of_column[PLACE, column] = column, state[N_CHOSEN]
    else:
        last, place = of_column[CHOSEN, state[N_CHOSEN] - 1], of_column[PLACE, column]
        of_column[CHOSEN, place], of_column[PLACE, last] = last, place
        of_column[PLACE, column] = -1
    state[N_CHOSEN] += sign
    state[TOTAL] += sign * of_column[COST, column]
    score, of_column[MOVED_AT, column] = of_column[SCORE, column], state[CLOCK]
    for entry in range(starts[column], starts[column + 1]):
        row = rows[entry]
        others = of_row[COVERS, row] - (sign < 0)
        if others == 1:
            of_column[SCORE, of_row[COVER_SUM, row] - (sign < 0) * column] -= sign * of_row[WEIGHT, row]
        elif others == 0:
            for rival in range(row_starts[row], row_starts[row + 1]):
                of_column[SCORE, columns[rival]] -= sign * of_row[WEIGHT, row]
            if sign < 0:
                last, place = row, state[N_UNCOVERED]
            else:
                last, place = of_row[UNCOVERED, state[N_UNCOVERED] - 1], of_row[UNCOVERED_AT, row]
            of_row[UNCOVERED, place], of_row[UNCOVERED_AT, last] = last, place
            state[N_UNCOVERED] -= sign
        of_row[COVERS, row] += sign
        of_row[COVER_SUM, row] += sign * column
    of_column[SCORE, column] = score


@inlined
def _is_before(of_column: Longs, column: int, other: int, sign: int) -> bool:
    """Compare by score per cost, highest first for a `sign` of 1, and break ties for the column that moved earlier."""
    ahead = (
        float(of_column[SCORE, column]) * of_column[COST, other]
        - float(of_column[SCORE, other]) * of_column[COST, column]
    )
    return sign * ahead > 0 or (ahead == 0 and of_column[MOVED_AT, column] < of_column[MOVED_AT, other])


@kernel("(i8[::1], i4[::1], i8[::1], i4[::1], i8[:, ::1], i8[:, ::1], i8[::1], i8)", allocates=False)
def _search(
    starts: Longs,
    rows: Ints,
    row_starts: Longs,
    columns: Ints,
    of_column: Longs,
    of_row: Longs,
    state: Longs,
    steps: int,
) -> None:
    lists = starts, rows, row_starts, columns
    for column in range(len(starts) - 1 if state[CLOCK] == 0 else 0):
        if of_column[BEST, column]:
            _move(lists, of_column, of_row, state, column)
    for _ in range(steps):
        state[CLOCK] += 1
        added = -1
        if state[N_UNCOVERED]:
            state[RANDOM] = (state[RANDOM] * 6364136223846793005 + 1442695040888963407) & (2**63 - 1)
            row = of_row[UNCOVERED, (state[RANDOM] >> 30) % state[N_UNCOVERED]]
            for entry in range(row_starts[row], row_starts[row + 1]):
                column = columns[entry]
                if of_column[MOVED_AT, column] < state[CLOCK] - 2 and (
                    added < 0 or _is_before(of_column, column, added, 1)
                ):
                    added = column
            if added >= 0:
                _move(lists, of_column, of_row, state, added)
        while state[N_CHOSEN] and (state[TOTAL] >= state[LIMIT] or state[N_UNCOVERED] == 0):
            if state[TOTAL] < state[LIMIT]:
                state[LIMIT] = state[TOTAL]
                for column in range(len(starts) - 1):
                    of_column[BEST, column] = of_column[PLACE, column] >= 0
            dropped = added
            for place in range(state[N_CHOSEN]):
                column = of_column[CHOSEN, place]
                if column != added and (dropped == added or _is_before(of_column, column, dropped, -1)):
                    dropped = column
            _move(lists, of_column, of_row, state, dropped)
        for place in range(state[N_UNCOVERED]):
            row = of_row[UNCOVERED, place]
            of_row[WEIGHT, row] += 1
            for entry in range(row_starts[row], row_starts[row + 1]):
                of_column[SCORE, columns[entry]] += 1
