"""Rows whose entries lie a few units from multiples of one large number, such as 999,999 and 2,000,001.

An LP makes up for those few units with a millionth of a bid, so its bound ignores them. Such a row gets two more, for
its quotients and its remainders. Once a branch has fixed the first, the second holds in numbers that an LP can see.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from setpack.engine.exact.standard_form import Box, SparseRow
from setpack.model.model import UNITS, Model
from setpack.support.arrays import Floats, Longs, distinct

QUOTIENTS = np.arange(1, 65)
# A divisor is at least this many times the largest remainder.
MIN_RATIO = 1000


class Division(NamedTuple):
    """The activity of `row` is `divisor` times that of `quotient`, plus that of `remainder`."""

    row: int
    quotient: int
    remainder: int
    divisor: int

    def identity(self, n_rows: int) -> Longs:
        """Multipliers under which every column cancels."""
        multipliers = np.zeros(n_rows, np.int64)
        multipliers[[self.row, self.quotient, self.remainder]] = 1, -self.divisor, -1
        return multipliers

    def is_evaded(self, box: Box, values: Floats, n_columns: int) -> bool:
        """Whether the LP's quotient is nearly whole, and its remainder would break the row if it were."""
        row, quotient, remainder = n_columns + self.row, n_columns + self.quotient, n_columns + self.remainder
        whole = round(values[quotient])
        if box.lower[quotient] == box.upper[quotient] or abs(values[quotient] - whole) > 0.1:
            return False
        lowest, highest = (int(side[row]) - self.divisor * whole for side in box)
        return not lowest - 0.01 <= values[remainder] <= highest + 0.01


def divisions_of(model: Model) -> tuple[list[Division], list[SparseRow]]:
    """With the rows that they add to the model."""
    divisions, added = [], list[SparseRow]()
    for row, divisor, columns, units in _divisible_rows(model):
        divisions.append(Division(row, model.n_rows + len(added), model.n_rows + len(added) + 1, divisor))
        quotients = (units + divisor // 2) // divisor
        added += (SparseRow(columns[part != 0], part[part != 0]) for part in (quotients, units - divisor * quotients))
    return divisions, added


def _divisible_rows(model: Model) -> Iterator[tuple[int, int, Longs, Longs]]:
    # A column that counts units makes a remainder as large as it likes.
    counting = distinct(model.rows[(model.column_tags == UNITS)[model.columns]])
    for row in np.setdiff1d(model.rows[np.abs(model.units) >= MIN_RATIO], counting).tolist():
        starts, all_columns, all_units = model.by_row
        entries = slice(starts[row], starts[row + 1])
        columns, units = all_columns[entries], all_units[entries]
        sizes = np.abs(units[~model.is_implied[columns]])
        guesses = sizes.max(initial=1) / QUOTIENTS
        quotients = np.rint(sizes / guesses[:, None])
        fits = np.abs(sizes - quotients * guesses[:, None]).max(axis=1, initial=0) * MIN_RATIO <= guesses
        if len(sizes) > 2 and fits.any():  # two entries fit by chance
            counts = quotients[fits.argmax()]
            divisor = round(np.median(sizes[counts > 0] / counts[counts > 0]))
            if divisor >= MIN_RATIO and (sizes % divisor).any():
                yield row, divisor, columns.astype(np.int64), units
