"""Conflict graphs and cliques on disk, as versioned .npz files."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from setpack.errors import InputError
from setpack.graph.cliques import Cliques
from setpack.graph.conflict import ConflictGraph
from setpack.support.atomic import replacing

FORMAT_VERSION = 1


def save_graph(graph: ConflictGraph | None, path: str | PathLike[str]) -> None:
    """None records that the auction has too many bids for a graph, or is of a kind that has none."""
    _save(path, "graph", {} if graph is None else vars(graph))


def load_graph(path: str | PathLike[str]) -> ConflictGraph | None:
    with _fields(path, "graph") as fields:
        return ConflictGraph(**fields) if fields else None


def save_cliques(cliques: Cliques, path: str | PathLike[str]) -> None:
    _save(path, "cliques", vars(cliques))


def load_cliques(path: str | PathLike[str]) -> Cliques:
    with _fields(path, "cliques") as fields:
        return Cliques(**fields)


def _save(path: str | PathLike[str], kind: str, fields: dict[str, Any]) -> None:
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez_compressed(file, format_version=FORMAT_VERSION, kind=kind, **fields)


@contextmanager
def _fields(path: str | PathLike[str], kind: str) -> Iterator[dict[str, Any]]:
    try:
        with Path(path).open("rb") as file, np.load(file) as archive:
            fields = {name: array if array.ndim else array.item() for name, array in archive.items()}
        if (version := fields.pop("format_version")) > FORMAT_VERSION:
            raise InputError(f"its format version {version} is newer than {FORMAT_VERSION}; upgrade setpack", path)
        if (found := fields.pop("kind")) != kind:
            raise InputError(f"it is a {found} file, not a {kind} file", path)
        yield fields
    except InputError:
        raise
    except OSError as error:
        raise InputError(error.strerror or str(error), path) from None
    except (BadZipFile, EOFError, KeyError, TypeError, ValueError, zlib.error):
        raise InputError(f"it is damaged, or not a {kind} file; delete it to have it rebuilt", path) from None
