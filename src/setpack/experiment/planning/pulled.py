"""Taking results from runs that were made elsewhere, so that a solve whose keys match is not repeated."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.history.ledger import History
from setpack.experiment.job_files import load_record
from setpack.experiment.planning.solves import Study, are_unchanged
from setpack.experiment.run_data import ANSWER_COLUMNS, OUTCOMES, PROVED
from setpack.experiment.stages.solve import save_result

_TAKEN = (*ANSWER_COLUMNS, "seed", "instance_hash", "host", "cpu", "winners", "trace", "steps", "details")


def find_pulled(study: Study) -> dict[str, dict[str, Any]]:
    """By the path of each result that is yet to be made, the newest that the history has of it from elsewhere."""
    wanted = {
        (instance.about["instance_hash"], solve.contender, solve.seed): solve.result
        for instance, solve in study.solves()
        if not Path(solve.result).exists() and not _was_pulled_and_failed(solve.result)
    }
    history, found = History(Path()), {}
    for entry in reversed(history.entries()):
        if wanted and not entry.made_here:
            with suppress(InputError):
                for key, row in _rows(history.load(entry)):
                    if key in wanted and _reads_match(row):
                        found[wanted.pop(key)] = {name: row[name] for name in _TAKEN if name in row} | {"run": entry.id}
    return found


def adopt(pulled: Mapping[str, dict[str, Any]]) -> None:
    """They are verified like any new result."""
    for path, result in pulled.items():
        save_result(path, result)


def _rows(run: Mapping[str, Any]) -> Iterator[tuple[tuple[Any, ...], Mapping[str, Any]]]:
    """An unfinished divided solve is of no use without its state, which the history does not keep."""
    for row in run["runs"]:
        if row["status"] in (PROVED if row.get("pieces") else OUTCOMES):
            yield (row.get("instance_hash"), run["methods"].get(row["method"], {}).get("key"), row["seed"]), row


def _reads_match(row: Mapping[str, Any]) -> bool:
    reads = (row.get("details") or {}).get("reads", {})
    inside = all(not PurePath(name).is_absolute() and ".." not in PurePath(name).parts for name in reads)
    return inside and are_unchanged(reads)


def _was_pulled_and_failed(result: str) -> bool:
    path = Path(result)
    earlier = path.parent.glob(f"{path.name.partition('.')[0]}.try-*.json")
    with suppress(InputError):
        return any(layout.failure_mark(str(one)).exists() and "run" in load_record(str(one)) for one in earlier)
    return False
