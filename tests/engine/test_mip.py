"""The layer beneath the MIP methods: limits, stops, crashes, warm starts and duals."""

import os
import signal
import subprocess
import sys
import threading
import time

import highspy
import numpy as np
import psutil
import pytest

from setpack import SolverError, solve
from setpack.auction.modelling import packing_of
from setpack.engine.greedy import greedy_allocation
from setpack.engine.mip import cbc_backend, highs_backend, scip_backend
from setpack.engine.mip.child import run_in_child
from setpack.engine.mip.relaxation import solve_relaxation
from setpack.engine.mip.solve import solve_mip
from setpack.engine.run import Run
from setpack.examples import energy
from tests.oracles import random_auction
from tests.waiting import is_running, wait_until

MIP_METHODS = ["branch-and-bound", "branch-and-cut", "highs", "scip", "cbc"]


@pytest.fixture(scope="module")
def hard():
    return random_auction(0, 600, 300, "whole", bundle=8)


def children():
    return {child.pid for child in psutil.Process().children(recursive=True)}


@pytest.mark.parametrize("time_limit", [1e-6, 0.3])
@pytest.mark.parametrize("method", [*MIP_METHODS, "lp", "lagrangian"])
def test_a_time_limit_gives_an_allocation_and_a_bound_and_leaves_nothing(hard, method, time_limit, capfd):
    before = children()
    result = solve(hard, method, time_limit=time_limit)
    assert result.status == "feasible"
    other = solve(hard, "lagrangian", options={"max_iterations": 100})
    assert 0 < result.objective <= other.bound
    assert other.objective <= result.bound
    assert result.stop_reason == "time_limit" or (method in ("lp", "lagrangian") and time_limit > 0.1)
    assert children() <= before
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("method", MIP_METHODS)
def test_a_stop_ends_a_search_without_a_time_limit(hard, method):
    stop, heard = threading.Event(), []

    def stop_at_the_solvers_first_report(point):
        heard.append(point)
        if len(heard) == 2:
            stop.set()

    result = solve(hard, method, time_limit=None, stop=stop, progress=stop_at_the_solvers_first_report)
    assert result.stop_reason == "interrupted"
    assert 0 < result.objective < result.bound


def test_cbc_running_out_of_time_by_its_own_clock_is_a_time_limit():
    instance = random_auction(0, 200, 100, "whole", bundle=8)
    assert solve(instance, "cbc", options={"settings": {"seconds": 0.3}}).stop_reason == "time_limit"


def test_a_solver_without_an_allocation_says_that_greedy_stands_in(hard):
    assert "greedy" in solve(hard, "highs", time_limit=1e-6).steps[0]


@pytest.mark.parametrize("method", MIP_METHODS)
def test_a_solver_that_stops_early_is_never_below_greedy(hard, method):
    first_only = {"highs": {"mip_max_improving_sols": 1}, "cbc": {"maxSolutions": 1}}.get(
        method, {"limits/solutions": 1}
    )
    result = solve(hard, method, time_limit=1, options={"settings": first_only})
    assert result.objective >= hard.prices[greedy_allocation(packing_of(hard))].sum()


def test_what_a_job_reported_outlasts_its_hang():
    def job(link):
        link.count_nodes(3)
        link.tighten(6000)
        link.offer(np.array([5, 7]))
        time.sleep(100)

    run = Run(packing_of(energy()), nodes=0)
    run.on_change = lambda run: run.value and run.stop.set()
    assert run_in_child(run, "it", job, grace=0.01) is None
    assert (run.winners.tolist(), run.bound, run.nodes) == ([5, 7], 6000, 3)


@pytest.mark.parametrize(
    ("job", "cause"),
    [(lambda link: os.kill(os.getpid(), signal.SIGKILL), "it crashed"), (lambda link: 1 / 0, "ZeroDivisionError")],
)
def test_a_crash_is_a_solver_error(job, cause):
    with pytest.raises(SolverError, match=cause):
        run_in_child(Run(packing_of(energy())), "it", job, grace=0)


def test_cbc_and_its_files_do_not_outlive_a_killed_parent(tmp_path):
    code = "import setpack; from tests.oracles import random_auction\n"
    code += "setpack.solve(random_auction(0, 600, 300, 'whole', bundle=8), 'cbc', progress=lambda _: print(flush=True))"
    environment = os.environ | {"TMPDIR": str(tmp_path), "PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, env=environment) as parent:
        assert parent.stdout.read(2) == b"\n\n"  # the start, and CBC's first bound
        descendants = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert len(descendants) == 2
    wait_until(lambda: not any(map(is_running, descendants)))
    assert not list(tmp_path.iterdir())


def test_highs_solves_after_this_process_has_started_its_thread_pool():
    def use_highs_then_solve():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 3)
        highs.maximize(highs.addBinary())
        results.append(solve(random_auction(3, 40, 20, "whole", bundle=5), "highs", threads=2))
        highs.resetGlobalScheduler(True)

    results = []
    thread = threading.Thread(target=use_highs_then_solve)
    thread.start()
    thread.join()
    assert results[0].status == "optimal"


@pytest.mark.parametrize(
    ("solver", "first_allocation_only"),
    [
        (highs_backend, {"mip_rel_gap": 1e9}),
        (scip_backend, {"limits/solutions": 1}),
        (cbc_backend, {"maxNodes": 0, "heuristicsOnOff": False, "cutsOnOff": False, "strongBranching": 0}),
    ],
)
def test_a_solver_starts_from_the_allocation_that_it_is_given(solver, first_allocation_only, monkeypatch):
    instance = random_auction(3, 120, 60, "signed", bundle=6)
    start = list(solve(instance, "lagrangian").winner_positions)
    run, offers = Run(packing_of(instance)), []
    monkeypatch.setattr(run, "offer", lambda winners: (offers.append(winners), Run.offer(run, winners)))
    solve_mip(run, solver, start=start, settings=first_allocation_only)
    assert instance.prices[offers[1]].sum() >= instance.prices[start].sum()


def test_the_relaxations_duals_and_fractions_prove_each_other_optimal():
    problem = packing_of(random_auction(4, 80, 40, "real"))
    run = Run(problem)
    relaxation = solve_relaxation(run)
    assert relaxation.solved
    assert (relaxation.duals >= 0).all()
    assert run.bound == relaxation.bound == pytest.approx(problem.weights @ relaxation.fractions, rel=1e-9)
