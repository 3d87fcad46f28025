"""The project's files that a Python solver reads without listing them, as its audit hook logs them."""

import ast
import os
import sys
import tempfile
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

import setpack.errors
from setpack.errors import SolverError
from setpack.experiment import layout
from setpack.support.checksums import file_sha256

_STARTUP = Path(__file__).with_name("startup")
_NOT_THE_PROJECTS = {"site-packages", "dist-packages", "__pycache__", ".git", ".snakemake", ".cache", ".config"}


class ReadLog:
    def __init__(self, log: str) -> None:
        self._log, self._project, self._started = Path(log), Path.cwd(), time.time_ns()
        ours = [str(Path(setpack.errors.__file__).parent), sys.prefix, sys.base_prefix, tempfile.gettempdir()]
        folders = (self._project / folder for folder in (*ours, *layout.OUTPUTS, os.environ.get("SETPACK_CACHE", "")))
        self._ignored = [folder for folder in folders if not self._project.is_relative_to(folder)]

    def environment(self) -> dict[str, str]:
        path = os.pathsep.join(filter(None, [str(_STARTUP), os.environ.get("PYTHONPATH")]))
        return os.environ | {
            "PYTHONPATH": path,
            "SETPACK_READS_LOG": str(self._log),
            "SETPACK_READS_BELOW": str(self._project),
        }

    def details(self, listed: Collection[str]) -> dict[str, Any]:
        """`reads` has each file's hash, or None where there was none. `untracked_reads` appeared during the solve."""
        opened = list(self._opened())
        skipped = {*listed, *(name for name, writes, _ in opened if writes)}
        reads, untracked = {}, set()
        for name, stamp in ((name, stamp) for name, _, stamp in opened if name not in skipped):
            sha256, now = _hash_and_stamp(name)
            if stamp == now and (stamp or 0) < self._started:
                reads[name] = sha256
            elif stamp is None or stamp >= self._started:
                untracked.add(name)
            else:
                raise SolverError(f"{name} changed while the solver was reading it")
        found = {"reads": dict(sorted(reads.items())), "untracked_reads": sorted(untracked)}
        return {key: value for key, value in found.items() if value}

    def _opened(self) -> Iterator[tuple[str, bool, int | None]]:
        for line in self._log.read_text().splitlines():
            with suppress(SyntaxError, ValueError, OSError):  # a kill can cut the last line short
                name, writes, stamp = ast.literal_eval(line)
                if name.endswith(".pyc") and not writes:  # bytecode is read in place of its source
                    name = source_from_cache(name)
                    stamp = Path(name).stat().st_ctime_ns
                if self._is_the_projects(Path(name)):
                    yield str(Path(name).relative_to(self._project)), writes, stamp

    def _is_the_projects(self, path: Path) -> bool:
        parts = path.relative_to(self._project).parts
        elsewhere = any(map(path.is_relative_to, self._ignored)) or not _NOT_THE_PROJECTS.isdisjoint(parts)
        return not elsewhere and (path.is_file() or not path.exists())


def _hash_and_stamp(name: str) -> tuple[str | None, int | None]:
    try:
        return file_sha256(name), Path(name).stat().st_ctime_ns
    except OSError:
        return None, None
