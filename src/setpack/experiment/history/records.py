"""The list of runs. A record is one file, named by its own hash and written after all that it refers to."""

import hashlib
import json
import logging
import os
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any

from setpack.errors import InputError
from setpack.experiment.history.objects import READ_ONLY, DamagedHistory, ObjectStore
from setpack.experiment.run_data import load_run
from setpack.support import atomic

HISTORY_FORMAT_VERSION = 1
HISTORY_FOLDER = Path("data/history")
RUN_FILE, TABLE_FILE = "run.json", "results.csv"
ID_LENGTH = 12
_RECORD_NAME = re.compile(rf"(\d+)-([0-9a-f]{{{ID_LENGTH}}})\.json")


@dataclass(frozen=True)
class Entry:
    """A run's place in the history, known from its record's name alone."""

    number: int
    id: str
    path: Path


@dataclass(frozen=True)
class Record:
    recorded_at: str
    project: str  # the folder that relative paths started from
    summary: dict[str, Any]
    reports: dict[str, str]  # file name -> hash
    inputs: dict[str, str | None]  # path as the run gave it -> hash, or None if the file was gone
    executables: list[str]


class History:
    def __init__(self, project_dir: str | PathLike[str]) -> None:
        self.project_dir = Path(project_dir)
        self.objects = ObjectStore(self.project_dir / HISTORY_FOLDER / "objects")
        self._records = self.project_dir / HISTORY_FOLDER / "runs"

    def entries(self) -> list[Entry]:
        """Oldest first."""
        names = ((_RECORD_NAME.fullmatch(path.name), path) for path in self._records.glob("*.json"))
        entries = [Entry(int(name[1]), name[2], path) for name, path in names if name]
        return sorted(entries, key=lambda entry: (entry.number, entry.id))

    def find(self, name: str) -> Entry:
        """The run with this number, this id or start of an id, or `last`."""
        entries = self.entries()
        found = entries[-1:] if name == "last" else [entry for entry in entries if str(entry.number) == name]
        if not found and len(name) >= 4:
            found = [entry for entry in entries if entry.id.startswith(name.lower())]
        if len(found) > 1:
            raise InputError(f"{name!r} could be any of the runs {', '.join(entry.id for entry in found)}")
        if not found:
            raise InputError(f"there is no run {name!r} in {self._records.parent}; `setpack runs` lists them")
        return found[0]

    def read(self, entry: Entry) -> Record:
        content = entry.path.read_bytes()
        if _id_of(content) != entry.id:
            raise DamagedHistory(f"the record of run {entry.number} is damaged", entry.path)
        fields = json.loads(content)
        if fields.pop("format_version") > HISTORY_FORMAT_VERSION:
            raise InputError("a newer setpack recorded this run; upgrade to read it", entry.path)
        return Record(**fields)

    def load(self, entry: Entry) -> dict[str, Any]:
        """The run's run.json."""
        digest = self.read(entry).reports[RUN_FILE]
        return load_run(self.objects.checked_path(digest, f"run {entry.number}'s {RUN_FILE}"))

    def files_of(self, entry: Entry) -> dict[str, Path]:
        """Every stored file of the run, by hash. Each is read, and a damaged one is refused."""
        record = self.read(entry)
        files = (*record.reports.items(), *record.inputs.items())
        return {key: self.objects.checked_path(key, f"run {entry.number}'s {name}") for name, key in files if key}

    def add(self, record: Record) -> str:
        """Append the record, unless the latest one holds the same files, and return its id."""
        latest = self.entries()[-1:]
        if latest and self._holds_same_files(latest[0], record):
            return latest[0].id
        number = latest[0].number + 1 if latest else 1
        fields = {"format_version": HISTORY_FORMAT_VERSION, **vars(record)}
        content = (json.dumps(fields, indent=1) + "\n").encode()
        with atomic.replacing(self._records / f"{number:06}-{_id_of(content)}.json") as scratch:
            scratch.write_bytes(content)
            scratch.chmod(READ_ONLY)
        return _id_of(content)

    def _holds_same_files(self, entry: Entry, record: Record) -> bool:
        try:
            known = self.read(entry)
        except InputError:
            return False
        return (known.reports, known.inputs) == (record.reports, record.inputs)


def record_run(project_dir: str | PathLike[str], reports_dir: str | PathLike[str]) -> str:
    """Keep the run whose run.json and results.csv are in `reports_dir`, with its input files, and return its id."""
    history = History(project_dir)
    reports = {name: history.objects.add(Path(reports_dir, name)) for name in (RUN_FILE, TABLE_FILE)}
    run = load_run(history.objects.checked_path(reports[RUN_FILE], RUN_FILE))
    paths = {name: history.project_dir / name for name in sorted(run["files"])}
    inputs = {name: history.objects.add(path) if path.is_file() else None for name, path in paths.items()}
    executables = [name for name, path in paths.items() if inputs[name] and os.access(path, os.X_OK)]
    now = datetime.now(UTC).isoformat(timespec="seconds")
    return history.add(Record(now, str(history.project_dir.resolve()), _summary(run), reports, inputs, executables))


def previous_run(project_dir: str | PathLike[str], current: dict[str, Any]) -> dict[str, Any] | None:
    """The latest recorded run that differs from `current`. None, with a warning, if that one cannot be read."""
    history = History(project_dir)
    try:
        runs = (history.load(entry) for entry in reversed(history.entries()))
        return next((run for run in runs if run != current), None)
    except InputError as error:
        logging.getLogger("setpack").warning("not comparing with the previous run: %s", error)
        return None


def _id_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:ID_LENGTH]


def _summary(run: dict[str, Any]) -> dict[str, Any]:
    statuses = [row["status"] for row in run["runs"]]
    return {
        "suite": run["suite"],
        "instances": len(run["instances"]),
        "methods": len(run["methods"]),
        "solves": len(statuses),
        "proved": statuses.count("optimal"),
        "errors": statuses.count("error"),
    }
