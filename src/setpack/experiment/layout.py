"""Where the workflow keeps what it makes.

Every path holds a key of all that the file depends on, so a file that exists is up to date, whatever its time.
Work that must be repeated under the same key, such as a failed download or solve, moves on to the next `try`.
"""

import os
from collections.abc import Callable
from itertools import count, takewhile
from pathlib import Path

RAW = "data/raw"
RAW_GENERATED = RAW + "/generated"
PROCESSED = "data/processed"
SNAPSHOTS = PROCESSED + "/snapshots"
INSPECTED = PROCESSED + "/inspected.json"
FETCHED = PROCESSED + "/fetched/{source}.json"
GENERATED = PROCESSED + "/generated/{source}.json"
IMPORTED = PROCESSED + "/imported/{source}.json"
CATALOGUE = PROCESSED + "/catalogues/{key}.json"
CANONICAL = PROCESSED + "/instances/{instance}.npz"
GRAPH = PROCESSED + "/graphs/{instance}-{key}.npz"
CLIQUES = PROCESSED + "/cliques/{instance}-{key}.npz"
SPEC = PROCESSED + "/specs/{key}.json"
COMPILED = PROCESSED + "/compiled/{worker}-{key}.json"
RESULTS = PROCESSED + "/results"
RESULT = RESULTS + "/{instance}/{method}/seed-{seed}.{trial}.json"
DIVIDED = "divided-"  # how the `method` of a result starts if it is joined from pieces
DIVISIONS = PROCESSED + "/pieces"
DIVISION = DIVISIONS + "/{instance}/{division}/seed-{seed}"
CUT = DIVISION + "/{method}.{trial}/cut.json"
PIECE = DIVISION + "/{method}.{trial}/piece-{piece}.json"
VERIFIED = PROCESSED + "/verified/{instance}-{key}.json"
GATHERED = PROCESSED + "/current/{key}.json"
FINISHED = PROCESSED + "/current/{key}.done"

REPORTS = "reports"
TABLE = REPORTS + "/results.csv"
RUN_DATA = REPORTS + "/run.json"
PAGE = REPORTS + "/report.html"
FIGURES = REPORTS + "/figures"
TABLES = REPORTS + "/tables"
REPORT_FILES = (TABLE, RUN_DATA, PAGE)
SOLVE_LOGS = "logs/solve"
PIECE_LOGS = "logs/pieces"

HISTORY = "data/history"
OUTPUTS = (PROCESSED, HISTORY, REPORTS, "logs")


def artifact(kind: str, instance: str, key: str) -> str:
    return {"graph": GRAPH, "cliques": CLIQUES}[kind].format(instance=instance, key=key)


def facts_of(arrays: str) -> str:
    """The small JSON file that describes an .npz file."""
    return arrays.removesuffix(".npz") + ".json"


def receipts_of_rounds(division: str) -> list[Path]:
    """Of every cut and piece job that a divided solve has had, under any limits."""
    return sorted(Path(division).glob(f"{DIVIDED}*/[!.]*.json"))


def failure_mark(result: str) -> Path:
    """Exists beside a result that is an error, so that planning need not open any result."""
    return Path(result).with_suffix(".failed")


def reads_mark(result: str) -> Path:
    """Exists beside a result whose solver read project files that it did not list, and holds their hashes."""
    return Path(result).with_suffix(".reads")


def mark_result(result: str, failed: bool) -> None:
    mark = failure_mark(result)
    if failed:
        mark.parent.mkdir(parents=True, exist_ok=True)
        mark.touch()
    else:
        mark.unlink(missing_ok=True)


def current_try(path_of: Callable[[str], str], usable: Callable[[str], bool]) -> str:
    """The path of the latest try that is still usable, or else of the next."""
    paths = (path_of(f"try-{number}") for number in count(1))
    made = list(takewhile(os.path.exists, paths))
    return next(filter(usable, reversed(made)), path_of(f"try-{len(made) + 1}"))


def remove_scratch_files() -> None:
    """Clear away what a killed run was in the middle of writing."""
    for folder in (RAW, *OUTPUTS):
        for scratch in Path(folder).rglob(".partial-*"):
            if scratch.is_file():
                scratch.unlink(missing_ok=True)
