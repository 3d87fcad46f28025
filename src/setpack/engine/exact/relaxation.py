"""The LP of a box, in floating point, with the multipliers that are known already taken out of its objective.

What is left of the costs and the rows is scaled afresh, so each such LP adds about ten digits to what the one before
could tell apart (iterative refinement: Gleixner, Steffy and Wolter, 2016).
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from setpack.engine.exact.standard_form import Box, StandardForm
from setpack.engine.linear.loaded_lp import LoadedLP
from setpack.model.model import Model
from setpack.support.arrays import Floats, Integers, Longs, entries_of


class Solution(NamedTuple):
    """Without `values`, the multipliers are meant to show that the LP has no solution."""

    values: Floats | None
    multipliers: Integers


class Relaxation:
    """It serves every box inside the one that it was made for."""

    def __init__(self, form: StandardForm, box: Box, centre: Integers) -> None:
        self._form, self._centre, self._origin = form, centre, box.lower.copy()
        model, n, ranges = form.model, form.model.n_columns, box.upper - box.lower
        self._free = np.flatnonzero(ranges)
        columns, slacks = self._free[self._free < n], self._free[self._free >= n] - n
        starts, entries = entries_of(model.starts, columns)
        right_sides = box.lower[n:] - model.activities(box.lower[:n])
        gains, no_tags = form.reduced_costs(centre)[self._free], np.empty(0, object)
        rest = Model(
            gains=gains,
            column_upper=ranges[self._free],
            column_tags=np.full(len(self._free), "", object),
            starts=np.append(starts, starts[-1] + 1 + np.arange(len(slacks))),
            rows=np.append(model.rows[entries], slacks).astype(np.int32),
            units=np.append(model.units[entries], np.full(len(slacks), -1)),
            row_lower=right_sides,
            row_upper=right_sides,
            row_tags=no_tags,
        )
        self._lp = LoadedLP(rest)
        self._lp.set_gains(gains)

    def solve(self, box: Box, seconds: Callable[[], float]) -> Solution | None:
        """None if HiGHS has nothing to propose."""
        self._lp.set_bounds((box.lower - self._origin)[self._free], (box.upper - self._origin)[self._free])
        if self._lp.solve(seconds):
            moves, duals = self._lp.solution()
            values = self._origin.astype(np.float64)
            values[self._free] += moves
            return Solution(values, self._centre + self._form.whole(duals))
        if (ray := self._lp.farkas_ray()) is not None:
            return Solution(None, self._form.whole(ray * 2.0 ** (self._form.shift + 20) / np.abs(ray).max()))
        return None

    def inverse_rows(self, columns: Longs) -> Iterator[Floats]:
        """Of the last solve's basis, for columns that it left fractional."""
        return self._lp.inverse_rows(np.searchsorted(self._free, columns))

    def objective(self, box: Box, seconds: Callable[[], float]) -> float:
        """The LP's value, but for a constant, in the units of the bounds. It only steers the branching."""
        self._lp.set_bounds((box.lower - self._origin)[self._free], (box.upper - self._origin)[self._free])
        return self._lp.objective if self._lp.solve(seconds) else -np.inf
