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
        _link(stored, Path(output))
        return record["facts"]
    facts = make()
    _link(Path(output), stored)
    save_record(layout.record_of(str(stored)), {"facts": facts, "sha256": checksum(stored)})
    return facts


def _link(source: Path, target: Path) -> None:
    with replacing(target) as scratch:
        try:
            os.link(source, scratch)
        except OSError:
            shutil.copyfile(source, scratch)


class StoredResults:
    """Those of one instance, method and seed. There can be several, since a user's solver may read any file."""

    def __init__(self, instance_hash: str, method_key: str, seed: int) -> None:
        self.folder = folder_of(instance_hash) / method_key / f"seed-{seed}"

    def find(self, checksum_of: Callable[[str], str | None] = checksum) -> tuple[Path, Record] | None:
        """The result that was made from the project's files as they are now."""
        for path in self.folder.glob("[!.]*.json"):
            result = find_record(str(path))
            if result and reads_hold(result, checksum_of):
                return path, result
        return None

    def path_of(self, result: Record) -> Path:
        return self.folder / f"{key_of(reads_of(result))}.json"

    def add(self, result: Record) -> Path:
        save_record(str(path := self.path_of(result)), result)
        return path

    def has_seen(self, result: Record) -> bool:
        """Whether a result from the same files is stored, or was rejected."""
        return self.path_of(result).exists() or self.path_of(result).with_suffix(".rejected").exists()


def reads_of(result: Record) -> Mapping[str, str | None]:
    """None stands for a file that was looked for and not found."""
    return (result.get("details") or {}).get("reads", {})


def reads_hold(result: Record, checksum_of: Callable[[str], str | None]) -> bool:
    return all(checksum_of(name) == sha256 for name, sha256 in reads_of(result).items())


def reject(result: Record) -> None:
    """Take a result that does not hold out of the store, so that the next run solves it again."""
    with suppress(KeyError, TypeError, FileNotFoundError):
        Path(result["stored_as"]).replace(Path(result["stored_as"]).with_suffix(".rejected"))
