"""Where the workflow keeps what it makes. `instance` is an instance's name, and `method` a method's label."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from setpack.support.checksums import key_of

STATE = ".snakemake/setpack"
PLAN = STATE + "/plan.json"
CHECKSUMS = STATE + "/checksums"

RAW = "data/raw"
RAW_GENERATED = RAW + "/generated"

PROCESSED = "data/processed"
FETCHED = PROCESSED + "/fetched/{instance}.json"
GENERATED = PROCESSED + "/generated/{instance}.json"
INSTANCE = PROCESSED + "/instances/{instance}.npz"
GRAPH = PROCESSED + "/graphs/{instance}.npz"
CLIQUES = PROCESSED + "/cliques/{instance}.npz"
ARTIFACTS = {"graph": GRAPH, "cliques": CLIQUES}
COMPILED = PROCESSED + "/compiled/{method}.json"
BUILT = PROCESSED + "/built/{method}.json"
RESULT = PROCESSED + "/results/{instance}/{method}/seed-{seed}.json"
CUT = PROCESSED + "/pieces/{instance}/{method}/seed-{seed}/cut.json"
PIECE = PROCESSED + "/pieces/{instance}/{method}/seed-{seed}/piece-{piece}.json"
VERIFIED = PROCESSED + "/verified/{instance}.json"
GATHERED = PROCESSED + "/run/gathered.json"
TABULATED = PROCESSED + "/run/tabulated.json"
REPORTED = PROCESSED + "/run/reported.json"
FINISHED = PROCESSED + "/run/finished.json"
# These two are keyed by content, and are no rule's output.
STORE = PROCESSED + "/store"
SNAPSHOTS = PROCESSED + "/snapshots"

REPORTS = "reports"
TABLE = REPORTS + "/results.csv"
RUN_DATA = REPORTS + "/run.json"
PAGE = REPORTS + "/report.html"
FIGURES = REPORTS + "/figures"
TABLES = REPORTS + "/tables"
_FIGURE_NAMES = (
    *("performance-profile", "solved-over-time", "reached-over-time", "progress-proved", "progress-open"),
    *("best-method", "tree-nodes", "tree-time", "energy"),
)
_TABLE_NAMES = (
    *("summary", "head-to-head", "divided", "claims", "paper"),
    *("instances", "runs", "changes", "metrics", "methods", "data"),
)
REPORT_PARTS = (
    *(f"figures/{name}.{suffix}" for name in _FIGURE_NAMES for suffix in ("svg", "pdf")),
    *(f"tables/{name}.{suffix}" for name in _TABLE_NAMES for suffix in ("md", "tex")),
)

LOGS = "logs"
SOLVE_LOG = LOGS + "/solve/{instance}/{method}/seed-{seed}.log"
PIECE_LOG = LOGS + "/pieces/{instance}/{method}/seed-{seed}/piece-{piece}.log"
IMPORT_LOG = LOGS + "/import/{instance}.log"

HISTORY = "data/history"
OUTPUTS = (PROCESSED, HISTORY, REPORTS, LOGS)

_LONGEST_NAME = 80


def record_of(arrays: str) -> str:
    """The small JSON file that describes an .npz file."""
    return arrays.rpartition(".")[0] + ".json"


def path_names(names: Iterable[str]) -> dict[str, str]:
    """Each name as it is spelt in paths. Users' names may hold anything, so those that come out alike get a key."""
    plain = {name: re.sub(r"[^\w.+-]+", "_", name)[:_LONGEST_NAME].strip("._-+") or "unnamed" for name in names}
    uses = Counter(spelling.casefold() for spelling in plain.values())
    return {
        name: spelling if uses[spelling.casefold()] == 1 else f"{spelling}-{key_of(name)[:8]}"
        for name, spelling in plain.items()
    }


def remove_scratch_files() -> None:
    """Clear away what a killed run was in the middle of writing."""
    for folder in (RAW, *OUTPUTS):
        for scratch in Path(folder).rglob(".partial-*"):
            if scratch.is_file():
                scratch.unlink(missing_ok=True)
