"""SCIP beneath the PuLP model. It searches on one thread."""

from difflib import get_close_matches
from typing import Any

import numpy as np
import pulp
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING

from setpack.engine.mip.child import Link
from setpack.engine.mip.model import PulpModel
from setpack.engine.mip.settings import Settings
from setpack.errors import InputError, SolverError
from setpack.model.model import BID, UNITS
from setpack.support.arrays import Longs

NAME = "SCIP"
GRACE = 0.15
HARMLESS = """
    limits/* randomization/* display/* timing/* memory/* heuristics/* branching/* nodeselection/* cutselection/*
    estimation/* conflict/enable misc/usesymmetry misc/allow*dualreds lp/*algorithm lp/pricing lp/threads
    presolving/*rounds presolving/maxrestarts presolving/donot* propagating/maxrounds* separating/max*rounds*
    separating/maxcuts* separating/*/freq separating/*/priority separating/*/expbackoff separating/*/maxbounddist
"""
CLIQUE_SEPARATOR = "bid-cliques"

# Two parts of SCIP prove wrong optima on large costs. Its scaling takes costs that agree to nine digits for equal, and
# its objective propagator compares totals to 1e-9, which is then less than their rounding error.
_LARGE_TOTAL_COST = 1e6
_FOR_LARGE_COSTS = {"misc/scaleobj": False, "propagating/pseudoobj/freq": -1, "propagating/pseudoobj/maxprerounds": 0}
# Any nearer to its epsilon of 1e-9, and SCIP proves wrong optima.
_TIGHT_TOLERANCE = 1e-7
# Its presolve spreads a shortfall's cost over the bids. Beyond this many times theirs, their own drown in the epsilon.
_WIDEST_COSTS = 1e7
_PLAIN_TREE = {
    "misc/usesymmetry": 0,
    "conflict/enable": False,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    # Strong branching solves many LPs that it does not count as nodes.
    "branching/pscost/priority": 1_000_000,
}


def load(model: PulpModel, link: Link, *, plain: bool = False) -> pyscipopt.Model:
    """`plain` leaves branch and bound alone: no presolve, cuts or heuristics."""
    pulp.SCIP_PY(msg=False, gapRel=0, gapAbs=0).buildSolverModel(model.lp)
    scip = model.lp.solverModel
    scip.setParams({"misc/catchctrlc": False, "randomization/randomseedshift": link.seed})
    if sum(map(abs, model.lp.objective.values())) > _LARGE_TOTAL_COST:
        scip.setParams(_FOR_LARGE_COSTS)
    if model.has_large_entries:
        scip.setParam("numerics/feastol", _TIGHT_TOLERANCE)
    of_bids = model.formulation.gains[np.isin(model.formulation.column_tags, (BID, UNITS))]
    if model.largest_cost > _WIDEST_COSTS * float(np.abs(of_bids).max(initial=0)) / model.scale > 0:
        link.withhold_bounds()
    if plain:
        for switch in (scip.setPresolve, scip.setSeparating, scip.setHeuristics):
            switch(SCIP_PARAMSETTING.OFF)
        scip.setParams(_PLAIN_TREE)
    return scip


def optimize(model: PulpModel, link: Link, start: Longs, settings: Settings) -> bool:
    scip = load(model, link)
    if len(start):
        solution = scip.createSol()
        for variable, value in zip(model.variables, model.values(start).tolist(), strict=True):
            solution[variable.solverVar] = value
        scip.addSol(solution)
    return explore(scip, model, link, settings)


def explore(scip: pyscipopt.Model, model: PulpModel, link: Link, settings: Settings) -> bool:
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
    if status in ("unbounded", "unknown"):
        raise SolverError(f"its status is {status!r}")
    link.count_nodes(scip.getNTotalNodes())
    if status in ("infeasible", "inforunbd"):  # every column is bounded
        link.rule_out()
        return True
    if scip.getNSols():
        offer_best()
    link.tighten((model.final_bound if status == "optimal" else model.bound)(scip.getDualbound()))
    return bool(status == "optimal")


def check_settings(settings: Settings) -> None:
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.includeSepa(pyscipopt.Sepa(), CLIQUE_SEPARATOR, "")
    _configure(scip, settings)


def _configure(scip: pyscipopt.Model, settings: Settings) -> None:
    for name, value in settings.items():
        try:
            scip.setParam(name, value)
        except KeyError:  # there are too many names to list them all
            nearest = get_close_matches(name, scip.getParams(), n=1, cutoff=0)[0]
            raise InputError(f"unknown SCIP setting {name!r}; did you mean {nearest!r}?") from None
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"the SCIP setting {name} cannot be {value!r}") from None
