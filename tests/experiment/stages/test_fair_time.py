import time
from dataclasses import replace
from pathlib import Path

import pytest

from setpack.examples import energy
from setpack.experiment.stages.solve import solve_within_limits
from setpack.experiment.stages.verification import reject_false_results
from setpack.methods import lp
from tests.experiment.by_hand import method_of

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
POOR, PROOF = """echo '{"winners": [6], "bound": 400}'""", """echo '{"winners": [6, 8, 10], "status": "optimal"}'"""


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def judged(settings):
    result = solve_within_limits(energy(), method_of(settings | {"time_limit": 1}), 0)
    assert reject_false_results(energy(), {"": result | {"instance_hash": energy().content_hash()}}) == {}
    assert result["trace"][-1][1:] == [result["objective"], result["bound"]]
    return result


@pytest.mark.parametrize(
    ("text", "status", "winners", "is_late"),
    [
        (f"{POOR}; sleep 1.4; {PROOF}", "feasible", [6], False),
        (f"sleep 1.4; {PROOF}", "feasible", [6, 8, 10], True),
        (f"{POOR}; {PROOF}; sleep 1.4", "optimal", [6, 8, 10], False),
    ],
)
def test_a_user_s_solver_is_judged_by_what_it_had_at_the_limit(text, status, winners, is_late):
    Path("mine.sh").write_text(text)
    result = judged({"command": ["sh", "mine.sh", "{instance}"]})
    assert (result["status"], result["winners"], "answered_late" in result["details"]) == (status, winners, is_late)
    assert (result["bound"] > result["objective"]) == (status == "feasible")


def test_and_so_is_a_built_in_method(monkeypatch):
    def overrun(run, _options):
        run.offer([5])
        time.sleep(1.4)
        run.offer([5, 7, 9])
        run.prove()

    monkeypatch.setattr(lp, "METHOD", replace(lp.METHOD, solve=overrun))
    result = judged({"method": "lp"})
    assert (result["status"], result["stop_reason"], result["winners"]) == ("feasible", "time_limit", [6])
    assert result["bound"] > 296.65
