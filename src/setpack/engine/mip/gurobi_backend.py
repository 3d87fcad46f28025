"""Gurobi beneath the PuLP model, for those who have it."""

from collections.abc import Mapping
from typing import Any

import pulp

from setpack.engine.mip.child import Link
from setpack.engine.mip.model import Model
from setpack.errors import InputError, SolverError, unknown_name
from setpack.support.arrays import Longs

try:
    import gurobipy
    from gurobipy import GRB
except ImportError:
    raise SolverError("Gurobi is not installed: `pip install gurobipy`, which needs a licence") from None

NAME = "Gurobi"
GRACE = 0.15

# Even with no gap, Gurobi passes over gains below the tenth digit.
_FINAL_MARGIN = 0.99e-10


def optimize(model: Model, link: Link, start: Longs, settings: Mapping[str, Any]) -> bool:
    # Leaving the block hands the licence back.
    with gurobipy.Env(params={"OutputFlag": 0}) as environment:
        solver = pulp.GUROBI(msg=False, env=environment)
        solver.buildSolverModel(model.lp)
        gurobi, variables = model.lp.solverModel, [variable.solverVar for variable in model.variables]
        ours = {"MIPGap": 0, "MIPGapAbs": 0, "Threads": link.threads, "Seed": link.seed % 2_000_000_000}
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
        if gurobi.SolCount:
            link.offer(model.winners(gurobi.getAttr("X", variables)))
        finished, bound = gurobi.Status == GRB.OPTIMAL, getattr(gurobi, "ObjBound", -GRB.INFINITY)
        link.tighten(model.bound(bound, _FINAL_MARGIN) if finished else model.bound(bound))
        return bool(finished and gurobi.MIPGap < 1e-9)


def _configure(gurobi: Any, settings: Mapping[str, Any]) -> None:
    known = [name for name in dir(GRB.Param) if name[0] != "_"]
    for name, value in settings.items():
        if name.lower() not in map(str.lower, known):
            raise unknown_name("Gurobi setting", name, known)
        try:
            gurobi.setParam(name, value)
        except (gurobipy.GurobiError, TypeError, ValueError):
            raise InputError(f"the Gurobi setting {name} cannot be {value!r}") from None
