"""What was written against a release keeps working, and what it stored still opens.

`released/` holds each one's output, unedited: a study with a history of two runs, an auction with its result in two
forms, canonical instances, and `interface.json`, a listing of the names that it offered.
"""

import csv
import dataclasses
import inspect
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import setpack
from setpack.cli.main import build_app
from setpack.experiment.config import settings
from setpack.experiment.history.ledger import History
from setpack.experiment.run_data import COLUMNS
from setpack.formats import binary
from setpack.formats.options import ReadOptions
from setpack.formats.registry import FORMATS
from setpack.methods.registry import method_options
from tests.cli.conftest import cli  # noqa: F401
from tests.workflow.project import REPOSITORY, Project

RELEASES = Path(__file__).with_name("released")


@pytest.fixture(params=sorted(path.name for path in RELEASES.iterdir() if path.is_dir()))
def released(request):
    return RELEASES / request.param


@pytest.fixture
def offered(released):
    return json.loads((released / "interface.json").read_text())


@pytest.fixture
def result(released):
    return json.loads((released / "result.json").read_text())


@pytest.fixture
def study(tmp_path, released):
    return shutil.copytree(released / "study", tmp_path / "study")


def fields_of(described):
    return {field.name for field in dataclasses.fields(described)}


def test_the_exports_keep_their_arguments_in_their_order_and_their_attributes(offered):
    assert set(offered["exports"]) <= set(setpack.__all__)
    for name, arguments in offered["arguments"].items():
        parameters = inspect.signature(getattr(setpack, name)).parameters.values()
        assert set(arguments) <= {one.name for one in parameters}, name
        by_position = [one.name for one in parameters if one.kind == one.POSITIONAL_OR_KEYWORD]
        assert by_position[: len(arguments)] == arguments[: len(by_position)], name
    for name, attributes in offered["attributes"].items():
        assert set(attributes) <= {*dir(getattr(setpack, name)), *fields_of(getattr(setpack, name))}


def test_the_imports_that_the_manual_showed_work():
    program = """if True:
        from setpack.examples import energy, toy2
        from setpack.graph.export import to_networkx, write_graphml
        from setpack.jit import kernel
        assert len(to_networkx(energy())) == 10 and toy2().n_bids == 4 and callable(kernel)"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_every_flag_key_option_and_format_is_still_there(offered):
    commands = typer.main.get_command(build_app()).commands
    for name, flags in offered["flags"].items():
        assert set(flags) <= {flag for one in commands[name].params for flag in (*one.opts, *one.secondary_opts)}
    for section, keys in offered["config keys"].items():
        assert set(keys) <= set(getattr(settings, section).model_fields)
    for method, options in offered["method options"].items():
        assert set(options) <= fields_of(method_options(method))
    assert set(offered["reading options"]) <= fields_of(ReadOptions)
    assert set(offered["formats"]) <= set(FORMATS)


def test_every_json_field_is_still_printed(cli, study, released, offered):  # noqa: F811
    auction = released / "auction.json"
    calls = {"solve": [auction, "--method", "highs"], "info": [auction], "diff": ["-d", study], "runs": ["-d", study]}
    for command, fields in offered["json fields"].items():
        printed = json.loads(cli(command, *calls[command], "--json").out)
        assert set(fields) <= set(printed[0] if command == "runs" else printed), command


@pytest.mark.parametrize("name", ["result.json", "result.csv"])
def test_a_stored_result_verifies_against_its_stored_auction(cli, name, released):  # noqa: F811
    assert cli("verify", released / "auction.json", released / name).status == 0


def test_solving_again_gives_the_stored_result_s_fields_and_columns(cli, released, result):  # noqa: F811
    for name in ("result.json", "result.csv"):
        assert cli("solve", released / "auction.json", "--method", "highs", "--payments", "vcg", "-o", name).status == 0
    again = json.loads(Path("result.json").read_text())
    assert set(result) <= set(again)
    assert all(again[key] == result[key] for key in ("instance_hash", "objective", "winners", "payments", "allocation"))
    old, new = (
        list(csv.DictReader(path.read_text("utf-8-sig").splitlines())) for path in (released / name, Path(name))
    )
    assert [{column: row[column] for column in old[0]} for row in new] == old


def test_stored_instances_keep_their_hashes_and_their_bytes(tmp_path, released, result):
    assert setpack.read(released / "auction.json").content_hash() == result["instance_hash"]
    stored = sorted(released.glob("*.npz"))
    assert [binary.load(path).content_hash()[:16] for path in stored] == [path.stem for path in stored] != []
    for path in stored:
        binary.save(binary.load(path), tmp_path / path.name)
        assert (tmp_path / path.name).read_bytes() == path.read_bytes()


def test_the_stored_history_opens_and_merges(cli, study, tmp_path):  # noqa: F811
    ids = [path.stem.partition("-")[2] for path in sorted(study.glob("data/history/runs/*.json"))]
    listed = json.loads(cli("runs", "--check", "--json", "-d", study).out)
    assert [(run["run"], run["id"], run["problem"]) for run in listed] == [(1, ids[0], None), (2, ids[1], None)]
    assert "better     toy2: 10 -> 12" in cli("diff", "-d", study).out
    assert cli("restore", "2", "other", "-d", study).status == cli("pull", study, "-d", "other").status == 0
    assert [(entry.number, entry.id) for entry in History("other").entries()] == [(1, ids[1]), (2, ids[0])]


def test_a_stored_run_restores_and_runs_again_to_the_same_values_hashes_and_columns(cli, study, tmp_path):  # noqa: F811
    assert cli("restore", "1", "back", "-d", study).status == 0
    project = Project(tmp_path / "back", REPOSITORY)
    assert "[0]" in (project.folder / "first.py").read_text()
    rows, run = project.rows(), project.run_data()
    project.run()
    assert list(rows[0]) == list(COLUMNS[: len(rows[0])])
    kept = ("instance", "method", "status", "objective", "instance_hash")
    assert [[row[key] for key in kept] for row in project.rows()] == [[row[key] for key in kept] for row in rows]
    again = project.run_data()
    assert set(run) <= set(again) and set(run["runs"][0]) <= set(again["runs"][0])
    assert set(run["instances"]["toy2"]) <= set(again["instances"]["toy2"])
    assert "Data: unchanged" in cli("diff", "--fail-on-regression", "-d", "back").out


def test_a_stored_project_keeps_its_history_its_tag_and_its_own_rules(tmp_path):
    project = Project(shutil.copytree(RELEASES / "d89004e/study", tmp_path / "study"), REPOSITORY)
    project.run("reports/results.csv")
    assert len(project.rows()) == 4
    project.run()
    assert (project.folder / "reports/count.txt").read_text().strip() == "5"
    assert [run["run"] for run in json.loads(project.command("runs", "--check", "--json"))] == [1, 2, 3]
    assert "toy2: 10 -> 12" in project.command("diff", "before", "last")


def test_a_stored_checkpoint_goes_on_to_the_optimum(cli):  # noqa: F811
    shutil.copytree(RELEASES / "d89004e/search", "search")
    cli("generate", "hard.txt", "--items", "100", "--bids", "400", "--density", "0.03", "--seed", "1")
    resumed = setpack.solve(setpack.read("hard.txt"), checkpoint="search")
    assert (resumed.status, resumed.objective) == ("optimal", 1232.0549)
    assert resumed.details["checkpoint_seconds"] > resumed.seconds + 0.2
