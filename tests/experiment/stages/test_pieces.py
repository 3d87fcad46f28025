import os
from pathlib import Path

import pytest

from setpack.experiment import layout
from setpack.experiment.datasets.generators import Recipe
from setpack.experiment.job_files import load_record
from setpack.experiment.provenance import method_fingerprint
from setpack.experiment.stages import pieces
from setpack.formats import binary
from setpack.methods.divided import DividedSolve

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
ROUND = f"state/{layout.DIVIDED}bitset.try-1"


@pytest.fixture
def job(tmp_path, monkeypatch):
    """The arguments that every job of a round shares. The cut gets no time to search, and so proves nothing."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("setpack.engine.long_runs.division.FIRST_SECONDS", 1e-9)
    binary.save(Recipe("pbp", 100, 240, 1, 0.05).generate(), "auction.npz")
    pieces.warm_up("bitset")
    method = {"base_method": "bitset", "options": {}, "time_limit": 0.5, "threads": 1, "pieces": 3}
    method["code_fingerprint"] = method_fingerprint("bitset", divided=True)
    return {"instance": "auction.npz", "folder": "state", "seed": 0, "method": method}


def one_round(job):
    pieces.cut_search(cut := f"{ROUND}/cut.json", **job)
    receipts = {name: f"{ROUND}/piece-{name}.json" for name in load_record(cut)["pieces"]}
    for name, receipt in receipts.items():
        pieces.solve_piece(receipt, piece=name, **job | {"method": job["method"] | {"time_limit": 60}})
    pieces.join_pieces("result.json", receipts=[cut, *receipts.values()], **job)
    return load_record("result.json"), list(receipts)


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
    assert Path("result.failed").exists()


def test_wall_time_counts_jobs_that_overlap_once_and_pauses_not_at_all():
    assert pieces.busy_seconds([(100, 103), (0, 2), (1, 5), (2, 3)]) == 8
