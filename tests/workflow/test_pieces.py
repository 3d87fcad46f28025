"""A solve that is divided into pieces, and taken further by one run after another."""

import shutil

import pytest

from tests.workflow.project import HARD, HARD_OPTIMUM, REPOSITORY, Project, jobs

TENDER = {"generate": {"kind": "freight", "items": 3, "bids": 5}}


def divided_row(project):
    return project.run_data()["runs"][0]


@pytest.fixture(scope="module")
def unfinished(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("unfinished") / "project", REPOSITORY)
    project.configure(instances=[HARD, TENDER], methods={"bitset": {"pieces": 4}}, time_limit=0.2)
    project.console = project.run()
    return project


@pytest.fixture
def project(unfinished, tmp_path):
    return Project(shutil.copytree(unfinished.folder, tmp_path / "copy"), REPOSITORY)


def test_pieces_at_their_limit_give_one_row_with_a_valid_bound_and_both_times(unfinished):
    row, tender = unfinished.run_data()["runs"]
    assert (row["status"], row["stop_reason"], row["pieces"]) == ("feasible", "time_limit", 4)
    assert row["objective"] <= HARD_OPTIMUM < row["bound"]
    assert jobs(unfinished.console)["Solving"] == row["details"]["pieces"] > 1
    assert row["cpu_seconds"] > sum(row["details"]["piece_cpu_seconds"]) > 0
    assert row["seconds"] == row["wall_seconds"] >= row["details"]["critical_path_seconds"]
    assert tender["status"] == "not_applicable"
    assert "0 of 1 divided solve ended in a proof. The next run goes on" in unfinished.console


def test_a_round_that_was_cut_short_goes_on_with_the_pieces_that_had_not_ended(project):
    for pattern in ("results/pbp*/bitset/*.json", "pieces/*/*/*/piece-1-1.json"):
        next(project.folder.glob(f"data/processed/{pattern}")).unlink()
    planned = jobs(project.run("-n"))
    assert [planned[kind] for kind in ("Cutting", "Solving", "Joining")] == [0, 1, 1]


@pytest.mark.slow
def test_later_runs_go_on_from_the_state_and_a_proof_is_never_redone(project, tmp_path):
    first = divided_row(project)
    project.command("clean")
    assert jobs(project.run("-n"))["Cutting"] == 1

    project.configure(time_limit=120).run()
    last = divided_row(project)
    assert (last["status"], last["objective"], last["details"]["cuts_into_pieces"]) == ("optimal", HARD_OPTIMUM, 2)
    assert last["details"]["piece_cpu_seconds"][: first["details"]["pieces"]] == first["details"]["piece_cpu_seconds"]
    assert last["wall_seconds"] > first["wall_seconds"]
    assert "Nothing to be done" in project.run()
    assert "Solving" not in jobs(project.configure(time_limit=240).run())
    assert divided_row(project)["status"] == "optimal"

    colleague = Project(tmp_path / "colleague", REPOSITORY)
    colleague.write("config.yaml", (project.folder / "config.yaml").read_text())
    colleague.command("pull", project.folder)
    assert "Solving" not in jobs(colleague.run())
    assert divided_row(colleague) == divided_row(project)
    assert "Solving" in jobs(colleague.configure(time_limit=0.2).run())  # the unfinished run is not taken
