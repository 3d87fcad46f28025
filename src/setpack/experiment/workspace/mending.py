"""Before a run is planned, damaged derived files are removed, so that it makes them again like any missing file."""

import json
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.history.ledger import History
from setpack.experiment.job_files import load_record, save_record
from setpack.formats import binary
from setpack.support.checksums import file_sha256


class _Inspection:
    """Remembers which files were whole, so that only new and touched ones are read."""

    def __init__(self) -> None:
        self._before: dict[str, list[int]] = {}
        self._now: dict[str, list[int]] = {}
        with suppress(InputError, KeyError):
            self._before = dict(load_record(layout.INSPECTED)["whole"])

    def finds_whole(self, path: str, is_whole: Callable[[str], bool]) -> bool:
        try:
            status = os.stat(path)  # noqa: PTH116
        except OSError:
            return False
        signature = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
        if self._before.get(path) == signature or is_whole(path):
            self._now[path] = signature
        return path in self._now

    def save(self) -> None:
        if self._now != self._before:
            save_record(layout.INSPECTED, {"whole": self._now})


def mend_project() -> list[str]:
    """Returns a sentence for each thing that was wrong."""
    inspection, history = _Inspection(), History(Path())
    mended = history.mend(lambda path, is_whole: inspection.finds_whole(str(path), lambda _: is_whole()))
    damaged = [path for path in _derived_files() if not inspection.finds_whole(path, _is_whole)]
    for path in damaged:
        Path(path).unlink(missing_ok=True)
    damaged += _remove_false_reports(history)
    inspection.save()
    return [
        *(f"The history's copy of {name} was damaged, and is mended." for name in mended),
        *(f"{path} was damaged, and is made again." for path in damaged),
    ]


def _derived_files() -> Iterator[str]:
    """Snapshots, and the states of pieces, are checked whenever they are used."""
    for folder, inner, names in os.walk(layout.PROCESSED):
        inner[:] = [name for name in inner if f"{folder}/{name}" != layout.SNAPSHOTS]
        if folder.startswith(layout.DIVISIONS) and not Path(folder).name.startswith(layout.DIVIDED):
            continue
        paths = (f"{folder}/{name}" for name in names if name[0] != ".")
        yield from (path for path in paths if path.endswith((".json", ".npz", ".done")) and path != layout.INSPECTED)


def _is_whole(path: str) -> bool:
    try:
        if not path.endswith(".npz"):
            content = json.loads(Path(path).read_bytes())
            return isinstance(content, dict) and "format_version" in content
        with zipfile.ZipFile(path) as archive:
            if archive.testzip() is not None:
                return False
        name = Path(path).stem
        return path != layout.CANONICAL.format(instance=name) or binary.load(path).content_hash().startswith(name)
    except PermissionError:
        raise
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return False


def _remove_false_reports(history: History) -> list[str]:
    """A run is finished only while its reports are as it wrote them, and the history has it."""
    damaged = []
    for marker in Path(layout.FINISHED).parent.glob("*.done"):
        finished = load_record(str(marker))
        hashes = finished.get("reports", {})
        changed = [path for path in layout.REPORT_FILES if path in hashes and file_sha256(path) != hashes[path]]
        damaged += [path for path in changed if Path(path).exists()]
        if changed or not history.holds(finished.get("run", "")):
            for path in (marker, *map(Path, changed)):
                path.unlink(missing_ok=True)
    return damaged
