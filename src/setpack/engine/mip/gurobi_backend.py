"""Gurobi beneath the PuLP model, for those who have it."""

from typing import Any

import pulp

from setpack.engine.mip.child import Link
from setpack.engine.mip.model import TIGHT_TOLERANCE, PulpModel
from setpack.engine.mip.settings import Settings
from setpack.errors import InputError, SolverError, unknown_name
from setpack.support.arrays import Longs

try:
    import gurobipy
    from gurobipy import GRB
except ImportError:
    raise SolverError("Gurobi is not installed: `pip install gurobipy`, which needs a licence") from None

NAME = "Gurobi"
GRACE = 0.15
HARMLESS = """
    TimeLimit WorkLimit NodeLimit SolutionLimit SoftMemLimit BestObjStop BestBdStop MIPGap MIPGapAbs Threads Seed
    OutputFlag Log* MIPFocus Method NodeMethod Presolve PrePasses Aggregate Symmetry *Cuts CutPasses Heuristics RINS
    NoRelHeur* ImproveStart* VarBranch BranchDir NumericFocus IntegralityFocus Nodefile*
"""

# Even with no gap, Gurobi passes over gains below the tenth digit.
_FINAL_MARGIN = 0.99e-10


def optimize(model: PulpModel, link: Link, start: Longs, settings: Settings) -> bool:
    # Leaving the block hands the licence back.
    with gurobipy.Env(params={"OutputFlag": 0}) as environment:
        solver = pulp.GUROBI(msg=False, env=environment)
        solver.buildSolverModel(model.lp)
        gurobi, variables = model.lp.solverModel, [variable.solverVar for variable in model.variables]
        ours: dict[str, float] = {
            "MIPGap": 0,
            "MIPGapAbs": 0,
            "Threads": link.threads,
            "Seed": link.seed % 2_000_000_000,
        }
        if model.has_large_entries:
            ours |= dict.fromkeys(["IntFeasTol", "FeasibilityTol"], TIGHT_TOLERANCE)
        _configure(gurobi, {**ours, "TimeLimit": link.start_solving(), **settings})
        if len(start):
            gurobi.setAttr("Start", variables, model.values(start).tolist())

        def report(_gurobi: Any, where: int) -> None:
            if where == GRB.Callback.MIPSOL:
                link.offer(model.winners(gurobi.cbGetSolution(variables)))
            elif where == GRB.Callback.MIP:
                link.count_nodes(int(gurobi.cbGet(GRB.Callback.MIP_NODCNT)))
                link.tighten(model.bound(gurobi.cbGet(GRB.Callback.MIP_OBJBND)))
            if link.cancelled:
                gurobi.terminate()

        gurobi.optimize(report)
        link.count_nodes(int(gurobi.NodeCount))
        if gurobi.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):  # every column is bounded
            link.rule_out()
            return True
        if gurobi.SolCount:
            link.offer(model.winners(gurobi.getAttr("X", variables)))
        closed, bound = (
            gurobi.Status == GRB.OPTIMAL and gurobi.MIPGap < 1e-9,
            getattr(gurobi, "ObjBound", -GRB.INFINITY),
        )
        link.tighten(model.final_bound(bound, _FINAL_MARGIN) if closed else model.bound(bound))
        return bool(closed)


def check_settings(settings: Settings) -> None:
    """Only the names: trying the values would take a licence."""
    known = [name for name in dir(GRB.Param) if name[0] != "_"]
    for name in settings:
        if name.lower() not in map(str.lower, known):
            raise unknown_name("Gurobi setting", name, known)


def _configure(gurobi: Any, settings: Settings) -> None:
    for name, value in settings.items():
        try:
            gurobi.setParam(name, value)
        except (gurobipy.GurobiError, TypeError, ValueError):
            raise InputError(f"the Gurobi setting {name} cannot be {value!r}") from None
