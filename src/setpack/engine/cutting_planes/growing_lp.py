"""The LP of a set packing problem with cuts. It stays loaded in HiGHS, so a round of cuts costs only a few pivots."""

import highspy
import numpy as np
from numpy.random import Generator

from setpack.model.packing import Problem
from setpack.model.rows import Row
from setpack.support.arrays import Floats, Ints, Longs, starts_of

# Costs this large keep a unit of weight above HiGHS's tolerances, and its rounding errors below them.
LARGEST_COST = 1e6


class GrowingLP:
    """Its rows are the problem's items, and then `cuts`. Columns need no upper bound: every bid has an item."""

    def __init__(self, problem: Problem) -> None:
        self.cuts: list[Row] = []
        self._highs, self._n_items = highspy.Highs(), problem.n_items
        self._scale = max(1.0, problem.weights.max() / LARGEST_COST)
        highs, n_bids = self._highs, problem.n_bids
        highs.silent()
        highs.setOptionValue("presolve", "off")  # presolve cannot be paused
        highs.setOptionValue("threads", 1)
        highs.addVars(n_bids, np.zeros(n_bids), np.full(n_bids, np.inf))
        highs.changeColsCost(n_bids, np.arange(n_bids, dtype=np.int32), -problem.weights / self._scale)
        self._add_rows(*problem.by_item, np.ones(len(problem.bid_items)), np.ones(problem.n_items))

    def _add_rows(self, starts: Longs, bids: Ints, units: Floats, limits: Floats) -> None:
        self._highs.addRows(len(limits), np.full(len(limits), -np.inf), limits, len(bids), starts[:-1], bids, units)

    def add(self, cuts: list[Row]) -> None:
        starts, bids = starts_of(np.array([len(cut.bids) for cut in cuts])), np.concatenate([cut.bids for cut in cuts])
        units = np.concatenate([np.broadcast_to(cut.units, len(cut.bids)) for cut in cuts], dtype=float)
        self._add_rows(starts, bids.astype(np.int32), units, np.array([cut.upper for cut in cuts], float))
        self.cuts += cuts

    def solve(self, seconds: float) -> bool | None:
        """Whether an optimum was found; None if it needs more time."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        # HiGHS keeps one pool of workers for each calling thread, and refuses to run with a pool of another size.
        highs.resetGlobalScheduler(True)
        highs.run()
        highs.resetGlobalScheduler(True)
        status = highs.getModelStatus()
        return None if status == highspy.HighsModelStatus.kTimeLimit else status == highspy.HighsModelStatus.kOptimal

    def take_solution(self, rng: Generator, most_rows: int) -> tuple[Floats, Floats, list[Floats]]:
        """The bids' fractions, the rows' duals, and the basis inverse's rows for some fractional bids.

        Cuts that do not bind are dropped, here and from the LP.
        """
        highs, solution = self._highs, self._highs.getSolution()
        fractions, basic = np.array(solution.col_value).clip(0, 1), highs.getBasicVariables()[1]
        idle = np.array([cut.upper for cut in self.cuts]) - solution.row_value[self._n_items :] > 0.01
        kept = np.append(np.ones(self._n_items, np.bool_), ~idle)
        places = rng.permutation(np.flatnonzero((basic >= 0) & (np.abs(fractions[basic.clip(0)] - 0.5) < 0.45)))
        tableau = [highs.getBasisInverseRow(place)[1][kept] for place in places[:most_rows].tolist()]
        duals = -self._scale * np.array(solution.row_dual)[kept]
        highs.deleteRows(int(idle.sum()), np.flatnonzero(~kept).astype(np.int32))
        self.cuts = [cut for cut, is_idle in zip(self.cuts, idle, strict=True) if not is_idle]
        return fractions, duals, tableau
