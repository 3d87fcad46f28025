"""The LP relaxation, in which a bid may win in part."""

import math
from typing import NamedTuple

import highspy
import numpy as np

from setpack.engine.duality import LinearProgram
from setpack.engine.mip import highs_backend
from setpack.engine.mip.child import Link, run_in_child
from setpack.engine.mip.model import Model, build_model
from setpack.engine.mip.settings import Settings, doubtful
from setpack.engine.run import BaseRun
from setpack.support.arrays import Floats, row_of_each


class Relaxation(NamedTuple):
    """How much of each bid wins, and each row's dual in weights. `bound` holds even where the LP is not `solved`."""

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
    if relaxation is not None:
        run.tighten(relaxation.bound)
    return relaxation


def _relax(model: Model, link: Link, settings: Settings) -> Relaxation:
    highs = highs_backend.load(model, link)
    program = _as_loaded(highs, model.scale)
    solved = highs_backend.run_to_the_end(highs, link, settings)
    solution, info = highs.getSolution(), highs.getInfo()
    fractions, duals = np.zeros(model.problem.n_bids), np.zeros(model.problem.n_rows)
    if solution.value_valid:
        fractions[model.bids] = np.nan_to_num(solution.col_value[: len(model.bids)]).clip(0, 1)
    prices = np.zeros(len(program.least))
    if solution.dual_valid:
        prices = -model.scale * np.nan_to_num(solution.row_dual).clip(-1e18, 1e18)
        np.add.at(duals, model.rows, prices[: len(model.rows)])
    ruled_out = highs_backend.found_no_award(highs) and not doubtful(settings, highs_backend.HARMLESS)
    iterations = max(info.simplex_iteration_count, 0) + max(info.ipm_iteration_count, 0)
    return Relaxation(fractions, duals, -math.inf if ruled_out else program.bound(prices), iterations, solved)


def _as_loaded(highs: highspy.Highs, scale: float) -> LinearProgram:
    highs.ensureColwise()
    lp = highs.getLp()
    return LinearProgram(
        gains=-scale * np.array(lp.col_cost_),
        ceilings=np.array(lp.col_upper_),
        least=np.array(lp.row_lower_),
        most=np.array(lp.row_upper_),
        columns=row_of_each(np.array(lp.a_matrix_.start_)),
        rows=np.array(lp.a_matrix_.index_, np.int32),
        units=np.array(lp.a_matrix_.value_),
    )
