"""A general model's LP by the augmented Lagrangian method, where the simplex method would be too slow.

A sweep is one pass of projected coordinate ascent over the columns, and then an update of the rows' duals. It is linear
in the size, and the iterates tend to the LP's solution. Callers prove bounds with `lagrangian_bound`.
"""

import numpy as np

from setpack.model.formulation import Formulation
from setpack.support.arrays import Floats, Ints, Longs
from setpack.support.compiled.jit import inlined, kernel
from setpack.support.compiled.simd import at

SLICE_ENTRIES = 2**20


class GeneralDual:
    def __init__(self, model: Formulation) -> None:
        self.model, self.sweeps, scales = model, 0, model.row_scales
        self._entries = model.units * scales[model.rows]
        squares = np.bincount(model.columns, self._entries**2, model.n_columns)
        self._columns = np.stack([model.gains, model.column_upper, 1 / np.maximum(squares, 1e-9)], axis=1)
        self._rows = np.stack([model.row_lower * scales, model.row_upper * scales, np.zeros(model.n_rows)], axis=1)
        self.scaled_duals, self.fractions = np.zeros(model.n_rows), np.zeros(model.n_columns)
        per_unit = (np.abs(model.gains) / np.maximum(squares, 1))[: len(model.bids)]
        self._typical = float(np.median(per_unit)) + 1e-3 if len(per_unit) else 1.0

    @property
    def duals(self) -> Floats:
        return self.scaled_duals * self.model.row_scales

    def improve(self) -> None:
        """Do a slice of sweeps. The penalty decays: a large one moves the duals fast, a small one lets them settle."""
        n_sweeps = min(20, max(3, SLICE_ENTRIES // (len(self._entries) + 1)))
        self.run_sweeps(np.arange(self.model.n_columns), n_sweeps, 0.3 / (1 + self.sweeps / 100))
        self.sweeps += n_sweeps

    def run_sweeps(self, columns: Longs, n_sweeps: int, penalty: float) -> float:
        """Sweep over these columns alone. Returns their Lagrangian bound, with no allowance for rounding."""
        model = self.model
        arrays = model.starts, model.rows, self._entries, self._columns, self._rows
        return _run_sweeps(*arrays, columns, self.scaled_duals, self.fractions, penalty * self._typical, n_sweeps)


@inlined
def _excess(rows: Floats, row: int) -> float:
    """How far a row's level, `activity + dual / penalty`, lies outside its bounds. `rows` holds all three."""
    row_lower, row_upper, level = at(rows, 3 * row)[0], at(rows, 3 * row)[1], at(rows, 3 * row)[2]
    return level - min(max(level, row_lower), row_upper)


@kernel("(i8[::1], i4[::1], f8[::1], f8[:, ::1], f8[:, ::1], i8[::1], f8[::1], f8[::1], f8, i8)", allocates=False)
def _run_sweeps(
    starts: Longs,
    rows: Ints,
    entries: Floats,
    of_columns: Floats,
    of_rows: Floats,
    columns: Longs,
    duals: Floats,
    fractions: Floats,
    penalty: float,
    n_sweeps: int,
) -> float:
    row_of, units, levels = at(rows, 0), at(entries, 0), at(of_rows, 2)
    for row in range(len(duals)):
        levels[3 * row] = duals[row] / penalty
    for sweep in range(-1, n_sweeps):
        for column in columns:
            first, last, change = starts[column], starts[column + 1], fractions[column]
            if sweep >= 0:
                gain = of_columns[column, 0] / penalty
                for entry in range(first, last):
                    gain -= units[entry] * _excess(of_rows, row_of[entry])
                fractions[column] = min(max(change + gain * of_columns[column, 2], 0.0), of_columns[column, 1])
                change = fractions[column] - change
            if change != 0:
                for entry in range(first, last):
                    levels[3 * row_of[entry]] += change * units[entry]
        for row in range(len(duals) if sweep >= 0 else 0):
            dual = penalty * _excess(of_rows, row)
            levels[3 * row] += (dual - duals[row]) / penalty
            duals[row] = dual
    bound = 0.0
    for row in range(len(duals)):
        bound += duals[row] * of_rows[row, int(duals[row] > 0)]
    for column in columns:
        reduced_cost = of_columns[column, 0]
        for entry in range(starts[column], starts[column + 1]):
            reduced_cost -= units[entry] * duals[row_of[entry]]
        bound += max(reduced_cost, 0.0) * of_columns[column, 1]
    return bound
