"""The LP relaxation, in which a bid may win in part."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from setpack.auction.problem import Problem
from setpack.engine.duality import dual_bound
from setpack.engine.mip import highs_backend
from setpack.engine.mip.child import Link, run_in_child
from setpack.engine.mip.model import build_model
from setpack.engine.run import Run
from setpack.support.arrays import Floats


class Relaxation(NamedTuple):
    """How much of each bid wins, and each item's dual in weights. `bound` holds even where the LP is not `solved`."""

    fractions: Floats
    duals: Floats
    bound: float
    iterations: int
    solved: bool


def solve_relaxation(run: Run, settings: Mapping[str, Any] | None = None) -> Relaxation | None:
    """Solve the LP with HiGHS and tighten the run's bound. None if the run is over before HiGHS has anything."""
    if run.over:
        return None
    relaxation: Relaxation | None = run_in_child(
        run, highs_backend.NAME, lambda link: _relax(run.problem, link, settings or {}), highs_backend.GRACE
    )
    if relaxation is not None:
        run.tighten(relaxation.bound)
    return relaxation


def _relax(problem: Problem, link: Link, settings: Mapping[str, Any]) -> Relaxation:
    model = build_model(problem, relaxed=True)
    highs = highs_backend.load(model, link, settings)
    solved = highs_backend.run_to_the_end(highs)
    solution = highs.getSolution()
    fractions, duals = np.zeros(problem.n_bids), np.zeros(problem.n_items)
    if solution.value_valid:
        fractions[model.bids] = np.nan_to_num(solution.col_value).clip(0, 1)
    if solution.dual_valid:
        duals[model.items] = (-model.scale * np.nan_to_num(solution.row_dual)).clip(0, problem.weights.max())
    info = highs.getInfo()
    iterations = max(info.simplex_iteration_count, 0) + max(info.ipm_iteration_count, 0)
    # The bound is worked out from the duals, so it owes nothing to the solver's tolerances.
    return Relaxation(fractions, duals, dual_bound(problem, duals), iterations, solved)
