"""The list of runs. A record is one file, named by its own hash and written after all that it refers to."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.history.numbering import Numbering
from setpack.experiment.history.objects import ID_LENGTH, ObjectStore, id_of, parse_stored, write_stored
from setpack.experiment.history.shapes import StoredRecord, StoredRun, checked
from setpack.experiment.history.tags import Tags
from setpack.experiment.run_data import AWARDED, OUTCOMES, load_run
from setpack.experiment.workspace.checksums import checksum
from setpack.experiment.workspace.snapshots import snapshot_path

HISTORY_FORMAT_VERSION = 1
RUN_FILE, TABLE_FILE = "run.json", "results.csv"
RECORD_FILE = re.compile(rf"([0-9]{{1,9}})-([0-9a-f]{{{ID_LENGTH}}})\.json")


@dataclass(frozen=True)
class Entry:
    """A run's place in this copy of the history. One that was not `made_here` came by a pull or a merge."""

    number: int
    id: str
    path: Path
    made_here: bool


@dataclass(frozen=True)
class Record:
    recorded_at: str
    project: str  # the folder that relative paths started from
    summary: dict[str, Any]
    reports: dict[str, str]  # file name -> hash
    inputs: dict[str, str | None]  # path as the run gave it -> hash, or None if the file was gone
    executables: list[str]

    def files(self) -> list[tuple[str, str]]:
        """The name and hash of each stored file."""
        return [(name, digest) for name, digest in (*self.reports.items(), *self.inputs.items()) if digest]


def parse_record(content: bytes, run_id: str, what: str) -> Record:
    return Record(**parse_stored(content, run_id, StoredRecord, HISTORY_FORMAT_VERSION, what))


class History:
    def __init__(self, project_dir: str | PathLike[str]) -> None:
        self.project_dir = Path(project_dir)
        self.folder = self.project_dir / layout.HISTORY
        self.objects = ObjectStore(self.folder / "objects")
        self.tags = Tags(self.folder / "tags")

    def entries(self) -> list[Entry]:
        """In the order in which they came here."""
        names = ((RECORD_FILE.fullmatch(path.name), path) for path in sorted(self.folder.glob("runs/*.json")))
        found = {name[2]: (int(name[1]), path) for name, path in reversed(list(names)) if name}
        numbering = Numbering(self.folder)
        numbering.cover({run: found[run][0] for run in found}, lambda run: self._recorded_here(found[run][1], run))
        entries = (Entry(numbering.numbers[run], run, found[run][1], run in numbering.made_here) for run in found)
        return sorted(entries, key=lambda entry: entry.number)

    def _recorded_here(self, path: Path, run_id: str) -> bool:
        with suppress(InputError):
            return parse_record(path.read_bytes(), run_id, "").project == str(self.project_dir.resolve())
        return True

    def holds(self, run_id: str) -> bool:
        return any(id_of(path.read_bytes()) == run_id for path in self.folder.glob(f"runs/*-{run_id}.json"))

    def find(self, name: str) -> Entry:
        """The run with this number or tag, this id or start of an id, or `last`."""
        entries, tagged = self.entries(), self.tags.runs_by_name().get(name, [])
        found = (
            entries[-1:] if name == "last" else [one for one in entries if name == str(one.number) or one.id in tagged]
        )
        if not found and len(name) >= 4:
            found = [entry for entry in entries if entry.id.startswith(name.lower())]
        if len(found) > 1:
            choices = ", ".join(f"{entry.number} ({entry.id})" for entry in found)
            advice = "; `setpack tag --force` gives the name to one" if tagged else ""
            raise InputError(f"{name!r} could be any of the runs {choices}{advice}")
        if not found:
            raise InputError(f"there is no run {name!r} in {self.folder}; `setpack runs` lists them")
        return found[0]

    def read(self, entry: Entry) -> Record:
        try:
            return parse_record(entry.path.read_bytes(), entry.id, f"the record of run {entry.number}")
        except InputError as error:
            raise type(error)(error.cause, entry.path) from None

    def load(self, entry: Entry) -> dict[str, Any]:
        """The run's run.json."""
        digest = self.read(entry).reports[RUN_FILE]
        self._mend_object(RUN_FILE, digest)
        return self.load_stored_run(digest, f"run {entry.number}")

    def load_stored_run(self, digest: str, what: str) -> dict[str, Any]:
        run = load_run(self.objects.checked_path(digest, f"{what}'s {RUN_FILE}"))
        for row in checked(StoredRun, run, f"{what}'s {RUN_FILE}")["runs"]:
            if row["status"] in OUTCOMES and (row["status"] in AWARDED) != (row.get("objective") is not None):
                raise InputError(f"{what}'s {RUN_FILE} has a result whose status and value do not go together")
        return run

    def files_of(self, entry: Entry, *, mend: bool = True) -> dict[str, Path]:
        """Every stored file of the run, by hash. Each is read, and one that is damaged beyond mending is refused."""
        files = {}
        for name, digest in self.read(entry).files():
            if mend and self._mend_object(name, digest):
                files[digest] = self.objects.path(digest)
            else:
                files[digest] = self.objects.checked_path(digest, f"run {entry.number}'s {name}")
        return files

    def mend(self) -> list[str]:
        """Mend each damaged file whose content is at hand, and return their names."""
        names: dict[str, dict[str, None]] = {}
        for entry in self.entries():
            with suppress(InputError):
                for name, digest in self.read(entry).files():
                    names.setdefault(digest, {})[name] = None
        damaged = [key for key in names if checksum(self.objects.path(key)) != key]
        mended = (next((name for name in names[key] if self._mend_object(name, key)), None) for key in damaged)
        return list(filter(None, mended))

    def _mend_object(self, name: str, digest: str) -> bool:
        with suppress(OSError):
            return self.objects.secure(digest, self._places_of(name, digest))
        return False

    def _places_of(self, name: str, digest: str) -> Iterator[Path]:
        """Only within the project, since the name may come from someone else's record."""
        for place in (snapshot_path(name, digest), Path(name), Path(layout.REPORTS, name)):
            if not place.is_absolute() and ".." not in place.parts:
                yield self.project_dir / place

    def start(self) -> None:
        """From here on, a record that appears by other means than `add` is known to be from elsewhere."""
        self.entries()
        Numbering(self.folder).save()

    def add(self, record: Record) -> str:
        """Append the record, unless the latest one holds the same files, and return its id."""
        latest = self.entries()[-1:]
        if latest and self._holds_same_files(latest[0], record):
            return latest[0].id
        number = latest[0].number + 1 if latest else 1
        fields = {"format_version": HISTORY_FORMAT_VERSION, **vars(record)}
        content = (json.dumps(fields, indent=1) + "\n").encode()
        self.add_stored(content, number)
        return id_of(content)

    def add_stored(self, content: bytes, number: int) -> None:
        numbering = Numbering(self.folder)
        numbering.made_here.add(id_of(content))
        numbering.save()
        same = self.folder.glob(f"runs/*-{id_of(content)}.json")
        write_stored(next(same, self.folder / f"runs/{number:06}-{id_of(content)}.json"), content)
        self.entries()

    def _holds_same_files(self, entry: Entry, record: Record) -> bool:
        try:
            known = self.read(entry)
        except InputError:
            return False
        return (known.reports, known.inputs) == (record.reports, record.inputs)
