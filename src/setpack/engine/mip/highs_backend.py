"""HiGHS beneath the PuLP model."""

from typing import Any

import highspy
import numpy as np
import pulp

from setpack.engine.mip.child import Link
from setpack.engine.mip.model import TIGHT_TOLERANCE, PulpModel
from setpack.engine.mip.settings import Settings
from setpack.errors import InputError, SolverError, unknown_name
from setpack.support.arrays import Longs

NAME = "HiGHS"
GRACE = 0.15
HARMLESS = """
    time_limit threads parallel random_seed presolve output_flag log_* mip_report_level mip_min_logging_interval
    mip_rel_gap mip_abs_gap mip_max_nodes mip_max_stall_nodes mip_max_leaves mip_max_improving_sols objective_target
    mip_heuristic_* mip_detect_symmetry mip_allow_restart mip_lp_age_limit mip_pool_* mip_pscost_minreliable
    simplex_*_strategy simplex_strategy
"""

_Status = highspy.HighsModelStatus
# Every column is bounded, so no model is unbounded.
_NO_AWARD = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_FAILED = (
    _Status.kLoadError,
    _Status.kModelError,
    _Status.kPresolveError,
    _Status.kSolveError,
    _Status.kPostsolveError,
    _Status.kNotset,
)


def check_settings(settings: Settings) -> None:
    highs = highspy.Highs()
    highs.silent()
    _configure(highs, {name: value for name, value in settings.items() if name != "log_file"})


def _configure(highs: highspy.Highs, settings: Settings) -> None:
    for name, value in settings.items():
        if highs.getOptionType(name)[0] != highspy.HighsStatus.kOk:
            raise unknown_name("HiGHS setting", name, (known for known in dir(highs.getOptions()) if known[0] != "_"))
        if highs.setOptionValue(name, str(value)) != highspy.HighsStatus.kOk:
            raise InputError(f"the HiGHS setting {name} cannot be {value!r}")


def load(model: PulpModel, link: Link) -> highspy.Highs:
    """The model's LP relaxation, ready to run."""
    solver = pulp.HiGHS(mip=False, msg=False, gapRel=0, gapAbs=0, threads=link.threads, random_seed=link.seed)
    solver.createAndConfigureSolver(model.lp)
    solver.buildSolverModel(model.lp)
    return model.lp.solverModel


def run_to_the_end(highs: highspy.Highs, link: Link, settings: Settings) -> bool:
    """Solve, and say whether HiGHS finished, with an optimum or with none."""
    _configure(highs, {"time_limit": link.start_solving(), **settings})
    highs.run()
    status = highs.getModelStatus()
    if status in _FAILED:
        raise SolverError(f"its status is {highs.modelStatusToString(status)!r}")
    return status == _Status.kOptimal or found_no_award(highs)


def found_no_award(highs: highspy.Highs) -> bool:
    return highs.getModelStatus() in _NO_AWARD


def optimize(model: PulpModel, link: Link, start: Longs, settings: Settings) -> bool:
    highs = load(model, link)
    columns = np.arange(len(model.variables), dtype=np.int32)
    # PuLP would mark the columns one call at a time, which costs more than all the rest of building.
    is_whole = np.array([variable.cat == pulp.LpInteger for variable in model.variables], np.uint8)
    highs.changeColsIntegrality(len(columns), columns, is_whole)
    if model.has_large_entries:
        _configure(highs, dict.fromkeys(["mip_feasibility_tolerance", "primal_feasibility_tolerance"], TIGHT_TOLERANCE))
    if len(start):
        highs.setSolution(len(columns), columns, model.values(start))

    def report_progress(event: Any) -> None:
        link.count_nodes(event.data_out.mip_node_count)
        link.tighten(model.bound(event.data_out.mip_dual_bound))
        if link.cancelled:
            event.interrupt()

    def take_hint(event: Any) -> None:
        if (winners := link.take_hint()) is not None:
            event.data_in.setSolution(model.values(winners))

    highs.cbMipUserSolution.subscribe(take_hint)
    highs.cbMipInterrupt.subscribe(report_progress)
    highs.cbMipImprovingSolution.subscribe(lambda event: link.offer(model.winners(event.data_out.mip_solution)))
    finished = run_to_the_end(highs, link, settings)
    info = highs.getInfo()
    link.count_nodes(info.mip_node_count)
    if found_no_award(highs):
        link.rule_out()
        return True
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        link.offer(model.winners(highs.getSolution().col_value))
    closed = finished and info.mip_gap < 1e-9
    link.tighten((model.final_bound if closed else model.bound)(info.mip_dual_bound))
    return closed
