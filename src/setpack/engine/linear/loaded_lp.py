"""A model's LP relaxation, kept loaded in HiGHS, so that other gains or bounds cost only a few pivots.

PuLP would pass it a column at a time, and cannot change it once it is loaded.
"""

import math
from collections.abc import Callable, Iterator

import highspy
import numpy as np

from setpack.model.model import Model
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Floats, Integers, Longs

# HiGHS's tolerances are absolute. Costs of this many bits stand far above them, and still far above rounding.
COST_BITS = 24
# HiGHS runs in this process, so it stops this often to let Ctrl-C and the clock be heard.
SLICE_SECONDS = 0.2

_Status = highspy.HighsModelStatus


class LoadedLP:
    """HiGHS sees each column from 0 to about 1, and each row with entries up to about 1."""

    def __init__(self, model: Model) -> None:
        self._highs, self._cost_scale = highspy.Highs(), 1.0
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")  # presolve cannot be paused
        self._column_scales = _power_of_two(np.maximum(model.column_upper, 1))
        entries, largest = model.units * self._column_scales[model.columns], np.ones(model.n_rows)
        np.maximum.at(largest, model.rows, np.abs(entries))
        self._row_scales = 1 / _power_of_two(largest)
        lower, upper = (
            np.where(np.abs(side) < UNLIMITED, side * self._row_scales, np.copysign(np.inf, side))
            for side in (model.row_lower, model.row_upper)
        )
        self._costs, self._lower, self._upper = np.zeros((3, model.n_columns))
        starts, entries = model.starts[:-1].astype(np.int32), entries * self._row_scales[model.rows]
        self._highs.addRows(model.n_rows, lower, upper, 0, np.zeros(model.n_rows, np.int32), [], [])
        self._highs.addCols(
            len(starts), self._costs, self._lower, self._upper, len(entries), starts, model.rows, entries
        )

    def set_gains(self, gains: Integers) -> None:
        costs = -gains.astype(np.float64) * self._column_scales
        self._cost_scale = 2.0 ** max(0, math.frexp(np.abs(costs).max(initial=0))[1] - COST_BITS)
        costs /= self._cost_scale
        columns = np.flatnonzero(costs != self._costs).astype(np.int32)
        self._highs.changeColsCost(len(columns), columns, costs[columns])
        self._costs = costs

    def set_bounds(self, lower: Longs, upper: Longs) -> None:
        before, self._lower, self._upper = (self._lower, self._upper), *(lower, upper) / self._column_scales
        columns = np.flatnonzero((self._lower != before[0]) | (self._upper != before[1])).astype(np.int32)
        self._highs.changeColsBounds(len(columns), columns, self._lower[columns], self._upper[columns])

    def solve(self, seconds: Callable[[], float]) -> bool:
        """Whether an optimum was found while there were `seconds` left."""
        self._status = _Status.kTimeLimit
        while self._status == _Status.kTimeLimit and (left := seconds()) > 0:
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + min(left, SLICE_SECONDS))
            self._highs.run()
            self._status = self._highs.getModelStatus()
        return self._status == _Status.kOptimal

    @property
    def objective(self) -> float:
        return -self._cost_scale * self._highs.getObjectiveValue()

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' duals, in the model's own units."""
        solution = self._highs.getSolution()
        return self._column_scales * solution.col_value, -self._cost_scale * self._row_scales * solution.row_dual

    def inverse_rows(self, columns: Longs) -> Iterator[Floats]:
        """For each of these columns that is basic, its row of the basis's inverse, in the model's own units."""
        _, basic = self._highs.getBasicVariables()
        for place in np.flatnonzero(np.isin(basic, columns)).tolist():
            yield self._column_scales[basic[place]] * self._row_scales * self._highs.getBasisInverseRow(place)[1]

    def farkas_ray(self) -> Floats | None:
        """Where the last solve found the LP infeasible, the multipliers that are meant to show it."""
        if self._status != _Status.kInfeasible:
            return None
        _, exists, ray = self._highs.getDualRay()
        return -self._row_scales * ray if exists and np.any(ray) else None


def _power_of_two(sizes: Longs | Floats) -> Floats:
    """The largest that each size reaches. Scaling by it rounds nothing."""
    return np.ldexp(1.0, np.frexp(sizes)[1] - 1)
