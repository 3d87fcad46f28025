"""The model of an auction in which a bid can win in part, or whose terms need columns of their own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from setpack.model.model import UNITS, WINNER, Model
from setpack.model.sums import Sums
from setpack.support.arrays import Floats, Ints, Longs

# An award: for each winning bid's position, how many times its bundle is won. That is 1 unless the bid is a rate.
Award = Mapping[int, int]
# Gives some columns their best values, from every bid's count and the values of the columns before them.
Completion = Callable[[Longs, Longs], ArrayLike]


class SegmentColumns(NamedTuple):
    """A bid wins in one of its segments at most, with a count of `first` plus the column `beyond`.

    `reached` is the segment's binary column. Either column is -1 where the segment has none.
    """

    bids: Longs
    first: Longs
    reached: Longs
    beyond: Longs


@dataclass(frozen=True, eq=False)
class Program(Model):
    """A model with the way from its columns to an award and back. An award's total is `unit` times the objective.

    The first `n_items` rows are the items'. `column_bids` and `column_bidders` have -1 where a column is no one's.
    """

    unit: Fraction
    n_items: int
    counts: Sums  # of each bid
    column_bids: Ints
    column_bidders: Ints
    completions: Sequence[tuple[Longs, Completion]]
    segments: SegmentColumns
    winning: Longs  # for each bidder, the column for whether they win anything, or -1
    n_winners: Sums | None = None  # where it was asked for

    exact: ClassVar[bool] = True

    @property
    def branching_ranks(self) -> Longs:
        """Who wins comes first, then their discounts, then which bids and bands, and the numbers of units last."""
        is_of_many = self.column_bids < 0
        return (self.column_tags != UNITS).astype(np.int64) + is_of_many + (is_of_many & (self.column_tags == WINNER))

    def winners(self, values: Floats | Longs) -> Longs:
        """The award nearest to a solver's values, as a run holds it: with every column at its best for that award."""
        return self.completed(self.counts_at(values))

    def counts_at(self, values: Floats | Longs) -> Longs:
        return self.counts.at(np.rint(values).astype(np.int64)).astype(np.int64)

    def award(self, values: Floats | Longs) -> dict[int, int]:
        counts = self.counts_at(values)
        return {bid: int(counts[bid]) for bid in np.flatnonzero(counts).tolist()}

    def values(self, award: Award) -> Longs:
        counts = np.zeros(len(self.counts), np.int64)
        counts[list(award)] = list(award.values())
        return self.completed(counts)

    def completed(self, counts: Longs) -> Longs:
        """The best values of the columns for these counts of the bids. `value_of` tells whether they make an award."""
        values = np.zeros(self.n_columns, np.int64)
        for columns, complete in self.completions:
            values[columns] = complete(counts, values)
        return values
