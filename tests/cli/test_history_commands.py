import json
import os
from pathlib import Path

import pytest
import yaml

from setpack.experiment.config.settings import load_settings
from setpack.experiment.history.ledger import History
from setpack.experiment.project import workflow_folder
from tests.experiment.small_runs import damage, record, row, run_of


def record_project(project, config, files, **overrides):
    """As the workflow would: the resolved config, and each input with its own name as its content."""
    project.mkdir(exist_ok=True)
    (project / "config.yaml").write_text("# mine\n" + yaml.safe_dump({"suite": "none", **config}))
    for name in files:
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        (project / name).write_text(Path(name).name)
    settings = load_settings([workflow_folder() / "config.yaml", project / "config.yaml"], overrides)
    resolved = settings.config.model_dump(mode="json", exclude={"mirror", "offline"}, exclude_none=True)
    return record(project, run_of(row(), config=resolved, files=["config.yaml", *map(str, files)]))


def test_runs_lists_each_run_and_a_damaged_one_hides_no_other(cli, tmp_path):
    assert "No run is recorded" in cli("runs").out
    ids = [record(tmp_path, run_of(row(), row("b", status=status))) for status in ("error", "optimal")]
    listed = json.loads(cli("runs", "--json").out)
    assert [(run["id"], run["proved"], run["errors"]) for run in listed] == [(ids[0], 1, 1), (ids[1], 2, 0)]
    assert "are whole" in cli("runs", "--check").out
    damage(History(tmp_path).find("1").path)
    status, out, err = cli("runs")
    assert (status, ids[1] in out, "run 1 is damaged" in err) == (2, True, True)


def test_diff_shows_the_last_two_and_fails_on_a_regression_only_when_asked(cli, tmp_path):
    first = record(tmp_path, run_of(row("\x1b[2Ja")))
    assert cli("diff").status == 2
    record(tmp_path, run_of(row("\x1b[2Ja", status="feasible", objective=9.5)))
    status, out, _ = cli("diff")
    assert status == 0
    assert "worse      \\x1b[2Ja: 10 -> 9.5" in out
    assert "lost proof" in out
    assert cli("diff", "--fail-on-regression").status == 1
    assert cli("diff", "last", first[:6], "--fail-on-regression").status == 0
    assert json.loads(cli("diff", "--json").out)["methods"]["m"]["worse"] == {"\x1b[2Ja": [10, 9.5]}
    assert "no run '7'" in cli("diff", "7").err


def test_runs_with_nothing_in_common_do_not_pass_the_regression_check(cli, tmp_path):
    for instance in "ab":
        record(tmp_path, run_of(row(instance)))
    assert cli("diff", "--fail-on-regression").status == 2


def test_restore_brings_back_overwritten_files_byte_for_byte(cli, tmp_path):
    run_id = record_project(tmp_path, {"instances": ["in/*.csv"]}, ["in/a.csv"])
    names = ["config.yaml", "in/a.csv", "reports/results.csv", "reports/run.json"]
    originals = {name: Path(name).read_bytes() for name in names}
    for name in names:
        Path(name).write_text("overwritten")
    assert cli("restore", run_id, "então again").status == 0
    assert {name: Path("então again", name).read_bytes() for name in names} == originals
    assert Path("então again/in/a.csv").stat().st_mode & 0o200
    assert run_id in cli("runs", "--check", "-d", "então again").out


def test_restore_keeps_command_line_settings_and_the_original_config(cli, tmp_path):
    record_project(tmp_path, {"time_limit": 3}, [], time_limit=7)
    assert "config.original.yaml" in cli("restore", "last", "back").out
    assert load_settings([Path("back/config.yaml")]).config.time_limit == 7
    assert Path("back/config.original.yaml").read_text() == Path("config.yaml").read_text()


def test_files_from_outside_the_project_are_restored_inside_and_the_config_follows_them(cli, tmp_path):
    project, solver = tmp_path / "project", tmp_path / "solver"
    solver.touch(0o755)
    config = {
        "instances": ["../shared/*.csv", {"path": str(project / "own.csv"), "options": {"reserves": "../r.csv"}}],
        "methods": {"c": {"command": [str(solver), "/usr/share", "{instance}"]}, "f": {"function": "../f.py:solve"}},
    }
    record_project(project, config, ["../shared/a.csv", "own.csv", tmp_path / "r.csv", solver, "../f.py"])
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    assert cli("restore", "1", "back", "-d", project).status == 0
    back = tmp_path / "back"
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*") if not path.is_relative_to(back)} == before

    restored = load_settings([back / "config.yaml"]).config
    assert [path.read_text() for entry in restored.instances for path in back.glob(entry.path)] == ["a.csv", "own.csv"]
    program, *arguments = restored.methods["c"].command
    for path in (program, restored.instances[1].options["reserves"], restored.methods["f"].function[: -len(":solve")]):
        assert (back / path).resolve(strict=True).is_relative_to(back)
    assert os.access(back / program, os.X_OK)
    assert arguments == ["/usr/share", "{instance}"]


@pytest.mark.parametrize("target", [".", "config.yaml"])
def test_restore_refuses_a_place_that_is_in_use(cli, tmp_path, target):
    record_project(tmp_path, {}, [])
    Path("config.yaml").write_text("edited")
    status, _, err = cli("restore", "1", target)
    assert (status, "new or empty folder" in err, Path("config.yaml").read_text()) == (2, True, "edited")


def test_restore_writes_nothing_from_a_damaged_run_unless_the_content_is_at_hand(cli, tmp_path):
    record_project(tmp_path, {}, ["a.csv"])
    history = History(tmp_path)
    damage(next(path for path in history.files_of(history.find("1")).values() if path.read_text() == "a.csv"))
    Path("a.csv").write_text("edited since")
    status, _, err = cli("restore", "1", "back")
    assert (status, "a.csv is missing or damaged" in err, Path("back").exists()) == (2, True, False)

    Path("a.csv").write_text("a.csv")
    assert cli("runs", "--check").status == 2
    assert (cli("restore", "1", "back").status, Path("back/a.csv").read_text()) == (0, "a.csv")
    assert cli("runs", "--check").status == 0
