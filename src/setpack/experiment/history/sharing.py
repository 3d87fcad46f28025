"""Push and pull. Only what is missing moves, and a record moves after its files, so either can be cut off at any point.

A pull takes only files that the history's own naming allows, each after its hash is checked, and runs none of them.
"""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from setpack.errors import InputError
from setpack.experiment.history.ledger import RECORD_FILE, RUN_FILE, History, parse_record
from setpack.experiment.history.objects import DamagedHistory, id_of, write_stored
from setpack.experiment.history.remote import Remote
from setpack.experiment.history.tags import TAG_FILE, parse_tag
from setpack.support.checksums import file_sha256


@dataclass
class Transfer:
    """What moved. A run with a problem stays behind, and holds up no other."""

    runs: list[str] = field(default_factory=list)  # their ids
    tags: int = 0
    files: int = 0
    size: int = 0
    problems: list[str] = field(default_factory=list)

    @contextmanager
    def noting_problems(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems.append(str(error))

    def count(self, file: Path) -> None:
        self.files += 1
        self.size += file.stat().st_size


def push(history: History, remote: Remote, *, check: bool = False) -> Transfer:
    """A remote file of the wrong size is replaced. With `check`, so is one with the wrong content."""
    moved, sizes, settled = Transfer(), remote.sizes(), set()
    stored = {match[2]: name for name, match in _matching(sizes, "runs/", RECORD_FILE.fullmatch)}

    def send(path: Path, name: str) -> bool:
        whole = name in settled or (sizes.get(name) == path.stat().st_size and (not check or _same(remote, name, path)))
        if not whole:
            remote.upload(path, name)
        settled.add(name)
        return not whole

    for entry in history.entries():
        with moved.noting_problems():
            for digest, path in history.files_of(entry).items():
                if send(path, _object_name(digest)):
                    moved.count(path)
            if send(entry.path, stored.get(entry.id, f"runs/{entry.path.name}")):
                moved.runs.append(entry.id)
    for path in sorted(history.folder.glob("tags/[!.]*.json")):
        with moved.noting_problems():
            parse_tag(path.read_bytes(), path.stem)
            moved.tags += send(path, f"tags/{path.name}")
    return moved


def pull(history: History, remote: Remote) -> Transfer:
    """It also mends what is damaged here and whole there."""
    moved, sizes = Transfer(), remote.sizes()
    records = sorted(_matching(sizes, "runs/", RECORD_FILE.fullmatch))
    if not records:
        raise InputError("there is no history there; `setpack push` puts one", remote.address)
    known, whole = {entry.id: entry.path for entry in history.entries()}, set()
    history.start()
    for name, match in records:
        with moved.noting_problems():
            path = known.get(match[2], history.folder / name)
            is_new = not path.exists() or id_of(path.read_bytes()) != match[2]
            content = remote.read(name) if is_new else path.read_bytes()
            record = parse_record(content, match[2], f"the remote's run {match[2]}")
            for file, digest in record.files():
                if digest not in whole and not history.objects.is_whole(digest):
                    moved.count(_fetch(history, remote, sizes, digest, f"run {match[2]}'s {file}"))
                whole.add(digest)
            if is_new:
                history.load_stored_run(record.reports[RUN_FILE], f"the remote's run {match[2]}")
                write_stored(path, content)
                known[match[2]] = path
                moved.runs.append(match[2])
    for name, match in _matching(sizes, "tags/", TAG_FILE.fullmatch):
        path = history.folder / name
        with moved.noting_problems():
            if not path.exists() or id_of(path.read_bytes()) != match[1]:
                parse_tag(content := remote.read(name), match[1])
                write_stored(path, content)
                moved.tags += 1
    return moved


def _fetch(history: History, remote: Remote, sizes: dict[str, int], digest: str, what: str) -> Path:
    name = _object_name(digest)
    if name not in sizes or not history.objects.receive(digest, lambda scratch: remote.download(name, scratch)):
        cause = f"the remote's copy of {what} is missing or damaged; `setpack push --check` from a whole copy mends it"
        raise DamagedHistory(cause)
    return history.objects.path(digest)


def _matching(sizes: dict[str, int], folder: str, match: Callable) -> list:
    return [(name, found) for name in sizes if name.startswith(folder) and (found := match(name.removeprefix(folder)))]


def _object_name(digest: str) -> str:
    return f"objects/{digest[:2]}/{digest[2:]}"


def _same(remote: Remote, name: str, path: Path) -> bool:
    with tempfile.NamedTemporaryFile(prefix="setpack-") as copy:
        remote.download(name, Path(copy.name))
        return file_sha256(copy.name) == file_sha256(path)
