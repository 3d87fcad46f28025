"""Building a `Program` from sums of columns."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from setpack.errors import InputError
from setpack.model.packing import MAX_TOTAL_WEIGHT
from setpack.model.program import Completion, Program
from setpack.model.rows import UNLIMITED
from setpack.model.sums import Sums
from setpack.support.arrays import Integers, Longs, stable_order, starts_of


class Rows(NamedTuple):
    sums: Sums
    lower: Longs
    upper: Longs
    tag: str


class Builder:
    """Collects columns, rows and gains. Whatever is added carries the current `tag`."""

    def __init__(self) -> None:
        self.tag = ""
        self.upper = np.empty(0, np.int64)
        self.column_bids, self.column_bidders = np.empty(0, np.int32), np.empty(0, np.int32)
        self._column_tags: list[np.ndarray] = []
        self._completions: list[tuple[Longs, Completion]] = []
        self.rows: list[Rows] = []
        self._gains = Sums.of(self.upper, self.upper, 1, 1)

    def add_columns(
        self, tag: str, upper: ArrayLike, complete: Completion, bids: ArrayLike = -1, bidders: ArrayLike = -1
    ) -> Longs:
        upper = np.asarray(upper)
        if (upper >= UNLIMITED).any():
            raise _too_wide(self.tag)
        columns = len(self.upper) + np.arange(len(upper))
        self.upper = np.append(self.upper, upper.astype(np.int64))
        self.column_bids = np.append(self.column_bids, np.broadcast_to(bids, len(upper))).astype(np.int32)
        self.column_bidders = np.append(self.column_bidders, np.broadcast_to(bidders, len(upper))).astype(np.int32)
        self._column_tags.append(np.array([tag], object).repeat(len(upper)))
        self._completions.append((columns, complete))
        return columns

    def gain(self, sums: Sums) -> None:
        """Add all of these to the objective."""
        self._gains += sums.total()

    def at_most(self, sums: Sums, upper: ArrayLike = 0) -> None:
        """Add rows, with `upper` in the sums' units. Each is put in lowest terms, and left out if it cannot bind."""
        limits = np.broadcast_to(np.asarray(upper), len(sums))
        binding = np.flatnonzero(sums.highest(self.upper) > limits)
        sums = sums if len(binding) == len(sums) else sums[binding]
        common = np.zeros(len(sums), sums.factors.dtype)
        np.gcd.at(common, sums.entry_sums, sums.factors)
        common = np.maximum(common, 1)
        sums = Sums(sums.starts, sums.columns, sums.factors // common[sums.entry_sums])
        # A limit below the row's reach is brought to just below it, to stay a small number.
        limits = np.maximum(limits[binding] // common, -(-sums).highest(self.upper) - 1)
        self.add_rows(sums, np.full(len(sums), -UNLIMITED), limits)

    def at_least(self, sums: Sums, lower: ArrayLike = 0) -> None:
        self.at_most(-sums, -np.asarray(lower))

    def add_rows(self, sums: Sums, lower: Integers, upper: Integers) -> None:
        """Add rows just as they are."""
        if (sums.highest(self.upper) + (-sums).highest(self.upper) >= UNLIMITED // 2).any():
            raise _too_wide(self.tag)
        self.rows.append(Rows(sums, lower.astype(np.int64), upper.astype(np.int64), self.tag))

    def program(self, sign: int, **structure: Any) -> Program:
        """`sign` is -1 where a total is the negative of the objective. `structure` has the other fields."""
        objective, n_columns = self._gains.reduced(), len(self.upper)
        factors = objective.factors
        is_narrow = np.abs(factors).astype(float) @ np.maximum(self.upper[objective.columns], 1) < MAX_TOTAL_WEIGHT / 2
        gains = np.zeros(n_columns, np.int64 if is_narrow else object)
        gains[objective.columns] = factors.astype(gains.dtype)
        sizes = [len(block.sums) for block in self.rows]
        rows = np.concatenate(
            [first + block.sums.entry_sums for first, block in zip(starts_of(np.array(sizes)), self.rows, strict=False)]
        )
        columns = np.concatenate([block.sums.columns for block in self.rows])
        order = stable_order(columns, n_columns)
        return Program(
            gains=gains,
            column_upper=self.upper,
            column_tags=np.concatenate(self._column_tags),
            starts=starts_of(np.bincount(columns, minlength=n_columns)),
            rows=rows[order].astype(np.int32),
            units=np.concatenate([block.sums.factors.astype(np.int64) for block in self.rows])[order],
            row_lower=np.concatenate([block.lower for block in self.rows]),
            row_upper=np.concatenate([block.upper for block in self.rows]),
            row_tags=np.array([block.tag for block in self.rows], object).repeat(sizes),
            unit=sign * objective.unit,
            column_bids=self.column_bids,
            column_bidders=self.column_bidders,
            completions=self._completions,
            **structure,
        )


def _too_wide(tag: str) -> InputError:
    return InputError(
        f"{tag}: the prices, quantities and levels have too many digits to be counted exactly; round them"
    )
