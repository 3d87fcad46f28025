"""A bidder's modes: the ways to set their columns that are no bid's, such as winning with the second discount."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from setpack.model.model import EARNS, WINNER
from setpack.model.program import Program
from setpack.support.arrays import Flags, Floats, Longs, entries_of, row_of_each

# Rounding errs on the wide side by this share.
SLACK = 1e-12


class Mode(NamedTuple):
    """`room` is what the bidder's choices may add to each of their own rows, whose multiplier is at least `floor`."""

    gain: float
    room: Floats
    floor: Floats
    ones: Longs  # the binary columns that are 1


class OwnBlock:
    """A bidder's own rows over those columns. `has_bids` marks the rows that their bids' columns are in too."""

    def __init__(self, program: Program, rows: Longs, has_bids: Flags, columns: Longs) -> None:
        starts, entries = entries_of(program.starts, columns)
        is_inside, self._matrix = np.isin(program.rows[entries], rows), np.zeros((len(rows), len(columns)))
        places = np.searchsorted(rows, program.rows[entries][is_inside]), row_of_each(starts)[is_inside]
        self._matrix[places] = program.units[entries][is_inside]
        self._limits, self._has_bids = program.row_upper[rows].astype(np.float64), has_bids
        self._gains, self._upper = program.gains[columns].astype(np.float64), program.column_upper[columns]
        self._is_winning = program.column_tags[columns] == WINNER
        # Other binary columns tell modes apart only if no two of them can be 1.
        flags: list[int] = np.flatnonzero(program.column_tags[columns] == EARNS).tolist()
        self._columns, self._flags = (
            columns,
            [] if any(self._bounds(two, []) for two in combinations(flags, 2)) else flags,
        )

    @property
    def binaries(self) -> Longs:
        """The columns that each mode fixes."""
        return np.append(self._columns[self._is_winning], self._columns[self._flags])

    @property
    def may_lose(self) -> bool:
        """Whether winning nothing is a case of its own. Otherwise it is impossible, or lies within the modes."""
        can_hold = (self._limits >= 0) | (self._matrix[:, ~self._is_winning] < 0).any(axis=1)
        return bool(self._is_winning.any() and can_hold.all())

    def modes(self) -> Iterator[Mode]:
        """Every solution in which the bidder wins lies in one of them."""
        gains, matrix, flags = self._gains, self._matrix[self._has_bids], self._flags
        for ones in [(), *zip(flags)]:
            if (bounds := self._bounds(ones, flags)) is None:
                continue
            (lower, upper), is_one = bounds, self._is_winning | np.isin(np.arange(len(gains)), ones)
            # A column that gains, and that one row alone holds back, stays at its least for a price on that row.
            is_priced = (gains > 0) & (lower < upper) & ((matrix > 0).sum(axis=0) == 1) & (matrix >= 0).all(axis=0)
            floors = np.where(is_priced & (matrix > 0), gains / np.where(matrix > 0, matrix, 1), 0)
            gain = np.where(is_priced, gains * lower, np.maximum(gains * lower, gains * upper)).sum()
            room = self._limits[self._has_bids] - np.minimum(matrix * lower, matrix * upper).sum(axis=1)
            yield Mode(float(gain), room, floors.max(axis=1, initial=0), self._columns[is_one])

    def _bounds(self, ones: tuple[int, ...], zeros: list[int]) -> tuple[Floats, Floats] | None:
        """Of the columns, by one pass over the rows without bids. None if those cannot hold."""
        lower, upper = self._is_winning.astype(np.float64), self._upper.astype(np.float64)
        upper[zeros], lower[list(ones)], upper[list(ones)] = 0, 1, 1
        for row, limit in zip(self._matrix[~self._has_bids], self._limits[~self._has_bids], strict=True):
            least = np.minimum(row * lower, row * upper)
            if (slack := limit - least.sum() + SLACK * (abs(limit) + np.abs(least).sum())) < 0:
                return None
            reach = np.floor(np.divide(slack, np.abs(row), out=np.full(len(row), np.inf), where=row != 0))
            raised, lowered = np.maximum(lower, upper - reach), np.minimum(upper, lower + reach)
            lower, upper = np.where(row < 0, raised, lower), np.where(row > 0, lowered, upper)
        return lower, upper
