"""Array types, and helpers for ragged lists kept as `starts` and `members` arrays."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Longs = NDArray[np.int64]
# Whole numbers as wide as they need to be: int64, or else Python's own in an array of objects.
Integers = NDArray[Any]
Ints = NDArray[np.int32]
Words = NDArray[np.uint64]
Flags = NDArray[np.bool_]


def starts_of(sizes: NDArray[np.integer] | Flags) -> Longs:
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def pack(lists: Iterable[Iterable[int]]) -> tuple[Longs, Longs]:
    """Members keep their type, so that the caller can refuse any that are not whole numbers."""
    rows = [list(row) for row in lists]
    starts = starts_of(np.array([len(row) for row in rows], np.int64))
    return starts, np.array(list(chain.from_iterable(rows))) if starts[-1] else np.empty(0, np.int64)


def row_of_each(starts: Longs) -> Ints:
    """For each member, the number of the list that holds it."""
    return np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))


def entries_of(starts: Longs, rows: NDArray[np.integer]) -> tuple[Longs, Longs]:
    """The `starts` of these lists alone, and where their members stand now."""
    sizes = starts[rows + 1] - starts[rows]
    taken = starts_of(sizes)
    return taken, np.repeat(starts[rows] - taken[:-1], sizes) + np.arange(taken[-1])


def take_rows(starts: Longs, members: Ints, rows: NDArray[np.integer]) -> tuple[Longs, Ints]:
    taken, entries = entries_of(starts, rows)
    return taken, members[entries]


def distinct(numbers: NDArray[np.integer]) -> Longs:
    """`np.unique`, which takes ten times as long on whole numbers."""
    ordered = np.sort(numbers).astype(np.int64, copy=False)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])] if len(ordered) else ordered


def numbered(keys: Longs) -> tuple[Longs, Longs]:
    """The distinct keys, and each key's place among them. It is quick on a few runs that are each in order."""
    if (keys[1:] > keys[:-1]).all():
        return keys, np.arange(len(keys))
    order = np.argsort(keys, kind="stable")
    ordered, places = keys[order], np.empty(len(keys), np.int64)
    firsts = np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1]))
    places[order] = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(keys)))
    return ordered[firsts], places


def totals(groups: NDArray[np.integer], amounts: Integers, n_groups: int) -> Integers:
    """The sum of each group's amounts, in whole numbers, where `bincount` would round."""
    sums = np.zeros(n_groups, np.result_type(amounts, np.int64))
    np.add.at(sums, groups, amounts)
    return sums


def stable_order(numbers: NDArray[np.integer], limit: int) -> Longs:
    """A stable `argsort` for numbers from 0 to below `limit`. numpy sorts 16 bits by counting, in linear time."""
    if limit <= 2**16:
        return np.argsort(numbers.astype(np.uint16), kind="stable")
    keys = numbers.astype(np.int64) << 32
    keys |= np.arange(len(keys), dtype=np.uint32)
    keys.sort()
    keys &= 2**32 - 1
    return keys


def transpose(starts: Longs, members: NDArray[np.integer], n_columns: int) -> tuple[Longs, Ints]:
    """For each column, the rising numbers of the lists that hold it."""
    return starts_of(np.bincount(members, minlength=n_columns)), row_of_each(starts)[stable_order(members, n_columns)]
