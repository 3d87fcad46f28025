"""Checksums of files, and the short keys that name the workflow's artifacts."""

import hashlib
import json
from os import PathLike
from pathlib import Path
from typing import Any

KEY_LENGTH = 16


def file_sha256(path: str | PathLike[str]) -> str | None:
    """None where there is no such file."""
    if not Path(path).is_file():
        return None
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def key_of(*parts: Any) -> str:
    """Changes whenever any of these JSON values does."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:KEY_LENGTH]
