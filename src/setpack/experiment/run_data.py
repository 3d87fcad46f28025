"""`reports/run.json`: all that one run of the workflow found. The report and the history read nothing else."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from setpack.errors import InputError

RUN_FORMAT_VERSION = 1
OWN = "own"  # the `base_method` of a user's solver
NOT_APPLICABLE = "not_applicable"  # the status where a method cannot take an instance
HOW_TO_TAKE_ANY = "a solver of your own says that it takes more with `any_auction: true`"
MEMORY_LIMIT = "memory_limit"  # a `stop_reason`
UNFINISHED = "unfinished"  # the `stop_reason` of an error row whose job has not ended with a result
AWARDED = ("optimal", "feasible")
PROVED = ("optimal", "infeasible")
OUTCOMES = (*AWARDED, "infeasible", "unknown")  # of a solve that did not fail

IDENTITY_COLUMNS = ("instance", "method", "seed")
JOB_COLUMNS = ("wall_seconds", "cpu_seconds", "peak_memory_mb", "error")  # measured around the solver
ANSWER_COLUMNS = (
    *("status", "stop_reason", "objective", "bound", "gap", "nodes", "cuts", "iterations", "seconds"),
    *("preprocessing_seconds", "seconds_to_best", *JOB_COLUMNS, "proof"),
)
PROVENANCE_COLUMNS = (
    *("base_method", "time_limit", "threads", "options", "instance_hash", "code_fingerprint", "versions"),
    *("host", "cpu", "format_version", "sense", "memory_limit", "pieces", "log"),
)
# Of `reports/results.csv`. A run in `run.json` has these, and its winners, trace, steps and details.
# Where the auction has rates, it also has an `allocation`, with the units that each winner wins.
# Released columns keep their places, so a new one comes last.
COLUMNS = (*IDENTITY_COLUMNS, *ANSWER_COLUMNS[:-1], *PROVENANCE_COLUMNS, ANSWER_COLUMNS[-1])


def load_versioned(path: str | PathLike[str], newest: int) -> dict[str, Any]:
    """A JSON object of ours, unless its `format_version` is above `newest`."""
    try:
        content = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except ValueError as error:
        raise InputError("is not valid JSON", path, getattr(error, "lineno", None)) from None
    version = content.get("format_version") if isinstance(content, dict) else None
    if not isinstance(version, int):
        raise InputError("has no format_version, so setpack did not write it", path)
    if version > newest:
        raise InputError(f"has format version {version}, and this setpack reads up to {newest}; upgrade setpack", path)
    return content


def load_run(path: str | PathLike[str]) -> dict[str, Any]:
    return load_versioned(path, RUN_FORMAT_VERSION)
