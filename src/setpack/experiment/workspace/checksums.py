"""Checksums of a project's files. That of a large file is remembered, so that it is read only when it has changed."""

import json
import os
import stat
import time
from contextlib import suppress
from pathlib import Path

from setpack.experiment import layout
from setpack.support.atomic import write_text
from setpack.support.checksums import file_sha256, key_of

_LARGE_BYTES = 2**18
# File times move in ticks, so a file that has only just changed may change again and keep its times.
_TICK_NS = 2 * 10**9


def checksum(path: str | os.PathLike[str]) -> str | None:
    """The file's SHA-256, or None where there is no such file."""
    try:
        status = os.stat(path)  # noqa: PTH116
    except (FileNotFoundError, NotADirectoryError):
        return None
    if status.st_size < _LARGE_BYTES or not stat.S_ISREG(status.st_mode):
        return file_sha256(path)
    signature = [status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns]
    memo = Path(layout.CHECKSUMS, key_of(os.path.abspath(path)))  # noqa: PTH100
    with suppress(OSError, ValueError, TypeError):
        *known, sha256 = json.loads(memo.read_bytes())
        if known == signature:
            return sha256
    is_settled = time.time_ns() - status.st_ctime_ns > _TICK_NS
    sha256 = file_sha256(path)
    if is_settled and Path(layout.STATE).is_dir():
        with suppress(OSError):
            write_text(memo, json.dumps([*signature, sha256]))
    return sha256
