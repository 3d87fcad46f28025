"""The small JSON file, or record, in which each of the workflow's jobs stores what it found.

A record also says what it was made with and from. That, and no file's time, decides whether its job must run again.
"""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from setpack.errors import InputError
from setpack.experiment.run_data import load_versioned
from setpack.experiment.workspace.checksums import checksum
from setpack.support.atomic import write_text

RECORD_FORMAT_VERSION = 1
Record = dict[str, Any]


def save_record(path: str, record: Mapping[str, Any]) -> None:
    write_text(path, json.dumps({"format_version": RECORD_FORMAT_VERSION, **record}, allow_nan=False))


def load_record(path: str) -> Record:
    record = load_versioned(path, RECORD_FORMAT_VERSION)
    del record["format_version"]
    return record


def find_record(path: str) -> Record | None:
    """None if it is absent or damaged."""
    with suppress(InputError):
        return load_record(path)
    return None


def made_with(
    settings: Mapping[str, Any], *, inputs: Iterable[str] = (), outputs: Iterable[str] = (), retry: str | None = None
) -> Record:
    """The part of a record that tells when it is out of date. `retry` is why the next run repeats the job anyway."""
    checksums = {"inputs": inputs, "outputs": outputs}
    files = {kind: {path: checksum(path) for path in paths} for kind, paths in checksums.items()}
    return {"made_with": {"settings": dict(settings), **files, "retry": retry}}


def findings(record: Record) -> Record:
    return {name: value for name, value in record.items() if name != "made_with"}
