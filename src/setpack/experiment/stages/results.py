"""The record of one solve: where its result comes from, and how it is kept."""

import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from setpack.experiment import layout
from setpack.experiment.job_files import Record, load_record, made_with, save_record
from setpack.experiment.observation.dependencies import fingerprint_of
from setpack.experiment.planning.plan import MethodConfiguration
from setpack.experiment.run_data import NOT_APPLICABLE
from setpack.experiment.store import StoredResults, link

WRITTEN = ".files"  # the suffix of the folder, beside its log, of what a solve wrote in its view of the project


@dataclass(frozen=True)
class SolveJob:
    """`instance` is the path of the stored instance. If the job may `reuse` a result, it looks in the store first."""

    instance: str
    method: MethodConfiguration
    seed: int
    reuse: bool = False

    @cached_property
    def facts(self) -> Record:
        return load_record(layout.record_of(self.instance))

    @cached_property
    def _stored(self) -> StoredResults:
        return StoredResults(self.facts["instance_hash"], self.method.key, self.seed)

    @property
    def needs_solving(self) -> bool:
        return self._is_solvable and not (self.reuse and self._stored.find(cache(fingerprint_of)))

    @property
    def _is_solvable(self) -> bool:
        return "reason" not in self.facts and self.method.takes(self.facts)

    def finish(self, output: str, solve: Callable[[], Record], log: str | None = None, failures: int = 0) -> None:
        """Write the result, calling `solve` only if that is needed. `failures` counts those of earlier runs."""
        if "reason" in self.facts:
            print(self.facts["reason"])
            self._save(output, {"status": "missing"}, retry="its instance was missing")
        elif self.reuse and (found := self._stored.find(cache(fingerprint_of))):
            path, result = found
            with suppress(OSError), path.with_suffix(".log").open(errors="replace") as stored_log:
                shutil.copyfileobj(stored_log, sys.stdout)
            _copy_folder(path.with_suffix(WRITTEN), log)
            print(f"taken from {path}")
            self._save(output, result | {"stored_as": str(path), "reused": True})
        else:
            answer = solve() if self._is_solvable else {"status": NOT_APPLICABLE, "stop_reason": NOT_APPLICABLE}
            self._keep(
                output, {"seed": self.seed, **answer, "instance_hash": self.facts["instance_hash"]}, log, failures
            )

    def _keep(self, output: str, result: Record, log: str | None, failures: int) -> None:
        outcome = result.get("error") or f"objective {result.get('objective')}, bound {result.get('bound')}"
        print(f"{result['status']}: {outcome}")
        if result["status"] == "error":
            self._save(output, result | {"failures": failures + 1}, retry="it ended in an error")
        elif self.method.pieces and result["status"] == "feasible":
            self._save(output, result, retry="it has no proof yet")
        else:
            path = self._stored.add(result)
            if log:
                sys.stdout.flush()
                link(Path(log), path.with_suffix(".log"))
                _copy_folder(Path(log).with_suffix(WRITTEN), str(path))
            self._save(output, result | {"stored_as": str(path)})

    def _save(self, output: str, result: Record, retry: str | None = None) -> None:
        save_record(output, result | made_with(self.method.settings, inputs=[self.instance], retry=retry))


def _copy_folder(written: Path, beside: str | None) -> None:
    if beside:
        shutil.rmtree(Path(beside).with_suffix(WRITTEN), ignore_errors=True)
        if written.is_dir():
            shutil.copytree(written, Path(beside).with_suffix(WRITTEN))
