"""After a full run, each change redoes what depends on it and nothing else."""

import os
import shutil
import subprocess
import sys
import time
from itertools import product

import pytest

from setpack.experiment.history.ledger import History
from setpack.experiment.run_data import COLUMNS
from tests.workflow.project import OPTIMA, OWN_AUCTION, Project, copy_repository, environment, jobs, solves

INSTANCES = ("energy", "own")
METHODS = {"lagrangian": None, "branch-and-cut": None, "highs": None}
SHARED_WORK = {"Building", "Listing the maximal"}
REPORTING = {"Gathering", "Writing", "Recording", "Done"}
REPORT_ALONE = REPORTING - {"Gathering"}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    root = tmp_path_factory.mktemp("finished")
    project = Project(root / "project", copy_repository(root / "code"))
    project.configure(instances=["energy", "bids/*.txt"], methods=METHODS).write("bids/own.txt", OWN_AUCTION)
    project.console = project.run()
    return project


@pytest.fixture
def project(finished, tmp_path):
    """A copy, in another place, of the finished project and of its code."""
    shutil.copytree(finished.folder.parent, tmp_path, dirs_exist_ok=True)
    return Project(tmp_path / "project", tmp_path / "code")


def planned(project):
    """A dry run, once changed files have been imported: only then is it known which results the store has."""
    project.run("instances")
    return project.run("-n")


def test_a_run_does_each_job_once_and_records_where_its_results_came_from(finished):
    assert solves(finished.console) == set(product(INSTANCES, METHODS, [0]))
    assert [jobs(finished.console)[kind] for kind in SHARED_WORK] == [2, 2]
    assert finished.optima().items() >= {((name, "branch-and-cut"), OPTIMA[name]) for name in INSTANCES}
    row = next(row for row in finished.rows() if (row["instance"], row["method"]) == ("energy", "highs"))
    assert tuple(row) == COLUMNS
    assert row["objective"] == "296.65"
    assert all(row[key] for key in ("instance_hash", "code_fingerprint", "options", "seed", "host", "cpu"))
    assert "highspy" in row["versions"]
    assert "pyscipopt" not in row["versions"]
    assert finished.run_data()["instances"]["energy"]["cliques"] == 6
    assert finished.run_data()["files"] == ["config.yaml", "data/raw/example/energy.txt", "bids/own.txt"]


def test_touching_every_file_and_reinstalling_the_same_code_redoes_nothing(project):
    project.code = copy_repository(project.code.with_name("reinstalled"))
    # Inputs end up newer than all that was made from them.
    paths = sorted(project.folder.rglob("*"), key=lambda path: -path.stat().st_mtime)
    for order, path in enumerate([*paths, *project.code.rglob("*")]):
        os.utime(path, (time.time() - 100 + order / 100,) * 2)
    assert "Nothing to be done" in project.run()


def test_an_edit_to_the_lagrangian_re_solves_only_the_lagrangian(project):
    project.edit_code("src/setpack/engine/subgradient.py")
    assert "lagrangian: 2 solves, because setpack/engine/subgradient.py changed" in project.command("status")
    console = project.run("-n")
    assert solves(console) == set(product(INSTANCES, ["lagrangian"], [0]))
    assert not SHARED_WORK & set(jobs(console))


def test_an_option_re_solves_its_method_and_a_seed_only_adds_solves(project):
    project.configure(methods=METHODS | {"branch-and-cut": {"options": {"cuts": "most-violated"}}}, seeds=[0, 7])
    console = project.run("-n")
    assert solves(console) == {*product(INSTANCES, ["branch-and-cut"], [0]), *product(INSTANCES, METHODS, [7])}
    assert not SHARED_WORK & set(jobs(console))


def test_a_new_solver_version_re_solves_only_the_methods_above_it(project):
    metadata = project.code / "src/highspy-99.0.dist-info/METADATA"
    metadata.parent.mkdir()
    metadata.write_text("Name: highspy\nVersion: 99.0\n")
    assert solves(project.run("-n")) == set(product(INSTANCES, ["highs"], [0]))


def test_a_changed_instance_and_an_added_one_are_the_only_ones_solved(project):
    project.write("bids/own.txt", OWN_AUCTION.replace("7", "8"))
    project.write("bids/added.txt", OWN_AUCTION.replace("7", "10"))
    console = planned(project)
    assert solves(console) == set(product(["own", "added"], METHODS, [0]))
    assert jobs(console)["Building"] == 2


def test_edits_to_a_reader_a_rule_or_a_file_s_layout_re_solve_nothing(project):
    project.edit_code("src/setpack/formats/benchmarks/orlib.py")
    rules = project.code / "workflow/rules/solve.smk"
    rules.write_text(rules.read_text().replace("Verifying", "Checking"))
    project.write("bids/own.txt", OWN_AUCTION.replace(" ", "\t"))
    assert set(jobs(planned(project))) == REPORTING


@pytest.mark.parametrize("name", ["build.py", "templates/report.html"])
def test_an_edit_to_the_report_rebuilds_only_the_report(project, name):
    project.edit_code(f"src/setpack/report/{name}")
    assert set(jobs(project.run("-n"))) == REPORT_ALONE


def test_another_selection_and_back_gives_each_its_report_with_no_solve_even_without_snakemake_s_records(project):
    before = project.rows()
    assert not solves(project.run("--config", "instances=energy", "methods=highs"))
    assert [(row["instance"], row["method"]) for row in project.rows()] == [("energy", "highs")]
    shutil.rmtree(project.folder / ".snakemake")
    assert not solves(project.run())
    assert project.rows() == before
    assert "branch-and-cut" in (project.folder / "reports/report.html").read_text()
    assert len(History(project.folder).entries()) == 3


def test_a_deleted_result_comes_from_the_store_and_is_solved_again_if_forced(project):
    result = "data/processed/results/energy/highs/seed-0.json"
    assert solves(project.run("-n", "--forcerun", result)) == {("energy", "highs", 0)}
    (project.folder / result).unlink()
    planned = jobs(project.run("-n"))
    assert (planned["Taking"], planned["Solving"], planned["Writing"]) == (1, 0, 2)


def test_undoing_a_change_and_renaming_re_solve_nothing(project):
    before = project.rows()
    assert len(solves(project.configure(methods=METHODS | {"highs": {"time_limit": 7}}).run())) == 2
    project.configure(methods={"lagrangian": None, "branch-and-cut": None, "renamed": {"method": "highs"}})
    (project.folder / "bids/own.txt").rename(project.folder / "bids/moved.txt")
    project.run()
    assert [row["seconds"] for row in project.rows()] == [row["seconds"] for row in before]
    assert project.rows()[-1]["log"] == "logs/solve/moved/renamed/seed-0.log"
    assert "optimal: objective 9" in (project.folder / project.rows()[-1]["log"]).read_text()


def test_a_result_that_is_out_of_date_is_solved_again_even_if_its_file_is_from_the_future(project):
    shutil.rmtree(project.folder / ".snakemake")
    for path in project.folder.glob("data/processed/results/*/highs/*.json"):
        os.utime(path, (time.time() + 3600,) * 2)
    project.configure(methods=METHODS | {"highs": {"time_limit": 7}})
    console = project.run("-n", "data/processed/results/own/highs/seed-0.json")
    assert solves(console) == {("own", "highs", 0)}


def test_an_edit_to_a_compiled_helper_reaches_a_cached_kernel_in_another_file(tmp_path):
    package = copy_repository(tmp_path / "code") / "src/setpack"
    (package / "caller.py").write_text(
        "from setpack.support.compiled.jit import kernel\nfrom setpack.callee import step\n"
        "answer = kernel('i8()')(lambda: step())\n"
    )

    def answer(value):
        (package / "callee.py").write_text(
            f"from setpack.support.compiled.jit import helper\n@helper\ndef step():\n    return {value}\n"
        )
        env = environment(PYTHONPATH=str(package.parent), SETPACK_CACHE=str(tmp_path / "cache"))
        command = [sys.executable, "-c", "from setpack.caller import answer; print(answer())"]
        done = subprocess.run(command, env=env, capture_output=True, text=True, check=True)
        return int(done.stdout), "compiling" in done.stderr

    assert [answer(1), answer(1), answer(22)] == [(1, True), (1, False), (22, True)]
