"""Other solvers through their own interfaces, with no gap allowed. Building their models is not timed.

Each takes a `PlainModel`, and returns its columns' values (None without any), whether they are proved optimal, its
bound on the cost, and the seconds taken.
"""

import os
import time

import numpy as np
from scipy import sparse


def timed(solve):
    started = time.perf_counter()
    return solve(), time.perf_counter() - started


def highs(plain, time_limit, threads):
    import highspy

    model, matrix = highspy.HighsLp(), plain.matrix.tocsc()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = plain.costs, np.zeros(len(plain.costs)), plain.ceilings
    model.row_lower_, model.row_upper_ = plain.least, plain.most
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    types = highspy.HighsVarType
    model.integrality_ = [types.kContinuous if kind == "C" else types.kInteger for kind in plain.kinds()]
    solver = highspy.Highs()
    solver.silent()
    for name, value in {"mip_rel_gap": 0.0, "time_limit": time_limit, "threads": threads}.items():
        solver.setOptionValue(name, value)
    solver.passModel(model)
    _, seconds = timed(solver.run)
    info = solver.getInfo()
    values = solver.getSolution().col_value if info.primal_solution_status == highspy.kSolutionStatusFeasible else None
    return values, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal, info.mip_dual_bound, seconds


def scip(plain, time_limit, threads):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    columns = [
        model.addVar(vtype=kind, ub=most, obj=cost)
        for kind, (cost, most) in zip(plain.kinds(), plain.columns(), strict=True)
    ]
    for members, units, least, most in plain.rows():
        total = pyscipopt.quicksum(unit * columns[member] for member, unit in zip(members, units, strict=True))
        model.addCons(pyscipopt.ExprCons(total, *(None if np.isinf(side) else side for side in (least, most))))
    model.setParams({"limits/time": time_limit, "parallel/maxnthreads": threads})
    _, seconds = timed(model.optimize if threads == 1 else model.solveConcurrent)
    values = [model.getVal(column) for column in columns] if model.getNSols() else None
    return values, model.getStatus() == "optimal", model.getDualbound(), seconds


def cp_sat(plain, time_limit, threads):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    columns = [model.new_int_var(0, int(most), "") for _, most in plain.columns()]
    for members, units, least, most in plain.rows():
        if least < 0 and most == 1 and set(units) == {1}:
            model.add_at_most_one(columns[member] for member in members)
        else:
            total = cp_model.LinearExpr.weighted_sum([columns[member] for member in members], list(map(int, units)))
            model.add_linear_constraint(total, int(max(least, -(2**53))), int(min(most, 2**53)))
    model.minimize(cp_model.LinearExpr.weighted_sum(columns, np.rint(plain.costs / plain.step).astype(int).tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = time_limit, threads
    # At the default level a lone worker leaves at-most-one rows out of its LP, and has next to no bound.
    solver.parameters.linearization_level = 2
    status, seconds = timed(lambda: solver.solve(model))
    values = list(map(solver.value, columns)) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return values, status == cp_model.OPTIMAL, solver.best_objective_bound * plain.step if values else -np.inf, seconds


def gurobi(plain, time_limit, threads):
    """The licence that comes with `pip install gurobipy` takes 2,000 rows and columns, and no more."""
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.Model(env=environment) as model:
        columns = model.addMVar(len(plain.costs), ub=plain.ceilings, obj=plain.costs, vtype="I")
        equal = plain.least == plain.most
        for rows, sense, sides in (
            (equal, "=", plain.most),
            (np.isfinite(plain.most) & ~equal, "<", plain.most),
            (np.isfinite(plain.least) & ~equal, ">", plain.least),
        ):
            model.addMConstr(plain.matrix[rows], columns, sense, sides[rows])
        model.Params.MIPGap, model.Params.TimeLimit, model.Params.Threads = 0, time_limit, threads
        model.update()
        try:
            _, seconds = timed(model.optimize)
        except gurobipy.GurobiError:
            return None, False, -np.inf, time_limit
        return columns.X if model.SolCount else None, model.Status == gurobipy.GRB.OPTIMAL, model.ObjBound, seconds


def chils(plain, time_limit, threads):
    """Langedal and others' local search for weighted independent set. It takes plain set packing, and has no bound."""
    os.environ["OMP_NUM_THREADS"] = str(threads)
    from chils import CHILS

    solver, weights = CHILS(), np.rint(-plain.costs / plain.step).astype(int).clip(0)
    for weight in weights.tolist():
        solver.add_vertex(weight)
    for first, second in zip(*sparse.triu(plain.matrix.T @ plain.matrix, 1).nonzero(), strict=True):
        solver.add_edge(int(first), int(second))
    _, seconds = timed(lambda: solver.run_full(time_limit, 16, 0))
    return [solver.get_solution_vertex_configuration(bid) for bid in range(len(weights))], False, -np.inf, seconds


PEERS = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cp_sat, "Gurobi": gurobi, "CHILS": chils}
