import hashlib
import json
import time
from pathlib import Path

import psutil
import pytest

from setpack import InputError
from setpack.experiment import layout
from setpack.experiment.datasets.pbp import generate_pbp
from setpack.experiment.job_files import load_record, save_record
from setpack.experiment.own_solver import OwnSolver
from setpack.experiment.planning import resources
from setpack.experiment.provenance import method_fingerprint
from setpack.experiment.run_data import load_run
from setpack.experiment.stages.check_results import verify_results
from setpack.experiment.stages.fetch import fetch_file
from setpack.experiment.stages.gather import gather_run
from setpack.experiment.stages.import_instance import import_instance
from setpack.experiment.stages.solve import solve_instance
from setpack.formats.registry import write
from setpack.methods import runner
from setpack.support.checksums import file_sha256

# Bids 1 and 2 share the only item, and bid 3 asks for nothing.
AUCTION = "1 3\n5 7 2\n2 1 2\n"


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bids.txt").write_text(AUCTION)


def imported(path="bids.txt"):
    import_instance("imported.json", path, {}, {path: file_sha256(path)})
    return load_record("imported.json")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({}, None),
        ({"winners": [1, 2]}, "both take item"),
        ({"winners": [9]}, "no bid"),
        ({"objective": 10, "bound": 10}, "add up to 9"),
        ({"bound": 8}, "below the allocation's own value"),
        ({"bound": 12}, "status is optimal"),
        ({"bound": None}, "damaged"),
        ({"status": "infeasible", "objective": None}, "cannot be right"),
        ({"instance_hash": "0"}, "another instance"),
    ],
)
def test_a_stored_result_is_checked_again_and_marked_for_retry_if_false(change, cause):
    facts = imported()
    result = {"status": "optimal", "winners": [2, 3], "objective": 9, "bound": 9}
    save_record("result.json", result | {"instance_hash": facts["instance_hash"]} | change)
    verify_results("verified.json", facts["canonical"], ["result.json"])
    rejected = load_record("verified.json")["rejected"]
    assert cause in rejected["result.json"] if cause else rejected == {}
    assert layout.failure_mark("result.json").exists() == bool(cause)


@pytest.mark.parametrize(("base_method", "status", "contradictions"), [("own", "error", 0), ("lp", "optimal", 1)])
def test_a_refuted_optimum_is_a_user_s_error_but_a_contradiction_of_ours(base_method, status, contradictions):
    save_record("hasty.json", {"status": "optimal", "objective": 7, "bound": 7})
    save_record("honest.json", {"status": "feasible", "objective": 9, "bound": 20})
    save_record("verified.json", {"rejected": {}})
    methods = {"hasty": {"base_method": base_method}, "honest": {"base_method": "own"}}
    planned = {
        "about": {"instance_hash": "0", "proven_optimal": None, "sense": "sell"},
        "runs": [{"method": label, "seed": 0, "result": f"{label}.json"} for label in methods],
        "verified": "verified.json",
        "artifact_facts": [],
    }
    outline = {"config": {"suite": "none", "seeds": [0]}, "methods": methods, "instances": {"bids": planned}}
    gather_run("current/run.json", outline | {"missing": [], "file_hashes": {}, "executables": []})
    run = load_run("current/run.json")
    assert [row["status"] for row in run["runs"]] == [status, "feasible"]
    assert len(run["contradictions"]) == contradictions
    assert "honest (seed 0) found 9" in (run["runs"][0]["error"] or run["contradictions"][0])


def test_a_file_edited_after_planning_is_not_filed_under_its_old_checksum():
    with pytest.raises(InputError, match="changed while the run was going"):
        import_instance("imported.json", "bids.txt", {}, {"bids.txt": hashlib.sha256(b"earlier").hexdigest()})


def test_code_edited_after_planning_is_not_filed_under_its_old_fingerprint():
    method = {"base_method": "highs", "code_fingerprint": "earlier", "options": {}, "time_limit": 5, "threads": 1}
    solve_instance("result.json", imported()["canonical"], 0, method)
    assert "code changed" in load_record("result.json")["error"]
    assert layout.failure_mark("result.json").exists()


def test_an_edited_public_file_is_reported_and_left_alone():
    fetch_file("fetched.json", "bids.txt", "0" * 64, None, [], None, offline=True)
    assert "no longer matches" in load_record("fetched.json")["reason"]
    assert Path("bids.txt").read_text() == AUCTION


def test_resources_grow_with_the_size_the_time_limit_and_each_retry():
    write(generate_pbp(500, 4000, 0.5, seed=0), "large.dat")
    small, large = (imported(path) for path in ("bids.txt", "large.dat"))
    short, long = {"time_limit": 10}, {"time_limit": 600}
    for need in (resources.memory_mb, resources.runtime_minutes):
        assert need(small, short) < need(small, long) < need(large, long) < need(large, long, 1) < need(large, long, 2)
    assert resources.runtime_minutes(small, long) > 1.5 * 10
    assert resources.memory_mb(small, short | {"memory_limit": 8000}) > 8000


def test_a_newer_run_format_is_refused():
    Path("run.json").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(InputError, match="upgrade setpack"):
        load_run("run.json")


# Two processes, each under the limit, that are over it together.
HOARDERS = """
import os, time
def solve(instance):
    yield [1]
    os.fork()
    hoard = b"x" * (200 << 20)
    time.sleep(60)
"""


def test_the_memory_limit_counts_a_solver_s_children_and_keeps_its_best_answer():
    Path("mine.py").write_text(HOARDERS)
    own = {"function": "mine.py:solve"}
    method = {"base_method": "own", "code_fingerprint": OwnSolver(**own).fingerprint(), "threads": 1}
    solve_instance(
        "result.json", imported()["canonical"], 0, method | {"time_limit": 50, "memory_limit": own_mb() + 330}, own
    )
    result = load_record("result.json")
    assert (result["status"], result["stop_reason"], result["objective"]) == ("feasible", "memory_limit", 7)
    assert not layout.failure_mark("result.json").exists()


def own_mb():
    """What a fork of this process starts with."""
    memory = psutil.Process().memory_info()
    return (memory.rss - getattr(memory, "shared", 0)) / 2**20


@pytest.mark.parametrize(("options", "status"), [({}, "feasible"), ({"buy": True}, "unknown")])
def test_a_method_that_grows_on_when_asked_to_stop_is_killed_and_that_is_no_error(monkeypatch, options, status):
    monkeypatch.setattr(runner, "solve", lambda *_, **__: [b"x" * (300 << 20), time.sleep(60)])
    import_instance("imported.json", "bids.txt", options, {"bids.txt": file_sha256("bids.txt")})
    method = {"base_method": "lp", "code_fingerprint": method_fingerprint("lp"), "options": {}, "threads": 1}
    solve_instance(
        "result.json", load_record("imported.json")["canonical"], 0, method | {"time_limit": 50, "memory_limit": 100}
    )
    result = load_record("result.json")
    assert (result["status"], result["stop_reason"]) == (status, "memory_limit")
    verify_results("verified.json", load_record("imported.json")["canonical"], ["result.json"])
    assert load_record("verified.json")["rejected"] == {}
