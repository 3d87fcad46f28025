"""The integer program that the trees, the MIP solvers, the LP and MPS writers and the bound all take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from setpack.support.arrays import Flags, Floats, Integers, Ints, Longs, row_of_each, stable_order, starts_of, totals

# The tags of columns: whether a bid wins, whether a bidder wins anything, and how far a row falls short.
BID, WINNER, SHORTFALL = "x", "wins", "fallback"
# The units that a rate wins, whether a bidder earns a discount, and a sum of money.
UNITS, EARNS, MONEY = "units", "earns", "amount"


@dataclass(frozen=True, eq=False)
class Model:
    """Maximise `gains @ x` over whole numbers `x` from 0 to `column_upper`, with every row within its bounds.

    Column `j` puts `units` into `rows[starts[j]:starts[j + 1]]`. A tag says what a column decides, or which term a row
    comes from.
    """

    gains: Integers
    column_upper: Longs
    column_tags: NDArray[np.object_]
    starts: Longs
    rows: Ints
    units: Longs
    row_lower: Longs
    row_upper: Longs
    row_tags: NDArray[np.object_]

    @property
    def n_columns(self) -> int:
        return len(self.gains)

    @property
    def n_rows(self) -> int:
        return len(self.row_lower)

    @cached_property
    def columns(self) -> Ints:
        """For each entry of `rows`, its column."""
        return row_of_each(self.starts)

    @cached_property
    def is_implied(self) -> Flags:
        """For each column, whether it is whole in some best solution wherever the others are."""
        return (self.column_tags == SHORTFALL) | (self.column_tags == MONEY)

    @property
    def branching_ranks(self) -> Longs:
        """A fractional column of a higher rank is branched on first."""
        return np.zeros(self.n_columns, np.int64)

    @cached_property
    def by_row(self) -> tuple[Longs, Ints, Longs]:
        """`starts`, `columns` and `units`: row `i` holds `columns[starts[i]:starts[i + 1]]`, with those units."""
        order = stable_order(self.rows, self.n_rows)
        return starts_of(np.bincount(self.rows, minlength=self.n_rows)), self.columns[order], self.units[order]

    @cached_property
    def row_scales(self) -> Floats:
        """For each row, the power of two that brings its largest entry near 1. A winner's big-M does not count."""
        largest, counts = np.ones(self.n_rows, np.int64), (self.column_tags != WINNER)[self.columns]
        np.maximum.at(largest, self.rows, np.abs(self.units) * counts)
        return np.ldexp(1.0, 1 - np.frexp(largest)[1])

    def activities(self, values: Longs) -> Longs:
        return totals(self.rows, self.units * values[self.columns], self.n_rows)

    def value_of(self, values: Longs) -> int | None:
        """None unless these values of the columns keep to every bound."""
        activities = self.activities(values)
        holds = (self.row_lower <= activities).all() and (activities <= self.row_upper).all()
        return int(self.gains @ values) if holds and ((values >= 0) & (values <= self.column_upper)).all() else None
