"""Pieces of refusals and warnings."""

import unicodedata
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from setpack.errors import InputError
from setpack.support.arrays import Flags

_LONGEST_QUOTE = 60
_LONGEST_LIST = 12
_MOST_COMPARED = 20_000


def quote(value: object) -> str:
    """A user's text, short and with control characters escaped."""
    value = value[: 4 * _LONGEST_QUOTE] if isinstance(value, str | bytes) else value
    return shortened(repr(value.decode(errors="replace") if isinstance(value, bytes) else value))


def shortened(text: str, length: int = _LONGEST_QUOTE) -> str:
    return text if len(text) <= length else text[:length] + "…"


def quote_all(values: Sequence[object]) -> str:
    return ", ".join(map(quote, values[:_LONGEST_LIST])) + (", …" if len(values) > _LONGEST_LIST else "")


def loosely(name: str) -> str:
    """What is left of a name without its case, accents, width, spacing, punctuation and leading zeros."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name[:200]).casefold())).lstrip("0")


def nearest(name: str, known: Collection[str]) -> str:
    """The end of a refusal that offers the known name most like this one."""
    likeness, candidates = loosely(name), [other[:200] for other in islice(known, _MOST_COMPARED) if other]
    alike = [other for other in sorted(candidates) if loosely(other) == likeness]
    found = alike or get_close_matches(name[:200], candidates, 1, cutoff=0)
    return f"; did you mean {quote(found[0])}?" if found else ""


def first(flags: Flags) -> int | None:
    """The position of the first flag that is set."""
    return int(np.argmax(flags)) if flags.any() else None


def first_repeat(values: NDArray[Any]) -> int | None:
    """The position of the first value that occurred before."""
    seen = set()
    for position, value in enumerate(values.tolist()):
        if value in seen:
            return position
        seen.add(value)
    return None


def line_at(text: bytes, offset: int) -> int:
    return text.count(b"\n", 0, offset) + 1


@contextmanager
def naming(path: str | PathLike[str] | None) -> Iterator[None]:
    """Put this file's name on refusals that name none."""
    try:
        yield
    except InputError as error:
        if error.path is not None:
            raise
        raise InputError(error.cause, path, error.line) from None


@contextmanager
def by_rows(unit: str = "row") -> Iterator[None]:
    """For refusals of Python's own data, which has no lines."""
    try:
        yield
    except InputError as error:
        cause = error.cause.replace("on line ", f"in {unit} ").replace("from line ", f"from {unit} ")
        raise InputError(f"{unit} {error.line}: {cause}" if error.line else cause) from None
