"""The installed distribution that a package belongs to. One fingerprint stands for its hundreds of files."""

import base64
import csv
import json
import os
from contextlib import suppress
from pathlib import Path

from setpack.experiment import layout
from setpack.experiment.workspace.checksums import checksum
from setpack.support.atomic import write_text
from setpack.support.checksums import key_of

# Set for a run's jobs. Checking a distribution takes a look at each of its files, so they share what they find.
RUN_VARIABLE = "SETPACK_RUN"


def distribution_of(site: Path, package: str) -> str | None:
    """Its name, its version, and a key of its files that also shows a reinstall of other code or an edit by hand."""
    if RUN_VARIABLE not in os.environ:
        return _examine(site, package)
    memo = Path(layout.CHECKSUMS, key_of(str(site), package))
    occasion = [os.environ[RUN_VARIABLE], site.stat().st_ctime_ns]  # installing anything changes the folder
    with suppress(OSError, ValueError):
        if (known := json.loads(memo.read_bytes()))[:-1] == occasion:
            return known[-1]
    found = _examine(site, package)
    with suppress(OSError):
        write_text(memo, json.dumps([*occasion, found]))
    return found


def _examine(site: Path, package: str) -> str | None:
    likely = package.lower().partition(".")[0]
    folders = sorted(name for name in os.listdir(site) if name.endswith(".dist-info"))
    for folder in sorted(folders, key=lambda name: name.lower().partition("-")[0] != likely):
        record = site / folder / "RECORD"
        text = record.read_text(errors="replace") if record.is_file() else ""
        if f"\n{package}/" in f"\n{text}" or f"\n{package}," in f"\n{text}":
            name, _, version = folder.removesuffix(".dist-info").partition("-")
            return f"{name} {version or 'unknown'} {key_of(_files_of(site, text, record.stat().st_mtime_ns))}"
    return None


def _files_of(site: Path, record: str, installed_ns: int) -> list[tuple[str, str]]:
    """Scripts and metadata name the environment's place, and are left out."""
    files, folder = [], os.open(site, os.O_RDONLY)
    try:
        for path, digest, *_ in (row for row in csv.reader(record.splitlines()) if len(row) > 1):
            if not path.startswith("..") and ".dist-info/" not in path and not path.endswith(".pyc"):
                is_as_installed = digest and _modified_ns(path, folder) <= installed_ns
                files.append((path, digest if is_as_installed else _digest(site / path)))
    finally:
        os.close(folder)
    return sorted(files)


def _modified_ns(path: str, folder: int) -> float:
    try:
        return os.stat(path, dir_fd=folder).st_mtime_ns
    except OSError:
        return float("inf")


def _digest(path: Path) -> str:
    """As a RECORD spells it."""
    return "sha256=" + base64.urlsafe_b64encode(bytes.fromhex(checksum(path) or "")).decode().rstrip("=")
