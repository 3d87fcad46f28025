"""The log of a command's accesses to files. Its subreaper writes it as they happen, so that a kill loses none."""

import marshal
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from setpack.experiment.observation.system_calls import LIST, UNSEEN

NO_VIEW, IMPORT = "no view", "import"
# Python probes for these names in a folder: see startup/sitecustomize.py.
_IMPORT_MARK, _IMPORT_LISTING_MARK = "/\x01import ", "/\x01listing"
# What is no file, and what comes with the machine or the interpreter: settings, the C library and Python's own library.
# Listings of installed packages, whose paths end in a slash, go with them.
PLATFORM = re.compile(
    rb"/(proc|sys|dev(?!/shm/)|etc|usr/(share|lib)/(locale|zoneinfo|ssl))/"
    rb"|/(usr/)?lib.*/(gconv/|ld-[^/]*$|lib(c|m|dl|rt|util|pthread|resolv|nss_\w+)\.so[.\d]*$)"
    rb"|.*/((site|dist)-packages/(.*/)?$|__pycache__/|pyvenv\.cfg$|_distutils_hack|_virtualenv\.py|lib(64)?/python3[.\d]*t?(?![.\dt]|/(site|dist)-packages))",
    re.DOTALL,
)
Stamp = tuple[int, int, int] | None


class Access(NamedTuple):
    """`seen` is the file's stamp at that moment, or a folder's entries. For UNSEEN and NO_VIEW, `path` says why."""

    kind: str
    path: str
    seen: Stamp | list[str] = None


def stamp_of(path: str) -> Stamp:
    """It differs after any edit, even one that was undone. None is no file."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_ctime_ns


def entries_of(folder: str) -> list[str]:
    """Folders end in a slash."""
    try:
        with os.scandir(folder) as entries:
            return sorted(entry.name + "/" if entry.is_dir() else entry.name for entry in entries)
    except OSError:
        return []


class AccessLog:
    def __init__(self, path: str) -> None:
        self._file = os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
        self._heard: set[tuple[str, str]] = set()
        self._import_listings: set[str] = set()

    def hear(self, kind: str, path: str) -> None:
        if path.endswith(_IMPORT_LISTING_MARK):  # one mark comes before the listing, and one after
            self._import_listings ^= {os.path.realpath(os.path.dirname(path))}
        elif (kind, path) not in self._heard:
            is_for_import = kind == LIST and os.path.normpath(path) in self._import_listings
            if not is_for_import:
                self._heard.add((kind, path))
                self._add(kind, path)

    def _add(self, kinds: str, path: str) -> None:
        if kinds in (UNSEEN, NO_VIEW):
            accesses = [Access(kinds, path)]
        elif _IMPORT_MARK in path:
            accesses = [Access(IMPORT, path.replace(_IMPORT_MARK, "/"))]
        else:
            seen = entries_of(path) if kinds == LIST else stamp_of(path)
            accesses = [Access(kind, path, seen) for kind in kinds.split()]
        os.write(self._file, b"".join(marshal.dumps(tuple(access)) for access in accesses))


def read_log(path: str | os.PathLike[str]) -> Iterator[Access]:
    with suppress(FileNotFoundError, EOFError, ValueError), open(path, "rb") as file:
        while True:
            yield Access(*marshal.load(file))
