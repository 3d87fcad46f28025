"""Checking the arrays that an instance is made of, and giving each one form."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from setpack.errors import InputError
from setpack.support.arrays import Floats, Ints, Longs, row_of_each, starts_of

MAX_PRICE = 1e100
MAX_UNITS = 10**9
MAX_DECIMALS = 9


def amounts(values: ArrayLike, what: str, *, may_be_absent: bool = False) -> Floats:
    """Where an amount `may_be_absent`, infinity stands for none."""
    try:
        numbers = np.array(values, np.float64) + 0.0  # turns -0.0 into 0.0
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"prices must be numbers: {error}") from None
    if numbers.ndim != 1:
        raise InputError("prices must be a flat list of numbers")
    wrong = np.flatnonzero(~((np.abs(numbers) <= MAX_PRICE) | (may_be_absent & (numbers == np.inf))))
    if len(wrong):
        raise InputError(
            f"the {what} {wrong[0] + 1} is {numbers[wrong[0]]}; it must be a finite number within ±{MAX_PRICE:g}"
        )
    return numbers


def counts(values: ArrayLike | None, what: str, size: int, least: int) -> Longs | None:
    """Whole numbers of units; None where all are 1, so that one auction has one form."""
    if values is None:
        return None
    numbers = np.asarray(values)
    if numbers.shape != (size,):
        raise InputError(f"{what} has {numbers.size} entries where {size} are needed")
    if size and (numbers.dtype.kind not in "iuf" or (numbers != np.floor(numbers)).any()):
        raise InputError(f"{what} must be whole numbers")
    if size and not least <= numbers.min() <= numbers.max() <= MAX_UNITS:
        raise InputError(f"{what} must be from {least} to {MAX_UNITS:,}")
    return None if (numbers == 1).all() else numbers.astype(np.int64)


def tidy_bundles(
    starts: Longs, items: NDArray[Any], units: Longs | None, n_bids: int, n_items: int
) -> tuple[Longs, Ints, Longs | None]:
    """Check the bundles, and sort each one. Without units, an item that is named twice counts once."""
    starts, items = np.array(starts, np.int64), np.asarray(items)
    if len(starts) != n_bids + 1:
        raise InputError(f"there are {n_bids} prices but {len(starts) - 1} bundles")
    if starts[0] != 0 or starts[-1] != len(items) or (np.diff(starts) < 0).any():
        raise InputError("bid_starts must rise from 0 to the length of bid_items")
    if not 0 <= n_items < 2**31:
        raise InputError(f"an auction cannot have {n_items} items")
    if len(items) and items.dtype.kind not in "iu":
        raise InputError("bid_items must be whole numbers")
    bids = row_of_each(starts)
    outside = np.flatnonzero((items < 0) | (items >= n_items))
    if len(outside):
        raise InputError(f"bid {bids[outside[0]] + 1} asks for item number {items[outside[0]]} of 0 to {n_items - 1}")
    items = items.astype(np.int32)
    if ((np.diff(items) > 0) | (np.diff(bids) > 0)).all():
        return starts, items, units
    keys = bids.astype(np.int64) << 32 | items
    if units is not None:
        units = units[np.argsort(keys)]
    keys.sort()
    distinct = np.append(True, np.diff(keys) > 0)
    if units is not None and not distinct.all():
        bid, item = divmod(int(keys[distinct.argmin()]), 2**32)
        raise InputError(f"bid {bid + 1} gives a quantity of item number {item} twice")
    keys = keys[distinct]
    return starts_of(np.bincount(keys >> 32, minlength=n_bids)), keys.astype(np.int32), units


def labels(given: Any) -> NDArray[Any] | None:
    """Whole numbers stay numbers and anything else is text, one label at a time."""
    if given is None:
        return None
    if isinstance(given, np.ndarray) and given.dtype.kind in "iu":
        return given.astype(np.int64)
    return np.array([int(label) if isinstance(label, int | np.integer) else str(label) for label in given], object)


def refuse_repeats(names: NDArray[Any] | None, what: str) -> None:
    seen: set[str] = set()
    # Result files hold labels as text, where 7 and "7" are the same.
    for label in [] if names is None else names.tolist():
        if str(label) in seen:
            raise InputError(f"{what} {label!r} is used twice")
        seen.add(str(label))


def decimals(values: ArrayLike | None, n_items: int) -> Longs | None:
    """None where all are 0, so that one auction has one form."""
    numbers = np.zeros(n_items) if values is None else np.asarray(values)
    if numbers.shape != (n_items,) or not np.isin(numbers, range(MAX_DECIMALS + 1)).all():
        raise InputError(f"quantity_decimals must be a whole number from 0 to {MAX_DECIMALS} for each item")
    return numbers.astype(np.int64) if numbers.any() else None


def attribute(value: Any) -> str | float | bool | None:
    """A number, a truth or a text. None is a blank."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    return None if value is None else str(value)
