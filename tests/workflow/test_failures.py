"""What a run does when files are missing, solvers fail or lie, or the run itself is killed."""

import hashlib
import json
import os
import signal
import subprocess
import time

import pytest
import yaml

from setpack.experiment.history.ledger import History
from setpack.formats import binary
from tests.workflow.project import OWN_AUCTION, jobs, printing, solves

FIRST_BID = "def solve(instance, **limits):\n    return [0]\n"
CRASHES_ONCE = """
import os, pathlib
def solve(instance, **limits):
    if not pathlib.Path(os.environ["OUTSIDE"], "crashed").exists():
        pathlib.Path(os.environ["OUTSIDE"], "crashed").touch()
        os.abort()
    return [0]
"""
HASTY_METHOD = """
import dataclasses
from setpack.methods.method import Method
def solve(run, options):
    run.offer([1])
    run.prove()
METHOD = Method(options=dataclasses.make_dataclass("Options", []), solve=solve, prepare=lambda: None)
"""


def with_public_file(project):
    public = {"sha256": hashlib.sha256(OWN_AUCTION.encode()).hexdigest(), "best_known": 9, "proven_optimal": True}
    manifest = {"format_version": 1, "datasets": {"shared": {"credit": "nobody", "files": {"public.txt": public}}}}
    project.write("data/manifest.yaml", yaml.safe_dump(manifest))
    return project.configure(instances=["toy2", "public"], methods={"first": printing("1")}, mirror="mirror")


@pytest.mark.slow
def test_a_missing_file_is_reported_then_fetched_by_the_next_run_and_not_solved_once_edited(project):
    console = with_public_file(project).run()
    assert "public: could not be fetched" in console
    assert "save it as data/raw/shared/public.txt" in console
    assert "data/raw/shared/public.txt" in (project.folder / "reports/report.html").read_text()
    assert [row["instance"] for row in project.rows()] == ["toy2"]

    project.write("mirror/shared/public.txt", OWN_AUCTION)
    assert solves(project.run()) == {("public", "first", 0)}
    assert project.run_data()["missing"] == []
    assert "Nothing to be done" in project.run()

    project.write("data/raw/shared/public.txt", OWN_AUCTION.replace("7", "70"))
    console = project.run("--config", "strict=true", status=1)
    assert "data/raw/shared/public.txt no longer matches its checksum" in console
    assert not solves(console)


def test_a_misspelt_method_is_refused_before_any_job(project):
    console = project.configure(instances=["toy2"]).run("--config", "methods=hihgs", status=2)
    assert "did you mean 'highs'?" in console
    assert "Traceback" not in console
    assert not (project.folder / "data").exists()


def test_a_malformed_file_is_refused_with_its_line_and_the_rest_is_reported(project):
    project.configure(instances=["toy2", {"path": "cut.txt", "format": "orlib"}], methods=["highs"])
    project.write("cut.txt", OWN_AUCTION.replace("2 2 3", "2 2 x"))
    console = project.run(status=1)
    assert "setpack: error: cut.txt, line 4: " in console
    assert "Traceback" not in console
    assert project.optima() == {("toy2", "highs"): 32}
    assert project.run_data()["missing"][0]["remedy"] == "see logs/import/cut.log"


@pytest.mark.slow
def test_crashes_hangs_and_false_claims_become_error_rows_and_only_those_are_retried(project, outside):
    project.write("=own; $(touch injected).csv", 'bidder;price;items\nAna;1,500;A\nRui;2,250;"A|B"\n')
    project.write("steady.py", FIRST_BID)
    project.write("flaky.py", CRASHES_ONCE)
    methods = {
        "steady": {"function": "steady.py:solve"},
        "flaky": {"function": "flaky.py:solve"},
        "hung": {"command": ["sh", "-c", "sleep 60", "{instance}"], "time_limit": 0.1},
        "liar": printing("1 2"),
    }
    project.configure(instances=[{"path": "*.csv", "options": {"decimal": ","}}], methods=methods)
    console = project.run()
    assert "Errors (3)" in console
    rows = {row["method"]: row for row in project.rows()}
    assert [row["status"] for row in rows.values()] == ["feasible", "error", "error", "error"]
    assert rows["steady"]["objective"] == "1.5"
    assert rows["steady"]["instance"].startswith("'=own")
    assert "both take item" in rows["liar"]["error"]
    assert rows["liar"]["log"] in console and "both take item" in (project.folder / rows["liar"]["log"]).read_text()
    assert {"steady.py", "flaky.py"} <= set(project.run_data()["files"])
    assert not list(project.folder.rglob("injected"))

    project.configure(methods={label: methods[label] for label in ("steady", "flaky")})
    assert {method for _, method, _ in solves(project.run())} == {"flaky"}
    assert [row["status"] for row in project.rows()] == ["feasible", "feasible"]

    project.write("steady.py", FIRST_BID.replace("0", "1"))
    assert {method for _, method, _ in solves(project.run("-n"))} == {"steady"}


def test_a_contradiction_is_reported_and_fails_every_run(project):
    (project.code / "src/setpack/methods/lp.py").write_text(HASTY_METHOD)
    project.write("own.txt", OWN_AUCTION)
    project.configure(instances=["own.txt"], methods={"honest": printing("1 3"), "lp": None})
    contradiction = "own: lp (seed 0) gives the optimum 7.0, but honest (seed 0) "
    assert contradiction in project.run(status=1)
    assert contradiction in (project.folder / "reports/report.html").read_text()

    console = project.run(status=1)
    assert contradiction in console
    assert console.splitlines()[-1].startswith("Run 1 ")
    assert set(jobs(console)) == {"Recording"}
    assert len(History(project.folder).entries()) == 1


def kill_when(project, pattern, count=1):
    """Start a run, and `kill -9` it with its jobs once `count` files match."""
    process = project.start("--cores", "2", stdout=subprocess.DEVNULL, start_new_session=True)
    while len(list(project.folder.glob(pattern))) < count:
        assert process.poll() is None, f"the run ended before making {pattern}"
        time.sleep(0.005)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def assert_nothing_is_half_written(project):
    for path in project.folder.glob("data/processed/**/[!.]*.json"):
        assert json.loads(path.read_text())["format_version"] == 1
    for path in project.folder.glob("data/processed/instances/[!.]*.npz"):
        assert binary.load(path).n_bids > 0
    history = History(project.folder)
    assert all(history.files_of(entry) for entry in history.entries())


@pytest.mark.slow
def test_a_killed_run_resumes_with_no_finished_solve_redone(project):
    project.configure(instances=["toy2", "energy"], methods={"first": printing("1")}, seeds=[0, 1, 2])
    finished = {}
    for pattern, count in [
        ("data/processed/instances/*", 1),
        ("data/processed/results/*/*/seed-*.json", 2),
        ("reports/figures/*", 1),
        ("data/history/objects/*", 1),
    ]:
        kill_when(project, pattern, count)
        assert_nothing_is_half_written(project)
        assert project.results().items() >= finished.items()
        finished = project.results()

    project.run()
    assert project.results() == finished
    assert [row["status"] for row in project.rows()] == ["feasible"] * 6
    assert len(History(project.folder).entries()) == 1
    assert_nothing_is_half_written(project)
    assert not list(project.folder.rglob(".partial-*"))
