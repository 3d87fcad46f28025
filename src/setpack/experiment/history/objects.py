"""Files kept under the SHA-256 of their content, so that each is stored once and damage shows."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from setpack.errors import InputError
from setpack.experiment.history.shapes import checked
from setpack.support import atomic
from setpack.support.checksums import file_sha256

READ_ONLY = 0o444
ID_LENGTH = 12


class DamagedHistory(InputError):
    """Something in the history no longer has the content that its name promises."""


@dataclass(frozen=True)
class ObjectStore:
    folder: Path

    def add(self, source: Path) -> str:
        """Keep a copy of this file and return its hash. A damaged copy from before is mended."""
        digest = file_sha256(source)
        if digest is None:
            raise InputError("there is no such file to keep in the history", source)
        if not self.secure(digest, [source]):
            raise InputError("the file changed while it was being stored; run again", source)
        return digest

    def secure(self, digest: str, candidates: Iterable[Path]) -> bool:
        """Whether this content is stored intact, after taking it from one of these files if need be."""
        fitting = (path for path in candidates if os.access(path, os.R_OK) and file_sha256(path) == digest)
        return self.is_whole(digest) or any(self.receive(digest, partial(shutil.copyfile, path)) for path in fitting)

    def receive(self, digest: str, write_to: Callable[[Path], object]) -> bool:
        """Keep what `write_to` writes, if it has this hash."""
        try:
            with atomic.replacing(self.path(digest)) as scratch:
                write_to(scratch)
                if file_sha256(scratch) != digest:
                    raise DamagedHistory("wrong content")
                scratch.chmod(READ_ONLY)
        except DamagedHistory:
            return False
        _sync_folder(self.path(digest).parent)
        return True

    def checked_path(self, digest: str, name: str) -> Path:
        """Where the content with this hash lies, once it is seen to be whole. `name` is what the user calls it."""
        if not self.is_whole(digest):
            raise DamagedHistory(f"the stored copy of {name} is missing or damaged", self.path(digest))
        return self.path(digest)

    def is_whole(self, digest: str) -> bool:
        return file_sha256(self.path(digest)) == digest

    def path(self, digest: str) -> Path:
        if not re.fullmatch("[0-9a-f]{64}", digest):
            raise DamagedHistory(f"{digest!r} is not a SHA-256", self.folder)
        return self.folder / digest[:2] / digest[2:]


def id_of(content: bytes) -> str:
    """What a record or a tag is known by."""
    return hashlib.sha256(content).hexdigest()[:ID_LENGTH]


def write_stored(path: Path, content: bytes) -> None:
    with atomic.replacing(path) as scratch:
        scratch.write_bytes(content)
        scratch.chmod(READ_ONLY)


def parse_stored(content: bytes, known_as: str, shape: Any, newest: int, what: str) -> dict[str, Any]:
    """The fields of a record or a tag."""
    if id_of(content) != known_as:
        raise DamagedHistory(f"{what} is damaged")
    try:
        fields = json.loads(content)
        is_newer = fields["format_version"] > newest
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(f"{what} was not written by setpack") from None
    if is_newer:
        raise InputError(f"a newer setpack wrote {what}; upgrade to read it")
    return checked(shape, fields, what)


def _sync_folder(folder: Path) -> None:
    """fsync a folder after a rename, so that after a power cut no record names a file that was lost."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError:
        pass  # some network file systems cannot
    finally:
        os.close(descriptor)
