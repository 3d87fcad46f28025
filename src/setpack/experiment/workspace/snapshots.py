"""Copies of a run's input files as they were when it started. It reads them, and the history keeps them."""

import shutil
from pathlib import Path

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.workspace.checksums import checksum
from setpack.support.atomic import replacing
from setpack.support.checksums import file_sha256


def snapshot_path(name: str, sha256: str) -> Path:
    """Under the file's own name, whose suffixes say how to read it."""
    return Path(layout.SNAPSHOTS, sha256, Path(name).name)


def take_snapshot(name: str, sha256: str) -> Path:
    """The snapshot of this content of the file. It is refused if there is none, and the file has changed."""
    snapshot = snapshot_path(name, sha256)
    if checksum(snapshot) != sha256:
        with replacing(snapshot) as scratch:
            if Path(name).is_file():
                shutil.copyfile(name, scratch)
            if file_sha256(scratch) != sha256:
                raise InputError("changed while the run was going; start it again", name)
    return snapshot
