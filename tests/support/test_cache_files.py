"""A cache of compiled code that several users and kinds of processor share."""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

# As root, it takes the id of another user once its libraries are loaded, since that user may not be able to read them.
PROGRAM = """
import os, sys, numba
from setpack.jit import kernel
numba.njit("i8(i8)")(lambda x: x + 1)
os.seteuid(int(sys.argv[1]))
os.setreuid(int(sys.argv[1]), -1)
for number in sys.argv[2:]:
    exec(compile(f"@kernel('i8(i8)')\\ndef add{number}(x): return x + {number}", __file__, "exec"))
    assert globals()[f"add{number}"](1) == 1 + int(number)
"""
OTHER_USER = 65534
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root, to act as a second user")


@pytest.fixture
def machine():
    """Folders that any user can reach."""
    folder = Path(tempfile.mkdtemp())
    for name in (".", "shared", "home", "tmp"):
        (folder / name).mkdir(exist_ok=True)
        (folder / name).chmod(0o777)
    (folder / "program.py").write_text(PROGRAM)
    yield folder
    shutil.rmtree(folder)


def compiles(machine, user, *kernels, **settings):
    places = {"SETPACK_CACHE": "shared", "XDG_CACHE_HOME": "home", "TMPDIR": "tmp"}
    env = os.environ | {name: str(machine / place) for name, place in places.items()} | settings
    command = [sys.executable, machine / "program.py", str(user), *kernels]
    done = subprocess.run(command, env=env, cwd=machine, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return "compiling" in done.stderr


@as_root
def test_a_second_user_loads_from_a_shared_cache_and_adds_to_it(machine):
    assert compiles(machine, 0, "1")
    assert compiles(machine, OTHER_USER, "1", "2")
    assert not compiles(machine, 0, "2")


@as_root
def test_a_read_only_cache_is_used_and_what_it_lacks_goes_to_the_user_s_own(machine):
    (machine / "shared").chmod(0o755)
    compiles(machine, 0, "1")
    assert [compiles(machine, OTHER_USER, kernel) for kernel in "122"] == [False, True, False]
    assert list((machine / "tmp").iterdir()) == []


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 processors")
def test_two_processors_that_filled_a_cache_at_once_never_load_each_other_s_code(machine):
    """With no locks, each starts from an empty cache, and for each file either may be the last to write."""
    for cpu in ("nehalem", "generic"):
        compiles(machine, os.geteuid(), "1", NUMBA_CPU_NAME=cpu, SETPACK_CACHE=str(machine / cpu))
    one, other = ({path.name for path in (machine / cpu).rglob("*.nb?")} for cpu in ("nehalem", "generic"))
    assert one and other and not one & other
