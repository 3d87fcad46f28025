import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from setpack import SolverError
from setpack.experiment.execution.supervisor import supervise


def test_a_large_answer_comes_back_whole():
    assert supervise(lambda: lambda: list(range(200_000)), 30, 30) == list(range(200_000))


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "crashed with signal 9"),
        (lambda: os._exit(3), "crashed with exit status 3"),
        (lambda: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_crash_is_named(work, cause):
    with pytest.raises(SolverError, match=cause):
        supervise(lambda: work, 30, 30)


def test_a_hung_solver_is_stopped_with_the_processes_that_it_started(tmp_path):
    def prepare():
        sleeper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
        (tmp_path / "pid").write_text(str(sleeper.pid))
        return sleeper.wait

    with pytest.raises(SolverError, match="hung"):
        supervise(prepare, 30, 0.1)
    pid = int((tmp_path / "pid").read_text())
    time.sleep(0.5)
    assert not any(p.pid == pid and p.info["status"] != "zombie" for p in psutil.process_iter(["status"]))


def test_preparing_does_not_count_against_the_solve():
    def prepare():
        time.sleep(1.2)
        return lambda: "done"

    assert supervise(prepare, 30, 0.5) == "done"
