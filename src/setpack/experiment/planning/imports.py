"""The first half of a run's plan: the jobs that turn each source into a canonical instance."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.datasets.suites import Source
from setpack.experiment.job_files import load_record
from setpack.support.checksums import file_sha256, key_of
from setpack.support.fingerprints import fingerprint


@dataclass(frozen=True)
class PlannedImport:
    """The receipts of a source's jobs. `supplied` is that of its fetch or generate job, unless it is the user's."""

    source: Source
    supplied: str | None
    imported: str
    hashes: dict[str, str]  # of the user's files, as they are now

    def all_hashes(self) -> dict[str, str]:
        """With the supplied file, once it is there."""
        with suppress(InputError, KeyError):
            return ({self.source.path: load_record(self.supplied)["sha256"]} if self.supplied else {}) | self.hashes
        return self.hashes


def plan_import(source: Source) -> PlannedImport:
    supplied = None
    if source.public is not None:
        supplied = _supply_receipt(layout.FETCHED, source, source.public.sha256)
    elif source.recipe is not None:
        supplied = _supply_receipt(layout.GENERATED, source, fingerprint("setpack.experiment.stages.generate"))
    hashes = {path: _hash_of(path) for path in source.files[1 if supplied else 0 :]}
    stem = _stem(source, source.reading, supplied, hashes, fingerprint("setpack.experiment.stages.import_instance"))
    return PlannedImport(source, supplied, _receipt(layout.IMPORTED, stem, _has_its_instance), hashes)


def _hash_of(path: str) -> str:
    try:
        sha256 = file_sha256(path)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    if sha256 is None:
        raise InputError("there is no such file", path)
    return sha256


def _supply_receipt(pattern: str, source: Source, origin: str) -> str:
    present = file_sha256(source.path)
    return _receipt(pattern, _stem(source, origin), lambda receipt: receipt.get("sha256", "") == present)


def _has_its_instance(receipt: dict[str, Any]) -> bool:
    canonical = receipt.get("canonical")
    return canonical is None or (Path(canonical).exists() and Path(layout.facts_of(canonical)).exists())


def _receipt(pattern: str, stem: str, still_holds: Callable[[dict[str, Any]], bool]) -> str:
    def usable(path: str) -> bool:
        with suppress(InputError):
            return still_holds(load_record(path))
        return False

    return layout.current_try(lambda trial: pattern.format(source=f"{stem}.{trial}"), usable)


def _stem(source: Source, *parts: Any) -> str:
    """The user's name for a file may hold anything, so only a plain likeness of it goes into a path."""
    likeness = re.sub(r"[^A-Za-z0-9_.-]+", "_", Path(source.path).stem)[:60].lstrip(".")
    return f"{likeness}-{key_of(source.path, parts)}"
