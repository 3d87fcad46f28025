"""Every result, graph and list of cliques that the project has made, under a key of all that it depends on.

The files that go by name are copies from here. So a job whose settings have been seen before does no work, and
undoing a change, or renaming an instance or a method, re-solves nothing.
"""

import os
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from setpack.experiment import layout
from setpack.experiment.job_files import Record, find_record, save_record
from setpack.experiment.workspace.checksums import checksum
from setpack.support.atomic import replacing
from setpack.support.checksums import KEY_LENGTH, key_of

Fingerprint = Callable[[str], str | None]


def folder_of(instance_hash: str) -> Path:
    return Path(layout.STORE, instance_hash[:KEY_LENGTH])


def artifact_path(instance_hash: str, key: str) -> Path:
    return folder_of(instance_hash) / f"{key}.npz"


def search_folder(instance: str, instance_hash: str, division: str | None, seed: int) -> Path:
    """The state of a divided solve. Two names for one auction are solved at the same time, so each has its own."""
    return folder_of(instance_hash) / f"search-{division}" / instance / f"seed-{seed}"


def take_or_make(stored: Path, output: str, make: Callable[[], Record], *, reuse: bool) -> Record:
    """Put a stored artifact at `output`, or have `make` write it there and store it. Returns its facts."""
    record = find_record(layout.record_of(str(stored))) if reuse else None
    if record and record.get("sha256") == checksum(stored):
        print(f"taken from {stored}")
        link(stored, Path(output))
        return record["facts"]
    facts = make()
    link(Path(output), stored)
    save_record(layout.record_of(str(stored)), {"facts": facts, "sha256": checksum(stored)})
    return facts


def link(source: Path, target: Path) -> None:
    with replacing(target) as scratch:
        try:
            os.link(source, scratch)
        except OSError:
            shutil.copyfile(source, scratch)


def remember_sources(code_fingerprint: str, sources: Mapping[str, str]) -> None:
    if not sources_of(code_fingerprint):
        save_record(str(sources_path(code_fingerprint)), {"sources": sources})


def sources_of(code_fingerprint: str) -> dict[str, str]:
    """setpack's files behind a method's fingerprint, as they were then."""
    return (find_record(str(sources_path(code_fingerprint))) or {}).get("sources", {})


def sources_path(code_fingerprint: str) -> Path:
    return Path(layout.STORE, "code", f"{code_fingerprint[:KEY_LENGTH]}.json")


class StoredResults:
    """Those of one instance, method and seed. A user's solver has one for each state of what it depends on."""

    def __init__(self, instance_hash: str, method_key: str, seed: int) -> None:
        self.folder = folder_of(instance_hash) / method_key / f"seed-{seed}"

    def find(self, fingerprint: Fingerprint) -> tuple[Path, Record] | None:
        """The newest result that was made with everything as it is now."""
        for path in sorted(self.folder.glob("[!.]*.json"), key=os.path.getmtime, reverse=True):
            if (result := find_record(str(path))) and still_holds(result, fingerprint):
                return path, result
        return None

    def path_of(self, result: Record) -> Path:
        return self.folder / f"{key_of(dependencies_of(result))}.json"

    def add(self, result: Record) -> Path:
        save_record(str(path := self.path_of(result)), result)
        return path

    def has_seen(self, result: Record) -> bool:
        """Whether a result with the same dependencies is stored, or was rejected."""
        return self.path_of(result).exists() or self.path_of(result).with_suffix(".rejected").exists()


def dependencies_of(record: Record) -> dict[str, str | None]:
    return record.get("dependencies") or {}


def still_holds(record: Record, fingerprint: Fingerprint) -> bool:
    return all(fingerprint(name) == then for name, then in dependencies_of(record).items())


def reject(result: Record) -> None:
    """Take a result that does not hold out of the store, so that the next run solves it again."""
    with suppress(KeyError, TypeError, FileNotFoundError):
        Path(result["stored_as"]).replace(Path(result["stored_as"]).with_suffix(".rejected"))
