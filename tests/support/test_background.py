"""Compiling in another process."""

import os
import re
import subprocess
import sys
import time

import psutil
import pytest

from setpack.support.compiled.ahead_of_time import kernel_modules

KERNEL = "from setpack.jit import kernel\n@kernel('i8(i8)')\ndef double(x): return 2 * x\n"
# It stands for a kernel that takes as long to compile as the test likes.
SLOW = """
import os, pathlib, time
here = pathlib.Path(__file__).parent
(here / "pid").write_text(str(os.getpid()))
while not (here / "go").exists():
    time.sleep(0.01)
(here / "done").touch()
"""
START = "import time, pathlib; from setpack.support.compiled.background import *\n"
ORDER_SLOW = "compile_meanwhile('slow')\nwhile not pathlib.Path('pid').exists(): time.sleep(0.01)"


@pytest.fixture
def python(tmp_path):
    (tmp_path / "doubling.py").write_text(KERNEL)
    (tmp_path / "slow.py").write_text(SLOW)

    def run(code, **settings):
        env = os.environ | {"SETPACK_CACHE": "cache", "TMPDIR": str(tmp_path)} | settings
        command = [sys.executable, "-c", START + code]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=100)
        assert done.returncode == 0, done.stderr
        return done

    yield run
    (tmp_path / "go").touch()


def has_ended(pid, seconds=20):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.02)
    return False


def test_a_kernel_joins_once_another_process_has_compiled_it(python):
    done = python(
        "print(is_available('doubling'))\n"
        "while not is_available('doubling'): time.sleep(0.01)\n"
        "import doubling; print(doubling.double(21))"
    )
    assert done.stdout.split() == ["False", "42"] and "while this run lasts" in done.stderr
    assert "this happens once" not in done.stderr


def test_the_process_that_outlives_a_run_is_named_and_is_the_only_one(python, tmp_path):
    def start():
        (tmp_path / "pid").unlink(missing_ok=True)
        return int(re.search(r"in process (\d+)", python(ORDER_SLOW, SETPACK_BACKGROUND="1").stderr)[1])

    first = start()
    assert not has_ended(first, 0.3) and has_ended(start())
    (tmp_path / "go").touch()
    assert has_ended(first) and (tmp_path / "done").exists()


def test_it_ends_with_the_run_if_that_is_asked_for(python, tmp_path):
    python("import os\n" + ORDER_SLOW + "\ntime.sleep(0.05); os._exit(0)")
    assert has_ended(int((tmp_path / "pid").read_text())) and not (tmp_path / "done").exists()
    assert not list(tmp_path.glob("*.lock"))  # which is for the process that may go on


def test_after_ctrl_c_the_next_solve_has_another_process_go_on(python):
    done = python(
        "import os, signal; signal.signal(signal.SIGINT, signal.SIG_DFL)\n"  # a shell's background job ignores it
        f"{ORDER_SLOW}\ntime.sleep(0.05); first = pathlib.Path('pid').read_text()\n"
        "os.kill(int(first), signal.SIGINT)\n"
        "while pathlib.Path('pid').read_text() in (first, '') and not is_compiled('slow'): compile_meanwhile('slow')\n"
        "print(is_compiled('slow'))"
    )
    assert done.stdout.split() == ["False"]


def test_where_no_process_can_help_the_run_compiles_for_itself(python):
    done = python("import sys; sys.executable = ''\nprint(is_available('doubling'), is_available('doubling'))")
    assert done.stdout.split() == ["False", "True"] and "this happens once" in done.stderr


def test_compiling_ahead_of_time_covers_every_kernel_that_a_method_loads(kernels):
    from numba.core.dispatcher import Dispatcher

    loaded = {
        each.py_func.__module__
        for name, module in list(sys.modules.items())
        if name.startswith("setpack.")
        for each in vars(module).values()
        if isinstance(each, Dispatcher) and each.targetoptions.get("nogil")
    }
    assert len(loaded) > 15 and loaded <= set(kernel_modules())
