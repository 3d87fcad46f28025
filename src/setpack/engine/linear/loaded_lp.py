"""A model's LP relaxation, kept loaded in HiGHS, so that other gains or bounds cost only a few pivots.

PuLP would pass it a column at a time, and cannot change it once it is loaded.
"""

import math
from collections.abc import Callable

import highspy
import numpy as np

from setpack.model.model import Model
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Floats, Longs

# HiGHS's tolerances are absolute. Costs of this many bits stand far above them, and still far above rounding.
COST_BITS = 24
# HiGHS runs in this process, so it stops this often to let Ctrl-C and the clock be heard.
SLICE_SECONDS = 0.2


class LoadedLP:
    def __init__(self, model: Model) -> None:
        self._highs, self._row_scales, self._scale = highspy.Highs(), model.row_scales, 1.0
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")  # presolve cannot be paused
        lower, upper = (
            np.where(np.abs(side) < UNLIMITED, side * self._row_scales, np.copysign(np.inf, side))
            for side in (model.row_lower, model.row_upper)
        )
        self._costs, self._lower, self._upper = np.zeros((3, model.n_columns))
        starts, entries = model.starts[:-1].astype(np.int32), model.units * self._row_scales[model.rows]
        self._highs.addRows(model.n_rows, lower, upper, 0, np.zeros(model.n_rows, np.int32), [], [])
        self._highs.addCols(
            len(starts), self._costs, self._lower, self._upper, len(entries), starts, model.rows, entries
        )

    def set_gains(self, gains: Longs) -> None:
        self._scale = 2.0 ** max(0, math.frexp(np.abs(gains).max(initial=0))[1] - COST_BITS)
        costs = -gains.astype(np.float64) / self._scale
        columns = np.flatnonzero(costs != self._costs).astype(np.int32)
        self._highs.changeColsCost(len(columns), columns, costs[columns])
        self._costs = costs

    def set_bounds(self, lower: Longs, upper: Longs) -> None:
        columns = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        self._lower, self._upper = lower.astype(np.float64), upper.astype(np.float64)
        self._highs.changeColsBounds(len(columns), columns, self._lower[columns], self._upper[columns])

    def solve(self, seconds: Callable[[], float]) -> bool:
        """Whether an optimum was found while there were `seconds` left."""
        while (left := seconds()) > 0:
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + min(left, SLICE_SECONDS))
            self._highs.run()
            if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kTimeLimit:
                return status == highspy.HighsModelStatus.kOptimal
        return False

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values, and the rows' duals in the model's own units."""
        solution = self._highs.getSolution()
        return np.array(solution.col_value), -self._scale * self._row_scales * np.array(solution.row_dual)
