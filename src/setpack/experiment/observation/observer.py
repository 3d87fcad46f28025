"""One observed run of a command: its scratch folder, the subreaper that runs it, and what it was seen to use."""

import glob
import marshal
import os
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from string import Template

from setpack.experiment import layout
from setpack.experiment.observation import dependencies as names
from setpack.experiment.observation import subreaper
from setpack.experiment.observation.accesses import read_log
from setpack.experiment.observation.naming import Naming, Observed
from setpack.experiment.project import CONFIG

SWITCH = "SETPACK_OBSERVE"
_STARTUP = Path(__file__).with_name("startup")


def environment_with(variables: Mapping[str, str]) -> dict[str, str]:
    return os.environ | {name: Template(text).safe_substitute(os.environ) for name, text in variables.items()}


@contextmanager
def observing(variables: Mapping[str, str], *, keeps_writes: bool = False) -> Iterator["Observer"]:
    with tempfile.TemporaryDirectory(prefix="setpack-", ignore_cleanup_errors=True) as scratch:
        yield Observer(Path(scratch).resolve(), variables, keeps_writes)


class Observer:
    """`variables` are set for the command, and `$NAME` in them stands for ours. Unless it `keeps_writes`, as a build
    does, the command gets a private view of the project."""

    def __init__(self, scratch: Path, variables: Mapping[str, str], keeps_writes: bool) -> None:
        self.scratch, self._variables, self._keeps_writes = scratch, variables, keeps_writes
        self._is_on, self._started_ns = os.environ.get(SWITCH) != "0", time.time_ns()
        given = environment_with(variables)
        python_path = os.pathsep.join(filter(None, [str(_STARTUP), given.get("PYTHONPATH")]))
        # Bytecode is told from its source by whole seconds, so it could hide a quick edit.
        self.environment = given | {"PYTHONPATH": python_path, "PYTHONDONTWRITEBYTECODE": "1"}
        # numba's cache, left by a call by hand, would hide an edit to a function that a kernel in another file calls.
        if "NUMBA_CACHE_DIR" not in variables:
            self.environment["NUMBA_CACHE_DIR"] = str(scratch / "numba")

    def command_for(self, command: Sequence[str], announcement: str = "") -> list[str]:
        """What to run in its place. It must be given a pipe as its input, and is killed when that closes."""
        is_private = self._is_on and not self._keeps_writes
        request = subreaper.Request(list(command), self.environment, announcement, self._is_on, is_private)
        (self.scratch / subreaper.REQUEST).write_bytes(marshal.dumps(tuple(request)))
        return [sys.executable, "-P", "-m", subreaper.__name__, str(self.scratch)]

    def observed(self, listed: Iterable[str] = ()) -> Observed:
        """Once the command has ended. `listed` are paths, folders and globs that count as used, seen or not."""
        if not (self.scratch / subreaper.REQUEST).exists():  # it never started
            return Observed()
        command = subreaper.Request(*marshal.loads((self.scratch / subreaper.REQUEST).read_bytes())).command
        naming = Naming(self.scratch, self.environment, keeps_writes=self._keeps_writes)
        observed = naming.of(read_log(self.scratch / subreaper.LOG), command[0])
        if not self._is_on:
            observed.unseen = observed.no_view = f"{SWITCH} is 0"
        for name in listed_names(listed):
            naming.add(name)
        if observed.unseen:
            self._assume_everything(naming, command)
        for name, sha256 in names.users_files(observed.dependencies).items():
            with suppress(OSError):
                if sha256 and names.is_searched_for_variables(name):
                    naming.add(names.ENVIRONMENT + name)
        words = " ".join([*command[1:], *self._variables.values()])
        naming.add(f"{names.ENVIRONMENT}${' '.join(sorted(set(Template(words).get_identifiers())))}")
        return observed

    def _assume_everything(self, naming: Naming, command: Sequence[str]) -> None:
        """The whole project, the files that the command names, its program, and every installed distribution."""
        words = (word.rpartition("=")[2] for word in command)
        named = [word for word in words if os.path.isfile(word) and not word.startswith(str(self.scratch))]
        for name in (*_below("."), *map(names.portable, named), names.PROGRAM + command[0], names.DISTRIBUTIONS):
            if name != str(CONFIG):
                naming.add(name)
        for name in names.users_files(naming.observed.dependencies):
            with suppress(OSError):
                if not self._keeps_writes and Path(name).stat().st_ctime_ns > self._started_ns:
                    naming.observed.dependencies[name] = names.UNSETTLED

    def keep_written(self, folder: Path) -> None:
        """Move the files that the command wrote in its view of the project to this folder."""
        shutil.rmtree(folder, ignore_errors=True)
        written = self.scratch / subreaper.WRITTEN
        for path in list(written.rglob("*")):
            if stat.S_ISREG(path.lstat().st_mode) and "__pycache__" not in path.parts:
                (target := folder / path.relative_to(written)).parent.mkdir(parents=True, exist_ok=True)
                shutil.move(path, target)


def listed_names(patterns: Iterable[str]) -> Iterator[str]:
    """The files that match, all below the folders that match, and the folders in which a new match would appear."""
    for pattern in patterns:
        is_glob = glob.has_magic(pattern) and not Path(pattern).exists()
        if is_glob:
            parents = glob.glob(os.path.join(Path(pattern).parent, ""), recursive=True)
            yield from (f"{os.path.normpath(parent)}/" for parent in parents)
        for match in sorted(glob.glob(pattern, recursive=True)) if is_glob else [pattern]:
            yield from _below(match) if Path(match).is_dir() else [os.path.normpath(match)]


def _below(top: str) -> Iterator[str]:
    """Links to folders are followed, once each. Derived files and Python environments are left out."""
    seen = set()
    for folder, inner, files in os.walk(top, followlinks=True):
        folder, real = os.path.normpath(folder), os.path.realpath(folder)
        if real in seen or folder in (layout.RAW, *layout.OUTPUTS) or "pyvenv.cfg" in files:
            inner.clear()
            continue
        seen.add(real)
        inner[:] = sorted(name for name in inner if name[0] != "." and name != "__pycache__")
        yield f"{folder}/"
        yield from (os.path.normpath(f"{folder}/{name}") for name in sorted(files) if name[0] != ".")
