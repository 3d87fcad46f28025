"""Where the workflow keeps what it makes.

Every path holds a key of all that the file depends on, so a file that exists is up to date, whatever its time.
Work that must be repeated under the same key, such as a failed download or solve, moves on to the next `try`.
"""

from collections.abc import Callable
from itertools import count
from pathlib import Path

RAW = "data/raw"
PROCESSED = "data/processed"
FETCHED = PROCESSED + "/fetched/{source}.json"
GENERATED = PROCESSED + "/generated/{source}.json"
IMPORTED = PROCESSED + "/imported/{source}.json"
CATALOGUE = PROCESSED + "/catalogues/{key}.json"
CANONICAL = PROCESSED + "/instances/{instance}.npz"
GRAPH = PROCESSED + "/graphs/{instance}-{key}.npz"
CLIQUES = PROCESSED + "/cliques/{instance}-{key}.npz"
SPEC = PROCESSED + "/specs/{key}.json"
COMPILED = PROCESSED + "/compiled/{code}.json"
RESULT = PROCESSED + "/results/{instance}/{method}/seed-{seed}.{trial}.json"
VERIFIED = PROCESSED + "/verified/{instance}-{key}.json"
GATHERED = PROCESSED + "/current/{key}.json"
FINISHED = PROCESSED + "/current/{key}.done"

REPORTS = "reports"
TABLE = REPORTS + "/results.csv"
RUN_DATA = REPORTS + "/run.json"
PAGE = REPORTS + "/report.html"

OUTPUTS = (PROCESSED, "data/history", REPORTS, "logs")


def artifact(kind: str, instance: str, key: str) -> str:
    return {"graph": GRAPH, "cliques": CLIQUES}[kind].format(instance=instance, key=key)


def facts_of(arrays: str) -> str:
    """The small JSON file that describes an .npz file."""
    return arrays.removesuffix(".npz") + ".json"


def failure_mark(result: str) -> Path:
    """Exists beside a result that is an error, so that planning need not open any result."""
    return Path(result).with_suffix(".failed")


def mark_result(result: str, failed: bool) -> None:
    mark = failure_mark(result)
    if failed:
        mark.parent.mkdir(parents=True, exist_ok=True)
        mark.touch()
    else:
        mark.unlink(missing_ok=True)


def current_try(path_of: Callable[[str], str], usable: Callable[[str], bool]) -> str:
    """The latest try if its file is still usable, and otherwise the next."""
    unused = next(number for number in count(1) if not Path(path_of(f"try-{number}")).exists())
    latest = f"try-{unused - 1}"
    return latest if unused > 1 and usable(path_of(latest)) else f"try-{unused}"


def remove_scratch_files() -> None:
    """Clear away what a killed run was in the middle of writing."""
    for folder in (RAW, *OUTPUTS):
        for scratch in Path(folder).rglob(".partial-*"):
            if scratch.is_file():
                scratch.unlink(missing_ok=True)
