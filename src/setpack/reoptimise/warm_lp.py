"""A market's LP relaxation, kept loaded: a variation changes costs and bounds, and needs only a few pivots."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from setpack.engine.linear.loaded_lp import LoadedLP
from setpack.model.bound import lagrangian_bound
from setpack.model.formulation import Formulation
from setpack.model.general import GeneralProblem
from setpack.support.arrays import Flags, Floats, Longs


class Relaxed(NamedTuple):
    """No award passes `bound`, less each positive reduced cost that it lacks and each negative one that it has."""

    bound: float
    fractions: Floats
    reduced_costs: Floats


class WarmLP:
    """A variation has the rows of `problem`, no other eligible bids, and fees of at least 0 for `charged` bidders."""

    def __init__(self, problem: GeneralProblem, charged: Flags) -> None:
        self._formulation = Formulation.of(replace(problem, fees=charged.astype(np.int64)))
        self._lp = LoadedLP(self._formulation)

    def solve(self, variation: GeneralProblem, forced: Longs, seconds: Callable[[], float]) -> Relaxed | None:
        """None unless HiGHS finds an optimum while there are `seconds` left."""
        model, bids = self._formulation, self._formulation.bids
        gains = [variation.weights[bids], -variation.fees[model.bidders], -variation.penalties[model.short_rows]]
        model = replace(model, gains=np.concatenate(gains))
        lower, upper = np.zeros(model.n_columns, np.int64), model.column_upper.copy()
        lower[np.searchsorted(bids, forced)], upper[: len(bids)] = 1, variation.eligible[bids]
        self._lp.set_gains(model.gains)
        self._lp.set_bounds(lower, upper)
        if not self._lp.solve(seconds):
            return None
        values, duals = self._lp.solution()
        bound, reduced_costs = lagrangian_bound(model, duals, lower, upper)
        relaxed = Relaxed(bound, *np.zeros((2, variation.n_bids)))
        relaxed.fractions[bids], relaxed.reduced_costs[bids] = values[: len(bids)], reduced_costs[: len(bids)]
        return relaxed
