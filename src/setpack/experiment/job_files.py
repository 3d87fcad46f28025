"""The small JSON files in which the workflow's jobs store what they found."""

import json
from collections.abc import Mapping
from typing import Any

from setpack.experiment.run_data import load_versioned
from setpack.support.atomic import write_text

RECORD_FORMAT_VERSION = 1


def save_record(path: str, record: Mapping[str, Any]) -> None:
    write_text(path, json.dumps({"format_version": RECORD_FORMAT_VERSION, **record}, allow_nan=False))


def load_record(path: str) -> dict[str, Any]:
    record = load_versioned(path, RECORD_FORMAT_VERSION)
    del record["format_version"]
    return record
