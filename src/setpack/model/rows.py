"""Rows over bids, as terms and cuts state them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from setpack.support.arrays import Ints, Longs, starts_of

# A row's upper bound, or the negative of its lower bound, where that side has no limit.
UNLIMITED = 2**62
# The tag of an item's row. Every other row has the tag of the term that it comes from.
ITEM = "item"


class Row(NamedTuple):
    """The `units` of the winners among `bids` add up to between `lower` and `upper`.

    With `each`, which puts the bids into groups numbered from 0, it stands for one such row for every group.
    A row with negative units has no lower bound.
    """

    bids: NDArray[np.integer]
    units: ArrayLike = 1
    lower: int = -UNLIMITED
    upper: int = UNLIMITED
    each: NDArray[np.integer] | None = None
    tag: str = ""

    @property
    def n_rows(self) -> int:
        return 1 if self.each is None else int(self.each.max(initial=-1)) + 1


class Matrix(NamedTuple):
    """Column `j` puts `units` into `rows[starts[j]:starts[j + 1]]`. Without `units`, they are all 1."""

    starts: Longs
    rows: Ints
    units: Longs | None
    n_rows: int

    def with_rows(self, added: Sequence[Row]) -> "Matrix":
        if not added:
            return self
        firsts = self.n_rows + starts_of(np.array([row.n_rows for row in added]))
        columns = np.concatenate([row.bids for row in added])
        rows = np.repeat(firsts[:-1], [len(row.bids) for row in added])
        rows += np.concatenate([np.zeros(len(row.bids), np.int64) if row.each is None else row.each for row in added])
        units = np.concatenate([np.broadcast_to(row.units, len(row.bids)) for row in added])
        order = np.argsort(columns, kind="stable")
        order = order[units[order] != 0]
        places = self.starts[1:][columns[order]]
        return Matrix(
            self.starts + starts_of(np.bincount(columns[order], minlength=len(self.starts) - 1)),
            np.insert(self.rows, places, rows[order]),
            None if self.units is None else np.insert(self.units, places, units[order]),
            int(firsts[-1]),
        )
