import hashlib
import json
import time
from pathlib import Path

import psutil
import pytest

from setpack import InputError, read
from setpack.experiment import layout
from setpack.experiment.job_files import load_record, save_record
from setpack.experiment.planning import resources
from setpack.experiment.planning.staleness import Staleness
from setpack.experiment.run_data import load_run
from setpack.experiment.stages.gather import gather
from setpack.experiment.stages.importing import read_snapshots
from setpack.experiment.stages.solve import solve_within_limits
from setpack.experiment.stages.verification import reject_false_results
from setpack.methods import runner
from tests.experiment.by_hand import imported, method_of, planned, run_script
from tests.workflow.project import printing

# Bids 1 and 2 share the only item, and bid 3 asks for nothing.
AUCTION = "1 3\n5 7 2\n2 1 2\n"
INSTANCE = layout.INSTANCE.format(instance="bids")


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bids.txt").write_text(AUCTION)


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
def test_a_stored_result_is_checked_again_and_leaves_the_store_if_false(change, cause):
    auction = read("bids.txt")
    result = {"status": "optimal", "winners": [2, 3], "objective": 9, "bound": 9, "stored_as": "stored.json"}
    save_record("stored.json", result := result | {"instance_hash": auction.content_hash()} | change)
    rejected = reject_false_results(auction, {"result.json": result})
    assert cause in rejected["result.json"] if cause else rejected == {}
    assert Path("stored.json").exists() != bool(cause)


@pytest.mark.parametrize(
    ("hasty", "status", "contradictions"), [(printing("2"), "error", 0), ({"method": "lp"}, "optimal", 1)]
)
def test_a_refuted_optimum_is_a_user_s_error_but_a_contradiction_of_ours(hasty, status, contradictions):
    plan = imported(instances=["bids.txt"], methods={"hasty": hasty, "honest": printing("2 3")})
    paths = [solve.path() for solve in plan.solves()]
    for method, path in zip(plan.methods, paths, strict=True):
        run_script("solve_instance", plan, instance=INSTANCE, method=method, output=path)
    save_record(paths[0], load_record(paths[0]) | {"status": "optimal", "objective": 7, "bound": 7})
    run = gather(plan, lambda *_: {})
    assert [row["status"] for row in run["runs"]] == [status, "optimal"]
    assert len(run["contradictions"]) == contradictions
    assert "honest (seed 0) gives the optimum 9" in (run["runs"][0]["error"] or run["contradictions"][0])
    assert [path in Staleness(plan).current for path in paths] == [status != "error", True]


def test_a_file_edited_after_planning_is_not_filed_under_its_old_checksum():
    with pytest.raises(InputError, match="changed while the run was going"):
        read_snapshots("bids.txt", {}, {"bids.txt": hashlib.sha256(b"earlier").hexdigest()})


def test_code_edited_after_planning_is_not_filed_under_its_old_fingerprint():
    result = solve_within_limits(read("bids.txt"), method_of({"method": "highs"}, code_fingerprint="earlier"), 0)
    assert result["status"] == "error" and "code changed" in result["error"]


def test_an_edited_public_file_is_reported_and_left_alone():
    public = Path("data/raw/emse/pb_100rnd0100.dat")
    public.parent.mkdir(parents=True)
    public.write_text(AUCTION)
    run_script("fetch_file", planned(instances=["pb_100rnd0100"]), instance="pb_100rnd0100", output="fetched.json")
    assert "no longer matches" in load_record("fetched.json")["reason"]
    assert public.read_text() == AUCTION


def test_resources_grow_with_the_size_the_time_limit_and_each_retry():
    small, large = {"bids": 3, "pairs": 2}, {"bids": 4000, "pairs": 10**6}
    short, long = (method_of({"method": "lp", "time_limit": seconds}) for seconds in (10, 600))
    for need in (resources.memory_mb, resources.runtime_minutes):
        assert need(small, short) < need(small, long) < need(large, long) < need(large, long, 1) < need(large, long, 2)
    assert resources.runtime_minutes(small, long) > 1.5 * 10
    assert resources.memory_mb(small, method_of({"method": "lp", "memory_limit": 8000})) > 8000


def test_names_in_paths_are_plain_and_distinct():
    names = ["pb_100rnd0100", "leilão", "cuts[k=3]", "=a; $(b)", "../up", "A", "a", "?", "!", "x" * 300]
    spelt = layout.path_names(names)
    assert [spelt[name] for name in names[:5]] == ["pb_100rnd0100", "leilão", "cuts_k_3", "a_b", "up"]
    assert len({name.casefold() for name in spelt.values()}) == len(names)
    assert max(map(len, spelt.values())) < 100


def test_a_newer_run_format_is_refused():
    Path("run.json").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(InputError, match="upgrade setpack"):
        load_run("run.json")


# Two processes, each under the limit, that are over it together.
HOARDERS = """
import os, time
def solve(instance, megabytes):
    yield [1]
    os.fork()
    hoard = b"x" * (megabytes << 20)
    time.sleep(60)
"""


def test_the_memory_limit_counts_a_solver_s_children_and_keeps_its_best_answer():
    Path("mine.py").write_text(HOARDERS)
    method = method_of(
        {
            "function": "mine.py:solve",
            "time_limit": 50,
            "memory_limit": own_mb() + 400,
            "options": {"megabytes": int(own_mb()) + 250},
        }
    )
    result = solve_within_limits(read("bids.txt"), method, 0)
    assert (result["status"], result["stop_reason"], result["objective"]) == ("feasible", "memory_limit", 7)


def own_mb():
    """What a fork of this process starts with."""
    memory = psutil.Process().memory_info()
    return (memory.rss - getattr(memory, "shared", 0)) / 2**20


@pytest.mark.parametrize(("options", "status"), [({}, "feasible"), ({"buy": True}, "unknown")])
def test_a_method_that_grows_on_when_asked_to_stop_is_killed_and_that_is_no_error(monkeypatch, options, status):
    monkeypatch.setattr(runner, "solve", lambda *_, **__: [b"x" * (300 << 20), time.sleep(60)])
    auction = read("bids.txt", **options)
    result = solve_within_limits(auction, method_of({"method": "lp", "time_limit": 50, "memory_limit": 100}), 0)
    assert (result["status"], result["stop_reason"]) == (status, "memory_limit")
    assert reject_false_results(auction, {"result": result | {"instance_hash": auction.content_hash()}}) == {}
