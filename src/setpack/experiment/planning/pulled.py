"""Taking results from runs that were made elsewhere, so that a solve whose keys match is not repeated."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from setpack.errors import InputError
from setpack.experiment.history.ledger import History
from setpack.experiment.job_files import Record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.run_data import ANSWER_COLUMNS, OUTCOMES, PROVED
from setpack.experiment.store import StoredResults

_TAKEN = (*ANSWER_COLUMNS, "seed", "instance_hash", "host", "cpu", "winners", "allocation", "trace", "steps", "details")


def pulled_results(plan: Plan) -> Iterator[tuple[StoredResults, Record]]:
    """Those of the plan's methods and seeds that the store has not seen, newest first, with their places in it."""
    keys, history = {method.key for method in plan.methods.values()}, History(Path())
    for entry in reversed(history.entries()):
        with suppress(InputError):
            run: Record = {"runs": []} if entry.made_here else history.load(entry)
            for row in filter(_is_usable, run["runs"]):
                method = run["methods"].get(row["method"], {})
                if method.get("key") in keys and row["seed"] in plan.config["seeds"]:
                    stored = StoredResults(row["instance_hash"], method["key"], row["seed"])
                    # A run keeps what all of a method's solves depended on together, so that stands for each.
                    origin = {"run": entry.id, "dependencies": method.get("dependencies", {})}
                    if not stored.has_seen(origin):
                        yield stored, {name: row[name] for name in _TAKEN if name in row} | origin


def _is_usable(row: Record) -> bool:
    """An unfinished divided solve is of no use without its state, which the history does not keep.

    The row may be anyone's, so nothing in it may lead out of the store.
    """
    is_answer = row["status"] in (PROVED if row.get("pieces") else OUTCOMES)
    return is_answer and (row.get("instance_hash") or "").isalnum()
