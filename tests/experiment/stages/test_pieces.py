import os
import signal
from dataclasses import replace

import pytest

from setpack.experiment import layout
from setpack.experiment.execution.warm_up import DIVIDED, warm_up
from setpack.experiment.job_files import load_record
from setpack.experiment.planning.staleness import Staleness
from setpack.experiment.stages import pieces
from setpack.methods.divided import DividedSolve
from tests.experiment.by_hand import imported, run_script

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture
def job(tmp_path, monkeypatch):
    """A plan with one divided solve. The cut gets no time to search, and so proves nothing."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("setpack.engine.long_runs.division.FIRST_SECONDS", 1e-9)
    monkeypatch.setattr(signal, "signal", lambda *_: None)  # pytest keeps its own handlers
    warm_up("bitset" + DIVIDED)
    auction = {"generate": {"items": 100, "bids": 240, "density": 0.05, "seeds": 1}}
    return imported(instances=[auction], methods={"bitset": {"pieces": 3, "time_limit": 0.5}})


def one_round(plan):
    (solve,) = plan.solves()
    cut, shared = solve.path(layout.CUT), {"instance": solve.path(layout.INSTANCE), "method": solve.method}
    run_script("cut_search", plan, output=cut, **shared)
    patient = replace(plan.methods["bitset"], time_limit=60)
    vars(patient)["settings"] = plan.methods["bitset"].settings
    for piece in (names := load_record(cut)["pieces"]):
        output = solve.path(layout.PIECE, piece=piece)
        run_script(
            "solve_piece", replace(plan, methods={"bitset": patient}), cut=cut, piece=piece, output=output, **shared
        )
    run_script("join_pieces", plan, cut=cut, output=solve.path(), **shared)
    return load_record(solve.path()), names


def test_a_crashed_piece_costs_the_proof_and_the_next_round_solves_only_that_one(job, monkeypatch):
    solve_piece = DividedSolve.solve_piece
    with monkeypatch.context() as patch:
        patch.setattr(
            DividedSolve, "solve_piece", lambda *call: os._exit(9) if call[1] == "1-2" else solve_piece(*call)
        )
        partial, _ = one_round(job)
    assert (partial["status"], partial["details"]["open_pieces"]) == ("feasible", ["1-2"])
    assert partial["details"]["failed_jobs"] == ["piece-1-2: the solver crashed with exit status 9"]
    whole, solved = one_round(job)
    assert (whole["status"], solved, whole["details"]["failed_jobs"]) == ("optimal", ["1-2"], [])
    assert partial["objective"] <= whole["objective"] <= partial["bound"]


def test_a_cut_that_fails_gives_an_error_row_that_the_next_run_retries(job, monkeypatch):
    monkeypatch.setattr(DividedSolve, "cut", lambda *_: 1 / 0)
    result, solved = one_round(job)
    assert (result["status"], result["error"], solved) == ("error", "ZeroDivisionError: division by zero", [])
    assert next(job.solves()).path(layout.CUT) in Staleness(job).causes


def test_wall_time_counts_jobs_that_overlap_once_and_pauses_not_at_all():
    assert pieces.busy_seconds([(100, 103), (0, 2), (1, 5), (2, 3)]) == 8
