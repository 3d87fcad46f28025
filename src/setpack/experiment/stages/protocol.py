"""What all of the workflow's jobs share: how they get their arguments, and how they store what they found."""

import json
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from setpack.errors import InputError, SolverError
from setpack.experiment.run_data import load_versioned
from setpack.support.atomic import write_text

RECORD_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Job:
    """A job of the workflow: `arguments` are those of its stage's function, but for `output`."""

    output: str
    inputs: list[str]
    arguments: dict[str, Any]
    title: str = ""


def run_job(stage: Callable[..., None]) -> None:
    """Call `stage` with the JSON object on standard input, which has no limit on its length, unlike an argument."""
    try:
        stage(**json.load(sys.stdin))
    except (InputError, SolverError, OSError) as error:
        print(f"setpack: error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


def save_record(path: str, record: Mapping[str, Any]) -> None:
    write_text(path, json.dumps({"format_version": RECORD_FORMAT_VERSION, **record}, allow_nan=False))


def load_record(path: str) -> dict[str, Any]:
    record = load_versioned(path, RECORD_FORMAT_VERSION)
    del record["format_version"]
    return record
