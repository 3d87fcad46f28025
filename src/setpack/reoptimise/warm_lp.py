"""A market's LP relaxation, kept loaded: a variation changes costs and bounds, and needs only a few pivots."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import highspy
import numpy as np
import pulp

from setpack.auction.general import GeneralProblem
from setpack.engine.mip.model import COST_BITS, build_model
from setpack.support.arrays import Flags, Floats, Longs, row_of_each

# HiGHS runs in this process, so it stops this often to let Ctrl-C and the clock be heard.
SLICE_SECONDS = 0.2


class Relaxed(NamedTuple):
    """No award passes `bound`, less each positive reduced cost that it lacks and each negative one that it has."""

    bound: float
    fractions: Floats
    reduced_costs: Floats


class WarmLP:
    """A variation has the rows of `problem`, no other eligible bids, and fees of at least 0 for `charged` bidders."""

    def __init__(self, problem: GeneralProblem, charged: Flags) -> None:
        model = build_model(replace(problem, fees=charged.astype(np.int64)), relaxed=True)
        self._program = model.program
        solver = pulp.HiGHS(mip=False, msg=False, presolve="off")
        solver.createAndConfigureSolver(model.lp)
        solver.buildSolverModel(model.lp)
        self._highs: highspy.Highs = model.lp.solverModel
        self._highs.ensureColwise()
        lp = self._highs.getLp()
        starts = np.array(lp.a_matrix_.start_)
        self._columns, self._rows = row_of_each(starts), np.array(lp.a_matrix_.index_, np.int32)
        self._units = np.array(lp.a_matrix_.value_)
        self._least, self._most = np.array(lp.row_lower_), np.array(lp.row_upper_)
        self._ceilings = np.array(lp.col_upper_)
        self._loaded = np.full((3, lp.num_col_), np.nan)
        # What a column's sum and then a pairwise sum of doubles can be off by, as a share of the terms' sizes.
        self._error = np.finfo(float).eps * (np.diff(starts).max(initial=0) + 40)

    def solve(self, variation: GeneralProblem, forced: Longs, seconds: Callable[[], float]) -> Relaxed | None:
        """None unless HiGHS finds an optimum while there are `seconds` left."""
        program, n_bids = self._program, len(self._program.bids)
        gains = np.concatenate(
            [
                variation.weights[program.bids],
                -variation.fees[program.bidders],
                -variation.penalties[program.short_rows],
            ],
            dtype=np.float64,
        )
        floors, column_upper = np.zeros(len(gains)), self._ceilings.copy()
        floors[np.searchsorted(program.bids, forced)], column_upper[:n_bids] = 1, variation.eligible[program.bids]
        scale = 2.0 ** max(0, math.frexp(np.abs(gains).max())[1] - COST_BITS)
        self._load(-gains / scale, floors, column_upper)
        if not self._run(seconds):
            return None
        solution = self._highs.getSolution()
        prices = -scale * np.array(solution.row_dual)
        limits = np.where(prices > 0, self._most, self._least)
        prices, limits = (np.where(np.isfinite(limits), each, 0) for each in (prices, limits))
        # Any prices give a bound, so this one owes nothing to the solver's tolerances.
        charges = prices[self._rows] * self._units
        reduced_costs = gains - np.bincount(self._columns, charges, len(gains))
        errors = self._error * (np.abs(gains) + np.bincount(self._columns, np.abs(charges), len(gains)))
        terms = np.append(
            prices * limits, (reduced_costs + errors) * np.where(reduced_costs + errors > 0, column_upper, floors)
        )
        relaxed = Relaxed(terms.sum() + self._error * np.abs(terms).sum(), *np.zeros((2, variation.n_bids)))
        relaxed.fractions[program.bids] = solution.col_value[:n_bids]
        relaxed.reduced_costs[program.bids] = (reduced_costs + errors)[:n_bids]
        return relaxed

    def _load(self, costs: Floats, floors: Floats, column_upper: Floats) -> None:
        wanted = np.array([costs, floors, column_upper])
        differs, self._loaded = wanted != self._loaded, wanted
        if len(columns := np.flatnonzero(differs[0]).astype(np.int32)):
            self._highs.changeColsCost(len(columns), columns, costs[columns])
        if len(columns := np.flatnonzero(differs[1] | differs[2]).astype(np.int32)):
            self._highs.changeColsBounds(len(columns), columns, floors[columns], column_upper[columns])

    def _run(self, seconds: Callable[[], float]) -> bool:
        while (left := seconds()) > 0:
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + min(left, SLICE_SECONDS))
            self._highs.run()
            if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kTimeLimit:
                return status == highspy.HighsModelStatus.kOptimal
        return False
