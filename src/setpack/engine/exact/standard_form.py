"""A model with a variable for each row's activity, and the exact arguments that narrow or close a box of them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from setpack.engine.exact.proof_log import ProofLog
from setpack.model.model import Model
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Floats, Integers, Longs, starts_of, totals

# Propagation can creep a unit at a time, and what it leaves is found by branching.
MOST_PASSES = 8


class Box(NamedTuple):
    """Bounds on the model's columns, and then on its rows' activities."""

    lower: Longs
    upper: Longs

    def copy(self) -> "Box":
        return Box(self.lower.copy(), self.upper.copy())

    @staticmethod
    def hull(boxes: Iterable[Sequence[Longs]]) -> "Box":
        """The least box that holds all these pairs of lower and upper bounds."""
        lowers, uppers = zip(*boxes, strict=True)
        return Box(np.min(lowers, axis=0), np.max(uppers, axis=0))


class SparseRow(NamedTuple):
    columns: Longs
    units: Longs


def with_free_rows(model: Model, rows: Sequence[SparseRow]) -> Model:
    """These rows have no bounds but those of a box."""
    if not rows:
        return model
    numbers = np.repeat(model.n_rows + np.arange(len(rows)), [len(row.columns) for row in rows])
    columns = np.concatenate([model.columns, *(row.columns for row in rows)])
    order = np.argsort(columns, kind="stable")
    return replace(
        model,
        starts=starts_of(np.bincount(columns, minlength=model.n_columns)),
        rows=np.append(model.rows, numbers)[order].astype(np.int32),
        units=np.concatenate([model.units, *(row.units for row in rows)])[order],
        row_lower=np.append(model.row_lower, np.full(len(rows), -UNLIMITED)),
        row_upper=np.append(model.row_upper, np.full(len(rows), UNLIMITED)),
        row_tags=np.append(model.row_tags, np.full(len(rows), "", object)),
    )


class StandardForm:
    """The rows are `A x - s = 0`, and every variable has finite bounds. So any multipliers give a bound.

    Multipliers, reduced costs and bounds are whole numbers that stand for themselves over `2 ** shift`.
    """

    def __init__(self, model: Model, shift: int | None = None) -> None:
        self.model = model
        amounts = model.units * model.column_upper[model.columns]
        lowest, highest = (totals(model.rows, side(amounts, 0), model.n_rows) for side in (np.minimum, np.maximum))
        self.root = Box(
            np.append(np.zeros(model.n_columns, np.int64), np.maximum(model.row_lower, lowest)),
            np.append(model.column_upper, np.minimum(model.row_upper, highest)),
        )
        # Rounding multipliers to this many binary places costs a bound less than a hundredth of a unit.
        size = int(np.abs(amounts).sum(dtype=float)) + 1
        self.shift = size.bit_length() + 7 if shift is None else shift
        self._size, self._total_gain = size, int(np.abs(model.gains).astype(float) @ np.maximum(model.column_upper, 1))

    def whole(self, multipliers: Floats) -> Integers:
        """The nearest whole numbers, as wide as they need to be."""
        rounded = np.rint(np.nan_to_num(multipliers))
        if np.abs(rounded).max(initial=0) < 2**61:
            return rounded.astype(np.int64)
        return np.array([int(number) for number in rounded.tolist()], object)

    def reduced_costs(self, multipliers: Integers, *, with_gains: bool = True) -> Integers:
        """Of every variable. Without gains, a bound below 0 shows that a box holds no solution (Farkas)."""
        model = self.model
        largest = 2 * self._size * int(np.abs(multipliers).max(initial=0)) + (self._total_gain << self.shift)
        kind = np.int64 if largest < 2**62 and model.gains.dtype != object else object
        multipliers = multipliers.astype(kind)
        charges = totals(model.columns, multipliers[model.rows] * model.units, model.n_columns)
        gains = model.gains.astype(kind) << self.shift if with_gains else 0
        return np.concatenate([gains - charges, multipliers])

    @staticmethod
    def bound(box: Box, reduced_costs: Integers) -> int:
        return int(reduced_costs @ np.where(reduced_costs > 0, box.upper, box.lower))

    @staticmethod
    def fix_by_reduced_costs(box: Box, reduced_costs: Integers, gap: int) -> bool:
        """Keep only the values that lower the bound by `gap` at most, and say whether there were others."""
        sizes = np.abs(reduced_costs)
        for_good = np.flatnonzero(sizes * (box.upper - box.lower) > gap)
        if len(for_good):
            steps, is_positive = (gap // sizes[for_good]).astype(np.int64), reduced_costs[for_good] > 0
            lower, upper = box.lower[for_good], box.upper[for_good]
            box.lower[for_good] = np.where(is_positive, upper - steps, lower)
            box.upper[for_good] = np.where(is_positive, upper, lower + steps)
        return len(for_good) > 0

    def propagate(self, box: Box, log: ProofLog | None = None) -> bool:
        """Tighten each variable by the activity bounds of its rows, and say whether the box may hold a solution."""
        model, n = self.model, self.model.n_columns
        sizes, is_positive = np.abs(model.units), model.units > 0
        for _ in range(MOST_PASSES):
            lower, upper = box.lower[model.columns], box.upper[model.columns]
            lowest = totals(model.rows, model.units * np.where(is_positive, lower, upper), model.n_rows)
            highest = totals(model.rows, model.units * np.where(is_positive, upper, lower), model.n_rows)
            if log is not None:
                _log_rows(log, np.flatnonzero(lowest > box.lower[n:]), np.flatnonzero(highest < box.upper[n:]))
            np.maximum(box.lower[n:], lowest, out=box.lower[n:])
            np.minimum(box.upper[n:], highest, out=box.upper[n:])
            if (box.lower > box.upper).any():
                break
            room_above, room_below = (box.upper[n:] - lowest)[model.rows], (highest - box.lower[n:])[model.rows]
            rise = np.where(is_positive, room_above, room_below) // sizes
            fall = np.where(is_positive, room_below, room_above) // sizes
            if (np.minimum(rise, fall) >= upper - lower).all():
                break
            if log is not None:
                from_above, from_below = (room // sizes < upper - lower for room in (room_above, room_below))
                _log_rows(log, np.unique(model.rows[from_above]), np.unique(model.rows[from_below]))
            np.minimum.at(box.upper, model.columns, lower + rise)
            np.maximum.at(box.lower, model.columns, upper - fall)
        is_empty = box.lower > box.upper
        if log is not None and is_empty.any():
            log.empty(int(is_empty.argmax()))
        return not is_empty.any()


def _log_rows(log: ProofLog, by_lowest: Longs, by_highest: Longs) -> None:
    """A row by itself narrows a box as any multipliers do. The sign says which of its activity bounds is used."""
    for sign, rows in ((1, by_lowest), (-1, by_highest)):
        for row in rows:
            log.narrow(0, np.array([row]), np.array([sign]), 0)
