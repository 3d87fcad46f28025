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


def test_a_crash_is_named_while_sigchld_is_ignored():
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        with pytest.raises(SolverError, match="crashed with exit status 3"):
            supervise(lambda: lambda: os._exit(3), 30, 2)
    finally:
        signal.signal(signal.SIGCHLD, before)


UNDER_A_SUBREAPER = """
import ctypes, os, signal, sys, time
from {module} import supervise

ctypes.CDLL(None).prctl(36, 1, 0, 0, 0)
heard, told = os.pipe()
if (job := os.fork()) == 0:
    supervise(lambda: lambda: (os.write(told, b"%d" % os.getpid()), os.kill(os.getpid(), signal.SIGSTOP)), 99, 99)
solver = int(os.read(heard, 99))
os.kill(job, signal.SIGKILL)
os.waitpid(job, 0)
signal.signal(signal.SIGALRM, lambda *_: (os.kill(solver, signal.SIGKILL), sys.exit("it lived on")))
signal.alarm(20)
os.waitpid(solver, 0)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="subreapers are Linux's")
def test_a_stopped_solver_does_not_outlive_its_killed_job_under_a_subreaper():
    subprocess.run([sys.executable, "-c", UNDER_A_SUBREAPER.format(module=supervise.__module__)], check=True)
