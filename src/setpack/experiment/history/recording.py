"""Putting a finished run into the history, and finding the one before it."""

import logging
import os
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any

from setpack.errors import InputError
from setpack.experiment.history.ledger import RUN_FILE, TABLE_FILE, History, Record
from setpack.experiment.run_data import NOT_APPLICABLE, PROVED, load_run
from setpack.experiment.workspace.snapshots import snapshot_path


def record_run(project_dir: str | PathLike[str], reports_dir: str | PathLike[str]) -> str:
    """Keep the run whose run.json and results.csv are in `reports_dir`, with its input files, and return its id."""
    history = History(project_dir)
    reports = {name: history.objects.add(Path(reports_dir, name)) for name in (RUN_FILE, TABLE_FILE)}
    run = load_run(history.objects.checked_path(reports[RUN_FILE], RUN_FILE))
    inputs = {name: _keep_input(history, name, run.get("file_hashes", {}).get(name)) for name in sorted(run["files"])}
    runnable = run.get("executables", [name for name in inputs if os.access(history.project_dir / name, os.X_OK)])
    executables = [name for name in inputs if inputs[name] and name in runnable]
    now = datetime.now(UTC).isoformat(timespec="microseconds")  # which keeps the ids of like runs apart
    return history.add(Record(now, str(history.project_dir.resolve()), _summary(run), reports, inputs, executables))


def _keep_input(history: History, name: str, solved: str | None) -> str | None:
    """`solved` is the hash of the content that the run used. The first release's run.json does not say."""
    path = history.project_dir / name
    if solved is None:
        return history.objects.add(path) if path.is_file() else None
    if not history.objects.secure(solved, [history.project_dir / snapshot_path(name, solved), path]):
        raise InputError("has changed since the run used it, and its snapshot is gone; run again", name)
    return solved


def previous_run(project_dir: str | PathLike[str], current: dict[str, Any]) -> dict[str, Any] | None:
    """The latest recorded run that differs from `current`. None, with a warning, if that one cannot be read."""
    history = History(project_dir)
    try:
        runs = (history.load(entry) for entry in reversed(history.entries()))
        return next((run for run in runs if run != current), None)
    except InputError as error:
        logging.getLogger("setpack").warning("not comparing with the previous run: %s", error)
        return None


def _summary(run: dict[str, Any]) -> dict[str, Any]:
    statuses = [row["status"] for row in run["runs"] if row["status"] != NOT_APPLICABLE]
    return {
        "suite": run["suite"],
        "instances": len(run["instances"]),
        "methods": len(run["methods"]),
        "solves": len(statuses),
        "proved": sum(status in PROVED for status in statuses),
        "errors": statuses.count("error"),
    }
