"""HiGHS beneath the PuLP model."""

from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np
import pulp

from setpack.engine.mip.child import Link
from setpack.engine.mip.model import FINAL_MARGIN, Model
from setpack.errors import InputError, SolverError, unknown_name
from setpack.support.arrays import Longs

NAME = "HiGHS"
GRACE = 0.15

_Status = highspy.HighsModelStatus
_STOPPED_EARLY = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit, _Status.kIterationLimit)


def load(model: Model, link: Link, settings: Mapping[str, Any]) -> highspy.Highs:
    """The model's LP relaxation, ready to run."""
    solver = pulp.HiGHS(mip=False, msg=False, gapRel=0, gapAbs=0, threads=link.threads, random_seed=link.seed)
    solver.createAndConfigureSolver(model.lp)
    solver.buildSolverModel(model.lp)
    highs = model.lp.solverModel
    highs.setOptionValue("time_limit", link.start_solving())
    for name, value in settings.items():
        if highs.getOptionType(name)[0] != highspy.HighsStatus.kOk:
            raise unknown_name("HiGHS setting", name, (known for known in dir(highs.getOptions()) if known[0] != "_"))
        if highs.setOptionValue(name, str(value)) != highspy.HighsStatus.kOk:
            raise InputError(f"the HiGHS setting {name} cannot be {value!r}")
    return highs


def run_to_the_end(highs: highspy.Highs) -> bool:
    """Solve, and say whether HiGHS finished."""
    highs.run()
    status = highs.getModelStatus()
    if status != _Status.kOptimal and status not in _STOPPED_EARLY:
        raise SolverError(f"its status is {highs.modelStatusToString(status)!r}")
    return status == _Status.kOptimal


def optimize(model: Model, link: Link, start: Longs, settings: Mapping[str, Any]) -> bool:
    highs = load(model, link, settings)
    columns = np.arange(len(model.bids), dtype=np.int32)
    # PuLP would mark the columns one call at a time, which costs more than all the rest of building.
    highs.changeColsIntegrality(len(columns), columns, np.full(len(columns), highspy.HighsVarType.kInteger, np.uint8))
    if len(start):
        highs.setSolution(len(columns), columns, model.values(start))

    def report_progress(event: Any) -> None:
        link.count_nodes(event.data_out.mip_node_count)
        link.tighten(model.bound(event.data_out.mip_dual_bound))
        if link.cancelled:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(report_progress)
    highs.cbMipImprovingSolution.subscribe(lambda event: link.offer(model.winners(event.data_out.mip_solution)))
    finished = run_to_the_end(highs)
    info = highs.getInfo()
    link.count_nodes(info.mip_node_count)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        link.offer(model.winners(highs.getSolution().col_value))
    bound = info.mip_dual_bound
    link.tighten(model.bound(bound, FINAL_MARGIN) if finished else model.bound(bound))
    return finished and info.mip_gap < 1e-9
