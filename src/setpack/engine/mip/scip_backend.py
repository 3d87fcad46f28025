"""SCIP beneath the PuLP model. It searches on one thread."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

import pulp
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING

from setpack.engine.mip.child import Link
from setpack.engine.mip.model import FINAL_MARGIN, Model
from setpack.errors import InputError, SolverError
from setpack.support.arrays import Longs

NAME = "SCIP"
GRACE = 0.15

# Two parts of SCIP prove wrong optima on large costs. Its scaling takes costs that agree to nine digits for equal, and
# its objective propagator compares totals to 1e-9, which is then less than their rounding error.
_LARGE_TOTAL_COST = 1e6
_FOR_LARGE_COSTS = {"misc/scaleobj": False, "propagating/pseudoobj/freq": -1, "propagating/pseudoobj/maxprerounds": 0}
_PLAIN_TREE = {
    "misc/usesymmetry": 0,
    "conflict/enable": False,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    # Strong branching solves many LPs that it does not count as nodes.
    "branching/pscost/priority": 1_000_000,
}


def load(model: Model, link: Link, *, plain: bool = False) -> pyscipopt.Model:
    """`plain` leaves branch and bound alone: no presolve, cuts or heuristics."""
    pulp.SCIP_PY(msg=False, gapRel=0, gapAbs=0).buildSolverModel(model.lp)
    scip = model.lp.solverModel
    scip.setParams({"misc/catchctrlc": False, "randomization/randomseedshift": link.seed})
    if -sum(model.lp.objective.values()) > _LARGE_TOTAL_COST:
        scip.setParams(_FOR_LARGE_COSTS)
    if plain:
        for switch in (scip.setPresolve, scip.setSeparating, scip.setHeuristics):
            switch(SCIP_PARAMSETTING.OFF)
        scip.setParams(_PLAIN_TREE)
    return scip


def optimize(model: Model, link: Link, start: Longs, settings: Mapping[str, Any]) -> bool:
    scip = load(model, link)
    if len(start):
        solution = scip.createSol()
        for column in model.values(start).nonzero()[0].tolist():
            solution[model.variables[column].solverVar] = 1
        scip.addSol(solution)
    return explore(scip, model, link, settings)


def explore(scip: pyscipopt.Model, model: Model, link: Link, settings: Mapping[str, Any]) -> bool:
    """Search a loaded model, and say whether the search was complete."""

    def offer_best() -> None:
        best = scip.getBestSol()
        link.offer(model.winners([scip.getSolVal(best, variable.solverVar) for variable in model.variables]))

    def report(_scip: Any, event: Any) -> None:
        link.count_nodes(scip.getNTotalNodes())
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            offer_best()
        elif scip.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
            link.tighten(model.bound(scip.getDualbound()))
            if link.cancelled:
                scip.interruptSolve()

    events = [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED, SCIP_EVENTTYPE.NODEFOCUSED]
    scip.attachEventHandlerCallback(report, events)
    _configure(scip, {"limits/time": link.start_solving(), **settings})
    scip.optimizeNogil()
    status = scip.getStatus()
    if status in ("infeasible", "unbounded", "inforunbd", "unknown"):
        raise SolverError(f"its status is {status!r}")
    link.count_nodes(scip.getNTotalNodes())
    if scip.getNSols():
        offer_best()
    bound = scip.getDualbound()
    link.tighten(model.bound(bound, FINAL_MARGIN) if status == "optimal" else model.bound(bound))
    return bool(status == "optimal")


def _configure(scip: pyscipopt.Model, settings: Mapping[str, Any]) -> None:
    for name, value in settings.items():
        try:
            scip.setParam(name, value)
        except KeyError:  # there are too many names to list them all
            nearest = get_close_matches(name, scip.getParams(), n=1, cutoff=0)[0]
            raise InputError(f"unknown SCIP setting {name!r}; did you mean {nearest!r}?") from None
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"the SCIP setting {name} cannot be {value!r}") from None
