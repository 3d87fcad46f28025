"""HiGHS, SCIP and CP-SAT through their own interfaces, with no gap allowed. Building their models is not timed.

Each returns the winners' positions, whether they are proved optimal, and the seconds taken.
"""

import time

import numpy as np


def rivals_by_item(problem):
    starts, bids = problem.by_item
    return [rivals.tolist() for rivals in np.split(bids, starts[1:-1]) if len(rivals) > 1]


def timed(solve):
    started = time.perf_counter()
    return solve(), time.perf_counter() - started


def highs(problem, time_limit, threads):
    import highspy

    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = problem.n_bids, problem.n_items
    model.col_cost_ = -problem.weights * float(problem.unit)
    model.col_lower_, model.col_upper_ = np.zeros(problem.n_bids), np.ones(problem.n_bids)
    model.row_lower_, model.row_upper_ = np.full(problem.n_items, -np.inf), np.ones(problem.n_items)
    model.a_matrix_.start_, model.a_matrix_.index_ = problem.bid_starts, problem.bid_items
    model.a_matrix_.value_ = np.ones(len(problem.bid_items))
    model.integrality_ = [highspy.HighsVarType.kInteger] * problem.n_bids
    solver = highspy.Highs()
    solver.silent()
    for name, value in {"mip_rel_gap": 0.0, "time_limit": time_limit, "threads": threads}.items():
        solver.setOptionValue(name, value)
    solver.passModel(model)
    _, seconds = timed(solver.run)
    found = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    winners = np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5).tolist() if found else []
    return winners, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal, seconds


def scip(problem, time_limit, threads):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    wins = [model.addVar(vtype="B", obj=price) for price in (problem.weights * float(problem.unit)).tolist()]
    for rivals in rivals_by_item(problem):
        model.addCons(pyscipopt.quicksum(wins[bid] for bid in rivals) <= 1)
    model.setMaximize()
    model.setParams({"limits/time": time_limit, "parallel/maxnthreads": threads})
    _, seconds = timed(model.optimize if threads == 1 else model.solveConcurrent)
    winners = [bid for bid, win in enumerate(wins) if model.getVal(win) > 0.5] if model.getNSols() else []
    return winners, model.getStatus() == "optimal", seconds


def cp_sat(problem, time_limit, threads):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    wins = [model.new_bool_var("") for _ in range(problem.n_bids)]
    for rivals in rivals_by_item(problem):
        model.add_at_most_one(wins[bid] for bid in rivals)
    model.maximize(cp_model.LinearExpr.weighted_sum(wins, problem.weights.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = time_limit, threads
    # At the default level a lone worker leaves at-most-one rows out of its LP, and has next to no bound.
    solver.parameters.linearization_level = 2
    status, seconds = timed(lambda: solver.solve(model))
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return [bid for bid, win in enumerate(wins) if found and solver.value(win)], status == cp_model.OPTIMAL, seconds


PEERS = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cp_sat}
