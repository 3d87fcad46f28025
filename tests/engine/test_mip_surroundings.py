"""The MIP methods in processes and on machines that are set up otherwise than ours."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pulp
import pytest

from tests.waiting import is_running, wait_until

ENVIRONMENT = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
SOLVE = """
import setpack, setpack.examples
for method in METHODS:
    print(*(setpack.solve(setpack.examples.energy(), method, threads=threads).status for threads in (1, 2)))
"""


def statuses(before, methods, **settings):
    code = f"METHODS = {methods}\n{before}\n{SOLVE}"
    done = subprocess.run([sys.executable, "-c", code], env=ENVIRONMENT | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.split())


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return f"import pulp; pulp.PULP_CBC_CMD.pulp_cbc_path = {str(path)!r}"


def test_with_sigchld_ignored():
    assert statuses("import signal; signal.signal(signal.SIGCHLD, signal.SIG_IGN)", ["highs", "cbc"]) == {"optimal"}


def test_with_many_files_open():
    before = "import os, resource\nresource.setrlimit(resource.RLIMIT_NOFILE, (2048, 2048))\n"
    before += "files = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]"
    assert statuses(before, ["highs", "cbc"]) == {"optimal"}


def test_a_cbc_built_without_threads(tmp_path):
    real = Path(pulp.PULP_CBC_CMD.pulp_cbc_path).resolve()
    refusing = f'case " $* " in *" -threads "*) echo "No match for threads - ? for list";; esac\nexec "{real}" "$@"'
    assert statuses(script(tmp_path / "bundled", refusing), ["cbc"]) == {"optimal"}


def test_a_bundled_cbc_that_cannot_start_gives_way_to_one_on_the_path(tmp_path):
    (tmp_path / "cbc").symlink_to(pulp.PULP_CBC_CMD.pulp_cbc_path)
    before = script(tmp_path / "bundled", "exit 127")
    assert statuses(before, ["cbc"], PATH=f"{tmp_path}{os.pathsep}{os.environ['PATH']}") == {"optimal"}


PAUSE = """
import time
from setpack.auction.modelling import packing_of
from setpack.model.packing import Problem
from setpack.engine.mip.child import Child
from setpack.engine.run import Run
from setpack.examples import energy

child = Child(Run(packing_of(energy())), "it", lambda link: (link.tighten(1e3), time.sleep(100)))
child.listen(100)
child.pause()
print(child._pid, flush=True)
time.sleep(100)
"""
SUBREAPER = f"""
import ctypes, subprocess, sys, time
ctypes.CDLL(None).prctl(36, 1, 0, 0, 0)
subprocess.run([sys.executable, "-c", {PAUSE!r}])
time.sleep(100)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="subreapers are Linux's")
def test_a_paused_solver_does_not_outlive_a_killed_parent_under_a_subreaper():
    with subprocess.Popen([sys.executable, "-c", SUBREAPER], stdout=subprocess.PIPE, env=ENVIRONMENT) as reaper:
        solver = psutil.Process(int(reaper.stdout.readline()))
        try:
            wait_until(lambda: solver.status() == psutil.STATUS_STOPPED)
            solver.parent().kill()
            wait_until(lambda: not is_running(solver))
        finally:
            reaper.kill()
            if is_running(solver):
                solver.send_signal(signal.SIGKILL)
