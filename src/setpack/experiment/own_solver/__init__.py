"""A user's own solver: a Python function in a file of theirs, or any command."""

import hashlib
import json
import tempfile
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.result import Result
from setpack.errors import InputError, NotApplicable
from setpack.experiment.own_solver.command import CommandSolver
from setpack.experiment.own_solver.files import listed_files, with_local_imports
from setpack.experiment.own_solver.function import FunctionSolver
from setpack.experiment.own_solver.judging import solve_with
from setpack.experiment.own_solver.reads import ReadLog
from setpack.methods.registry import METHODS
from setpack.support import fingerprints
from setpack.support.checksums import file_sha256
from setpack.support.validation import check_positive


@dataclass(frozen=True, kw_only=True)
class OwnSolver:
    """`function` is "file.py:name". `command` is a list of arguments, given the instance in `format`.

    `files` are further paths, folders or globs that the solver depends on. Paths start from the current folder.
    """

    function: str | None = None
    command: Sequence[str] | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    files: Sequence[str] = ()
    format: str | None = None

    def __post_init__(self) -> None:
        self._files_and_modules()

    @property
    def _solver(self) -> FunctionSolver | CommandSolver:
        if self.function is not None and self.command is None:
            if self.format is not None:
                raise InputError("format goes with a command; a function is given an Instance")
            return FunctionSolver(self.function, self.options)
        if self.command is not None and self.function is None:
            return CommandSolver(self.command, self.options, self.format or "orlib")
        raise InputError("give either a function or a command")

    def _files_and_modules(self) -> tuple[list[Path], set[str]]:
        return with_local_imports([*self._solver.files, *listed_files(self.files)])

    def input_files(self) -> list[str]:
        """The solver's files, with the local modules that they import."""
        return [str(path) for path in self._files_and_modules()[0]]

    def file_hashes(self) -> dict[str, str]:
        return {name: str(file_sha256(name)) for name in self.input_files()}

    def file_stamps(self) -> dict[str, int]:
        """Unlike the hashes, these also show an edit that was undone."""
        return {name: Path(name).stat().st_ctime_ns for name in self.input_files()}

    def fingerprint(self, file_hashes: Mapping[str, str] | None = None) -> str:
        """Changes with the settings, the content of `input_files`, and the parts of setpack that the solver uses."""
        imported = self._files_and_modules()[1]
        ours = {type(self._solver).__module__, solve_with.__module__, *filter(fingerprints.source_file, imported)}
        if "setpack.methods.registry" in fingerprints.import_closure(*ours):  # it may call any method by name
            ours |= set(METHODS.values())
        settings = [self.function, self.command, self.options, self.format, fingerprints.fingerprint(*sorted(ours))]
        files = [(Path(name).name, sha256) for name, sha256 in (file_hashes or self.file_hashes()).items()]
        return hashlib.sha256(json.dumps([settings, files], sort_keys=True, default=str).encode()).hexdigest()

    def check(self, *, may_import: bool = False) -> None:
        """Refuse a function that is not there or does not take its options. Some show it only when imported."""
        if isinstance(solver := self._solver, FunctionSolver):
            solver.check(may_import)

    def solve(
        self,
        instance: Instance,
        label: str,
        *,
        time_limit: float = 60.0,
        threads: int = 1,
        seed: int = 0,
        stop: threading.Event | None = None,
    ) -> Result:
        """The solver's checked answer. A crash, a hang, garbage or a false claim raises `SolverError`.

        Setting `stop` kills the solver, and its best answer so far stands.
        """
        check_positive("the time limit", time_limit)
        if not instance.is_plain:
            raise NotApplicable(f"{label} takes plain set packing only, and this is {instance.kind}")
        limits = {"time_limit": time_limit, "threads": threads, "seed": seed}
        listed = self.input_files()
        with tempfile.NamedTemporaryFile(prefix="setpack-reads-") as log:
            reads = ReadLog(log.name)
            result = solve_with(self._solver, instance, label, limits, reads.environment(), stop or threading.Event())
            return replace(result, details=reads.details(listed))
