"""Files kept under the SHA-256 of their content, so that each is stored once and damage shows."""

import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from setpack.errors import InputError
from setpack.support import atomic
from setpack.support.checksums import file_sha256

READ_ONLY = 0o444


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
        if not self._is_whole(digest):
            with atomic.replacing(self._path(digest)) as scratch:
                shutil.copyfile(source, scratch)
                if file_sha256(scratch) != digest:
                    raise InputError("the file changed while it was being stored; run again", source)
                scratch.chmod(READ_ONLY)
            _sync_folder(self._path(digest).parent)
        return digest

    def checked_path(self, digest: str, name: str) -> Path:
        """Where the content with this hash lies, once it is seen to be whole. `name` is what the user calls it."""
        if not self._is_whole(digest):
            raise DamagedHistory(f"the stored copy of {name} is missing or damaged", self._path(digest))
        return self._path(digest)

    def _is_whole(self, digest: str) -> bool:
        return file_sha256(self._path(digest)) == digest

    def _path(self, digest: str) -> Path:
        if not re.fullmatch("[0-9a-f]{64}", digest):
            raise DamagedHistory(f"{digest!r} is not a SHA-256", self.folder)
        return self.folder / digest[:2] / digest[2:]


def _sync_folder(folder: Path) -> None:
    """Put a rename on the disk, so that after a power cut no record outlives a file that it names."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError:
        pass  # some network file systems cannot
    finally:
        os.close(descriptor)
