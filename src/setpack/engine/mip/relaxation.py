"""The LP relaxation, in which a bid may win in part."""

import math
from typing import NamedTuple

import numpy as np

from setpack.engine.mip import highs_backend
from setpack.engine.mip.child import Link, run_in_child
from setpack.engine.mip.model import PulpModel, build_model, is_within_tolerances
from setpack.engine.mip.settings import Settings, unsafe_settings
from setpack.engine.run import BaseRun
from setpack.model.bound import lagrangian_bound, without_noise
from setpack.model.formulation import Formulation
from setpack.support.arrays import Floats


class Relaxation(NamedTuple):
    """How much of each bid wins (or a program's columns), and each row's dual in weights.

    `bound` holds even where the LP is not `solved`.
    """

    fractions: Floats
    duals: Floats
    bound: float
    iterations: int
    solved: bool


def solve_relaxation(run: BaseRun, settings: Settings | None = None) -> Relaxation | None:
    """Solve the LP with HiGHS and tighten the run's bound. None if the run is over before HiGHS has anything."""
    if run.over:
        return None

    def job(link: Link) -> Relaxation:
        return _relax(build_model(run.problem, relaxed=True), link, settings or {})

    relaxation: Relaxation | None = run_in_child(run, highs_backend.NAME, job, highs_backend.GRACE)
    if relaxation is not None and (relaxation.bound > -math.inf or is_within_tolerances(run.problem)):
        run.rests_on_tolerance |= relaxation.bound == -math.inf
        run.tighten(relaxation.bound)
    return relaxation


def _relax(model: PulpModel, link: Link, settings: Settings) -> Relaxation:
    highs, formulation = highs_backend.load(model, link), model.formulation
    solved = highs_backend.run_to_the_end(highs, link, settings)
    solution, info = highs.getSolution(), highs.getInfo()
    values, row_duals = np.zeros(formulation.n_columns), np.zeros(formulation.n_rows)
    if solution.value_valid:
        values = np.nan_to_num(solution.col_value) * model.sizes
    if solution.dual_valid:
        np.add.at(
            row_duals, model.rows, -model.scale / model.divisors * np.nan_to_num(solution.row_dual).clip(-1e18, 1e18)
        )
    fractions, duals = values, row_duals
    if isinstance(formulation, Formulation):
        fractions, duals = np.zeros(formulation.problem.n_bids), np.zeros(formulation.problem.n_rows)
        fractions[formulation.bids] = values[: len(formulation.bids)].clip(0, 1)
        duals[formulation.sources] = row_duals[: len(formulation.sources)]
    ruled_out = highs_backend.found_no_award(highs) and not unsafe_settings(settings, highs_backend.HARMLESS)
    iterations = max(info.simplex_iteration_count, 0) + max(info.ipm_iteration_count, 0)
    return Relaxation(
        fractions,
        duals,
        -math.inf if ruled_out else without_noise(lagrangian_bound(formulation, row_duals).bound),
        iterations,
        solved,
    )
