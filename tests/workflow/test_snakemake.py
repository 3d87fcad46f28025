"""What a Snakemake user expects of any workflow, tried with `snakemake` itself in a project from `setpack init`."""

import json
import re
import shlex
import shutil
import signal
import subprocess
import sys

import pytest

from setpack.experiment import layout
from setpack.experiment.history.ledger import History
from setpack.graph.store import load_cliques
from tests.waiting import wait_until
from tests.workflow.project import OPTIMA, OWN_AUCTION, REPOSITORY, Project, environment, jobs, printing, solves

EVERY_SOLVE = {(name, method, 0) for name in ("energy", "own") for method in ("branch-and-cut", "first")}
# It answers at once, but for the seed 1, when it never does.
STUCK = {
    "command": ["sh", "-c", "if [ $1 = 1 ]; then sleep 600; fi; echo 1", "{instance}", "{seed}"],
    "time_limit": 600,
}


def new_project(folder):
    project = Project(folder, REPOSITORY).init()
    project.write("own.txt", OWN_AUCTION)
    return project.configure(instances=["energy", "own.txt"], methods={"branch-and-cut": None, "first": printing("1")})


@pytest.fixture
def fresh(tmp_path):
    return new_project(tmp_path / "my project")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = new_project(tmp_path_factory.mktemp("finished") / "project")
    project.console = project.run("--printshellcmds")
    return project


@pytest.fixture
def copy(finished, tmp_path):
    return Project(shutil.copytree(finished.folder, tmp_path / "copy"), REPOSITORY)


def test_a_clone_has_the_folders_of_a_workflow():
    if not (REPOSITORY / ".git").exists():
        pytest.skip("needs a clone")
    tracked = subprocess.check_output(["git", "ls-files"], cwd=REPOSITORY, text=True).splitlines()
    for folder in ("workflow/scripts/", "data/raw/", "data/processed/", "reports/", "tests/"):
        assert any(path.startswith(folder) for path in tracked), folder


def test_the_whole_graph_is_known_before_anything_has_run(fresh):
    assert solves(fresh.run("-n")) == EVERY_SOLVE
    assert fresh.run("--dag").count('label = "solve_instance') == 4
    assert all(f'"{rule}"' in fresh.run("--rulegraph") for rule in ("list_cliques", "solve_instance"))
    assert not (fresh.folder / "data").exists()


def test_the_manual_shows_the_rules_that_snakemake_draws(fresh):
    fresh.configure(instances=["energy", "pb_100rnd0100"], mirror="mirror", methods=["branch-and-cut"])
    fresh.write("mirror/emse/pb_100rnd0100.dat", "")
    drawn = set(re.findall(r'label = "(\w+)"', fresh.run("--rulegraph", "dot", "all")))
    assert set(re.findall(r">(\w+)</text>", (REPOSITORY / "docs/images/rules.svg").read_text())) == drawn


def test_until_stops_at_the_rule_and_files_go_by_name(fresh):
    assert "Solving" not in jobs(fresh.run("--until", "list_cliques"))
    assert len(load_cliques(fresh.folder / "data/processed/cliques/energy.npz")) == 6
    assert solves(fresh.run("--until", "solve_instance")) == EVERY_SOLVE
    result = json.loads((fresh.folder / "data/processed/results/energy/branch-and-cut/seed-0.json").read_text())
    assert result["objective"] == OPTIMA["energy"]
    assert "optimal" in (fresh.folder / "logs/solve/energy/branch-and-cut/seed-0.log").read_text()
    assert not (fresh.folder / "reports").exists()


def test_one_file_can_be_asked_for_and_is_never_out_of_date(fresh):
    assert solves(fresh.run("data/processed/results/own/first/seed-0.json")) == {("own", "first", 0)}
    assert not (fresh.folder / "data/processed/instances/energy.npz").exists()
    fresh.configure(methods={"first": printing("1")}).run("reports/tables/summary.tex")
    fresh.configure(methods={"second": printing("2")}).run("reports/tables/summary.tex")
    assert "second" in (fresh.folder / "reports/tables/summary.tex").read_text()


def test_the_report_s_files_are_the_rule_s_outputs(finished):
    written = {str(path.relative_to(finished.folder / "reports")) for path in finished.folder.glob("reports/*/[!.]*")}
    assert written == set(layout.REPORT_PARTS)


def test_a_job_s_script_runs_by_hand_with_plain_python(finished, copy):
    line = next(
        line for line in finished.console.splitlines() if "--method branch-and-cut --seed" in line and "energy" in line
    )
    words = shlex.split(line.partition(" --reuse")[0])
    script = words[next(place for place, word in enumerate(words) if word.endswith("solve_instance.py")) :]
    subprocess.run([sys.executable, *script, "--output", "mine.json"], cwd=copy.folder, env=environment(), check=True)
    assert json.loads((copy.folder / "mine.json").read_text())["objective"] == OPTIMA["energy"]
    rules = re.findall(r'script\("(\w+)"', "".join(path.read_text() for path in REPOSITORY.glob("workflow/rules/*")))
    assert sorted(rules) == sorted(path.stem for path in REPOSITORY.glob("workflow/scripts/*.py"))


def test_the_run_after_delete_all_output_gives_the_same_results(copy):
    before = copy.rows()
    copy.run("--delete-all-output")
    assert not copy.results() and not (copy.folder / "reports/report.html").exists()
    copy.run()
    assert copy.rows() == before


def test_directory_shows_the_summary_and_the_errors(copy, tmp_path):
    copy.configure(methods={"branch-and-cut": None, "liar": printing("1 2")})
    elsewhere = Project(tmp_path / "elsewhere", REPOSITORY).init()
    console = elsewhere.run("--directory", str(copy.folder))
    assert "Errors (2)" in console and "(see logs/solve/own/liar/seed-0.log)" in console
    assert re.search(r"^branch-and-cut +2 ", console, re.MULTILINE)
    assert console.splitlines()[-1].startswith("Run 2 (")


def stopped(project, how, *flags):
    project.configure(instances=["own.txt"], methods={"mine": STUCK}, seeds=[0, 1])
    process = project.start("--cores", "2", "--resources", "processors=2", *flags, stdout=-1, start_new_session=True)
    wait_until(
        lambda: (
            process.poll() is not None
            or (project.results() and len(list(project.folder.glob("logs/solve/*/*/*"))) == 2)
        ),
        120,
    )
    subprocess.run(["kill", f"-{how.value}", "--", f"-{process.pid}"], check=True)
    return process.communicate()[0]


def test_a_dead_run_leaves_no_lock_in_a_database(fresh):
    stopped(fresh, signal.SIGKILL, "--persistence-backend", "db")
    fresh.configure(seeds=[0]).run("--persistence-backend", "db")
    assert [row["status"] for row in fresh.rows()] == ["feasible"]


def test_a_study_that_was_stopped_is_reported_with_what_is_missing(fresh):
    assert "Interrupted. Finished solves are kept" in stopped(fresh, signal.SIGINT)
    console = fresh.run("report_so_far")
    assert not solves(console) and "The run has not finished" in console
    assert [(row["status"], row["stop_reason"]) for row in fresh.rows()] == [
        ("feasible", "finished"),
        ("error", "unfinished"),
    ]
    assert "The study has not finished: 1 of 2 runs are missing" in (fresh.folder / "reports/report.html").read_text()
    assert not History(fresh.folder).entries()
    assert solves(fresh.run("-n")) == {("own", "mine", 1)}


def test_a_job_that_fails_for_good_leaves_a_report_of_the_others(copy):
    copy.configure(seeds=[0, 1], methods={"first": printing("1")})
    copy.write("logs/solve/own/first/seed-1.log/in the way", "")
    console = copy.run(status=1)
    assert [row["stop_reason"] for row in copy.rows()] == ["finished"] * 3 + ["unfinished"]
    assert "It has 3 results in reports/report.html" in console


PARENT = """
import setpack

configfile: "config.yaml"

module auctions:
    snakefile: setpack.snakefile()
    config: config["auctions"]
    prefix: "study"

use rule * from auctions as auctions_*

rule count:
    default_target: True
    input: "study/reports/results.csv"
    output: "count.txt"
    shell: "wc -l < {input} > {output}"
"""


@pytest.mark.slow
def test_it_is_a_module_of_another_workflow(tmp_path):
    parent = Project(tmp_path / "parent", REPOSITORY)
    parent.write("Snakefile", PARENT)
    for seeds, lines in (([0], "2"), ([0, 1], "3")):
        study = {"suite": "none", "instances": ["toy2"], "methods": ["lagrangian"], "seeds": seeds}
        parent.write("config.yaml", json.dumps({"samples": ["a"], "auctions": study}))
        assert solves(parent.run()) == {("toy2", "lagrangian", seeds[-1])}
        assert (parent.folder / "count.txt").read_text().strip() == lines
    assert not jobs(parent.run("-n"))
    parent.run("auctions_all")
    assert len(History(parent.folder).entries()) == 1


def test_lint_complains_of_nothing_but_conda(fresh):
    titles = set(re.findall(r"^    \* (.+):$", fresh.run("--lint", "text", status=1), re.MULTILINE))
    assert titles == {"Specify a conda environment or container for each rule."}


@pytest.mark.slow
def test_asking_about_a_workflow_leaves_a_live_run_alone(fresh):
    fresh.configure(instances=["own.txt"], methods={"mine": STUCK}, seeds=[1])
    with fresh.start("--cores", "1", stdout=-1) as process:
        wait_until(lambda: any(fresh.folder.glob("logs/solve/*/*/*")), 120)
        plan = (fresh.folder / layout.PLAN).read_bytes()
        assert "solve_instance" in fresh.run("--list-rules")
        assert solves(fresh.run("-n", "--config", "seeds=5")) == {("own", "mine", 5)}
        assert (fresh.folder / layout.PLAN).read_bytes() == plan
        process.kill()


def test_the_logger_plugin_gives_way_to_snakemake_s_own_messages_when_asked(finished):
    assert "Job stats" in finished.console and "4/4 solves" in finished.console
