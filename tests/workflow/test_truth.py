"""A run's results and its history agree, whatever happens to the project while it runs or afterwards."""

import json
import shutil
import subprocess

import psutil
import pytest

from setpack.experiment.history.ledger import History
from setpack.support.processes import processor_count
from tests.experiment.small_runs import damage
from tests.waiting import is_running, wait_until
from tests.workflow.project import OWN_AUCTION, REPOSITORY, Project, jobs, solves

# It answers at once, but for the seed 1, when it waits to be let go.
WAITS = (
    'cd $OUTSIDE; if [ "$2" = 1 ]; then echo $$ > pid; mv pid waiting; until [ -e go ]; do sleep 0.02; done; fi; echo 2'
)
WAITING = {"command": ["sh", "solver.sh", "{instance}", "{seed}"], "time_limit": 100}


@pytest.fixture
def project(tmp_path, outside):
    project = Project(tmp_path / "my project", REPOSITORY)
    project.outside = outside
    return project


def started(project, *flags):
    project.write("own.txt", OWN_AUCTION)
    project.write("solver.sh", WAITS)
    project.configure(instances=["own.txt"], methods={"mine": WAITING}, seeds=[0, 1])
    process = project.start(*flags, stdout=subprocess.PIPE)
    wait_until(lambda: process.poll() is not None or ((project.outside / "waiting").exists() and project.results()))
    return process


def stored(project, run="last"):
    history = History(project.folder)
    return {name: history.objects.path(key).read_text() for name, key in history.read(history.find(run)).inputs.items()}


def test_edits_during_a_run_reach_neither_its_results_nor_its_history_and_a_second_run_is_refused(project):
    process = started(project, "--cores", "2", "--resources", "processors=2")
    config = (project.folder / "config.yaml").read_text()
    second = project.command("run", "--config", "instances=toy2", status=2)
    assert f"another run is already going in this project (process {process.pid} " in second
    assert "another run" in project.command("clean", status=2)

    project.write("own.txt", OWN_AUCTION.replace("7", "70"))
    project.write("config.yaml", config + "# edited\n")
    project.write("solver.sh", WAITS.replace("echo 2", "echo 1"))
    (project.outside / "go").touch()
    project.finish(process)
    assert [(row["objective"], row["error"][:25]) for row in project.rows()] == [
        ("7.0", ""),
        ("", "solver.sh changed while t"),
    ]
    assert stored(project) == {"config.yaml": config, "own.txt": OWN_AUCTION, "solver.sh": WAITS}


def test_killing_snakemake_alone_ends_its_solves_and_the_next_run_needs_no_unlock(project):
    process = started(project, "--cores", "2", "--resources", "processors=2")
    finished, others = project.results(), psutil.Process(process.pid).children(recursive=True)
    assert int((project.outside / "waiting").read_text()) in [other.pid for other in others]
    process.kill()
    process.wait()
    wait_until(lambda: not any(map(is_running, others)))
    (project.outside / "go").touch()
    assert solves(project.run()) == {("own", "mine", 1)}
    assert project.results().items() > finished.items()


def test_no_more_solves_run_at_once_than_there_are_processors(project):
    counting = "cd $OUTSIDE; touch running-$$; sleep 0.2; ls running-* | wc -l >> counts; rm running-$$; echo 1"
    seeds = list(range(2 * processor_count() + 2))
    project.configure(
        instances=["toy2"], methods={"mine": {"command": ["sh", "-c", counting, "{instance}"]}}, seeds=seeds
    )
    project.command("run", "--cores", len(seeds))
    counts = list(map(int, (project.outside / "counts").read_text().split()))
    assert len(counts) == len(seeds) and max(counts) <= processor_count()


READER = "def solve(instance):\n    return [int(open('choice.txt').read())]\n"
OWN_RULE = """
rule count_rows:
    input: "reports/results.csv"
    output: "reports/count.txt"
    run: shell("wc -l < {input} > {output}")  # in a process that reads the Snakefile anew, as on a cluster
"""
BROKEN_RULE = """
rule broken:
    input: "reports/run.json"
    output: "x"
    log: "x.log"
    shell: "echo oops > {log}; false"
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A sale, a tender with side files, and a tender with no award, for a built-in method and two of the user's."""
    project = Project(tmp_path_factory.mktemp("finished") / "project", REPOSITORY)
    project.write("own.txt", OWN_AUCTION)
    project.write("quotes.csv", "bidder,items,price\nU,A,50\nV,B,61\nW,A,58\nX,B,70\nY,A|B,115\n")
    project.write("rules.yaml", "exclude: [U]\n")
    project.write("reader.py", READER)
    project.write("choice.txt", "0")
    tenders = [
        {"path": "quotes.csv", "options": {"buy": True, "rules": "rules.yaml"}},
        {"path": "quotes.csv", "name": "hopeless", "options": {"buy": True, "rules": {"max_winners": 0}}},
    ]
    methods = {"highs": None, "lagrangian": None, "reader": {"function": "reader.py:solve"}}
    project.console = project.configure(instances=["own.txt", *tenders], methods=methods).run()
    return project


@pytest.fixture
def copy(finished, tmp_path):
    return Project(shutil.copytree(finished.folder, tmp_path / "copy"), REPOSITORY)


def test_tenders_are_solved_by_the_methods_that_can(finished):
    outcomes = {(row["instance"], row["method"]): (row["status"], row["objective"]) for row in finished.rows()}
    assert outcomes["quotes", "highs"] == ("optimal", "115.0")
    assert outcomes["hopeless", "highs"] == ("infeasible", "")
    assert {outcomes[name, "reader"] for name in ("quotes", "hopeless")} == {("not_applicable", "")}
    assert stored(finished)["rules.yaml"] == "exclude: [U]\n"


def test_the_console_is_short_and_ends_with_the_summary_and_the_run_s_number(finished):
    lines = finished.console.splitlines()
    assert len(lines) < 30 and "Job " not in finished.console
    assert any(line.startswith("9/9 solves") for line in lines)
    assert any(line.split()[:2] == ["highs", "3"] for line in lines)
    assert lines[-1].startswith("Run 1 (") and lines[-1].endswith("5 results in reports/report.html")


def test_an_unlisted_file_that_a_solver_reads_is_stored_and_its_edit_re_solves(copy):
    assert stored(copy)["choice.txt"] == "0"
    copy.write("choice.txt", "1")
    assert solves(copy.run("-n")) == {("own", "reader", 0)}
    copy.command("restore", "1", "back")
    assert (copy.folder / "back/choice.txt").read_text() == "0"


def test_whatever_is_derived_mends_itself_and_so_does_the_history(copy):
    history, rows = History(copy.folder), copy.rows()
    for path in history.files_of(history.find("1")).values():
        damage(path)
    kept = [
        *copy.folder.glob("data/processed/store/*/highs-*/*/*"),
        *copy.folder.glob("data/processed/store/*/own-*/*/*"),
    ]
    derived = [path for path in copy.folder.glob("data/processed/**/*.*") if path not in kept and path.is_file()]
    for path in [*derived, copy.folder / "reports/report.html"]:
        if "snapshots" not in path.parts or path.name == "own.txt":
            path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert "was damaged, and is mended" in copy.run()
    same_times = [
        new["seconds"] == old["seconds"] for new, old in zip(copy.rows(), rows, strict=True) if old["seconds"]
    ]
    assert same_times == [True, False, True, True, True]
    assert [row["objective"] for row in copy.rows()] == [row["objective"] for row in rows]
    assert "are whole" in copy.command("runs", "--check")


def test_a_pulled_solve_is_not_repeated_unless_its_keys_differ_or_it_is_forced(finished, project):
    shutil.copytree(finished.folder, project.folder, ignore=shutil.ignore_patterns("data", "reports", ".snakemake"))
    project.command("pull", finished.folder)
    project.write("choice.txt", "1")
    project.configure(seeds=[0]).run("instances")
    assert {solve for solve in solves(project.run("-n")) if solve[0] == "own"} == {("own", "reader", 0)}
    assert len(solves(project.run("-n", "--forcerun", "solve_instance"))) == 9
    assert "4 results came from pulled runs" in project.run()
    assert [row for row in project.rows() if row["method"] != "reader"] == [
        row for row in finished.rows() if row["method"] != "reader"
    ]


def test_clean_removes_what_the_config_does_not_use_and_nothing_else(copy):
    def listing(folder):
        return {path for path in (copy.folder / folder).rglob("*") if path.is_file()}

    assert "Removed 0 files" in copy.command("clean")
    history, results = listing("data/history"), copy.results()
    copy.configure(instances=["own.txt"], methods=["highs"])
    assert "/lagrangian/" in copy.command("clean", "--dry-run") and copy.results() == results
    copy.command("clean")
    assert (len(copy.results()), len(listing("data/processed/instances")), listing("data/history")) == (1, 2, history)
    copy.run("instances")
    assert set(jobs(copy.run("-n"))) <= {"Verifying", "Gathering", "Writing", "Recording", "Done"}


def test_a_project_s_own_rule_runs_on_top_of_the_results_and_its_failure_is_shown(copy):
    copy.write(
        "rules.smk",
        OWN_RULE + BROKEN_RULE,
    )
    console = copy.run(status=1)
    assert "a job of the rule broken failed" in console and "oops" in console
    assert (copy.folder / "reports/count.txt").read_text().strip() == "10"
    assert "rules.smk" in json.loads((copy.folder / "reports/run.json").read_text())["files"]
    assert "Writing" not in jobs(copy.run(status=1))
