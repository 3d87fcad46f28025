import itertools
import os
import signal
import stat
import sys

import pytest

from setpack.errors import InputError
from setpack.experiment.history import compare, ledger, previous_run, record_run
from setpack.experiment.history.changes import MethodChanges
from setpack.experiment.history.ledger import History
from tests.experiment.small_runs import damage, record, row, run_of, write_reports


def stored_files(project):
    return sorted(path for path in (project / "data/history").rglob("[!.]*") if path.is_file())


def test_recording_twice_is_recording_once(tmp_path):
    first, files = record(tmp_path, run_of(row())), stored_files(tmp_path)
    assert record(tmp_path, run_of(row())) == first
    assert stored_files(tmp_path) == files
    assert not any(path.stat().st_mode & stat.S_IWUSR for path in files)


def test_going_back_to_earlier_results_is_a_new_run_that_stores_no_file_again(tmp_path):
    (tmp_path / "bids").write_text("input")
    for objective in (1, 2, 1):
        record(tmp_path, run_of(row(objective=objective), files=["bids"]))
    assert [entry.number for entry in History(tmp_path).entries()] == [1, 2, 3]
    assert len(stored_files(tmp_path)) == 3 + 2 * 2 + 1


def test_the_previous_run_is_the_latest_that_differs(tmp_path):
    first, second = run_of(row(objective=1)), run_of(row(objective=2))
    assert previous_run(tmp_path, first) is None
    record(tmp_path, first)
    assert previous_run(tmp_path, first) is None
    assert previous_run(tmp_path, second) == first
    record(tmp_path, second)
    assert previous_run(tmp_path, second) == first


@pytest.mark.parametrize("harm", [damage, lambda path: path.chmod(0o644) or path.write_bytes(b"")])
@pytest.mark.parametrize("victim", range(4))
def test_damage_to_any_file_is_noticed_and_recording_again_gives_a_whole_run(tmp_path, victim, harm):
    (tmp_path / "bids").write_text("input")
    run, history = run_of(row(), files=["bids"]), History(tmp_path)
    record(tmp_path, run)
    harm(stored_files(tmp_path)[victim])
    with pytest.raises(InputError, match="damaged"):
        history.files_of(history.find("last"), mend=False)
    record(tmp_path, run)
    assert len(history.files_of(history.find("last"))) == 3


def test_a_damaged_previous_run_is_a_warning_and_does_not_stop_the_report(tmp_path, caplog):
    record(tmp_path, run_of(row()))
    damage(History(tmp_path).find("1").path)
    assert previous_run(tmp_path, run_of()) is None
    assert "damaged" in caplog.text


def test_a_record_from_a_newer_setpack_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(ledger, "HISTORY_FORMAT_VERSION", 2)
        record(tmp_path, run_of(row()))
    with pytest.raises(InputError, match="newer setpack"):
        History(tmp_path).load(History(tmp_path).find("1"))


def record_until_killed(project, step):
    """In a child that is killed just before its `step`-th opening, renaming or other touch of a file."""
    if (child := os.fork()) == 0:
        steps = itertools.count()

        def kill_at_step(event, _):
            if event in ("open", "os.rename", "os.chmod", "os.mkdir", "os.remove") and next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)

        try:
            sys.addaudithook(kill_at_step)
            record_run(project, project / "reports")
        finally:
            os._exit(0)
    return os.WIFSIGNALED(os.waitpid(child, 0)[1])


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_at_any_step_leaves_the_history_whole(tmp_path):
    for step in itertools.count():
        project = tmp_path / str(step)
        record(project, run_of(row(objective=1)))
        write_reports(project, run_of(row(objective=2)))
        killed, history = record_until_killed(project, step), History(project)
        assert all(len(history.files_of(entry)) == 2 for entry in history.entries())
        record_run(project, project / "reports")
        assert [history.load(entry)["runs"][0]["objective"] for entry in history.entries()] == [1, 2]
        if not killed:
            break
    assert step > 15


FEASIBLE, ERROR = {"status": "feasible"}, {"status": "error"}


@pytest.mark.parametrize(
    ("old", "new", "expected", "regressed"),
    [
        ([row()], [row(objective=10 + 1e-12)], {}, False),
        ([row(**FEASIBLE)], [row(objective=11)], {"better": {"a": (10, 11)}, "proved": ["a"]}, False),
        ([row(**FEASIBLE)], [row(**FEASIBLE, objective=9)], {"worse": {"a": (10, 9)}}, True),
        ([row()], [row(**FEASIBLE)], {"lost": ["a"]}, True),
        ([row(**FEASIBLE)], [row(**ERROR)], {"failed": ["a"]}, True),
        ([row()], [row(), row("new", **ERROR)], {"failed": ["new"]}, True),
        ([row(**ERROR)], [row(**ERROR)], {}, False),
        ([row(**ERROR)], [row(**FEASIBLE)], {"mended": ["a"]}, False),
        ([row()], [row(), row(seed=1, **FEASIBLE, objective=2)], {}, False),
        ([row(), row(seed=1)], [row(), row(seed=1, **FEASIBLE)], {"lost": ["a"]}, True),
        ([row(**FEASIBLE)], [row(seed=5, **FEASIBLE, objective=8)], {"worse": {"a": (10, 8)}}, True),
    ],
)
def test_results_are_compared_by_value_proof_and_error(old, new, expected, regressed):
    changes = compare(run_of(*old), run_of(*new))
    assert changes.methods == ({"m": MethodChanges(**expected)} if expected else {})
    assert changes.regressed == regressed


def test_changes_of_data_code_and_config_are_named_and_an_edited_instance_is_not_compared():
    old, new = run_of(row(), row("b")), run_of(row(objective=1), row("c", "other"))
    new["instances"]["a"]["instance_hash"] = "edited"
    new["methods"]["m"] = {"code_fingerprint": "g", "versions": {"numpy": "3"}}
    old["config"]["instances"] = [{"path": "a", "options": {}}, {"path": "b", "options": {}}]
    new["config"] |= {"time_limit": 5, "instances": [{"path": "a", "options": {}}, {"dataset": "c", "options": {}}]}
    changes = compare(old, new)
    assert changes.data == ["a: content changed, so its results are not compared", "b: removed", "c: added"]
    assert changes.code == ["m: source changed", "m: numpy: 2 -> 3", "other: added"]
    assert changes.config == ["instances: removed b", 'instances: added {"dataset": "c"}', "time_limit: 1 -> 5"]
    assert (changes.compared, changes.regressed) == (0, False)


UNKNOWN = {"status": "unknown", "objective": None}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (row(**FEASIBLE), row(**FEASIBLE, objective=9), {"better": {"a": (10, 9)}}),
        (row(**FEASIBLE), row(**FEASIBLE, objective=11), {"worse": {"a": (10, 11)}}),
        (row(**FEASIBLE), row(**UNKNOWN), {"worse": {"a": (10, None)}}),
        (row(**UNKNOWN), row(**FEASIBLE), {"better": {"a": (None, 10)}}),
        (row(**UNKNOWN), row(status="infeasible", objective=None), {"proved": ["a"]}),
        (row(status="not_applicable", objective=None), row(), {}),
    ],
)
def test_a_cheaper_tender_is_better_and_any_award_beats_none(old, new, expected):
    tender = {"instances": {"a": {"instance_hash": "h", "sense": "buy"}}}
    changes = compare(run_of(old, **tender), run_of(new, **tender))
    assert changes.methods == ({"m": MethodChanges(**expected)} if expected else {})
