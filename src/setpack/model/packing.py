"""Plain set packing, the special case that the compiled searches take."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from setpack.model.bound import safe_bound
from setpack.support.arrays import Ints, Longs, take_rows, transpose

# Below this, sums of weights are exact in a double as well as in an int64.
MAX_TOTAL_WEIGHT = 2**53


@dataclass(frozen=True, eq=False)
class Problem:
    """Plain set packing: choose bids that share no item, for the largest total weight.

    A weight times `unit` is the bid's price, rounded up where `exact` is false. Bids that cannot win weigh 0.
    """

    weights: Longs
    bid_starts: Longs
    bid_items: Ints
    n_items: int
    unit: Fraction = Fraction(1)
    exact: bool = True

    @property
    def n_bids(self) -> int:
        return len(self.weights)

    @cached_property
    def by_item(self) -> tuple[Longs, Ints]:
        """`starts` and `bids`: item `i` is asked for by `bids[starts[i]:starts[i + 1]]`."""
        return transpose(self.bid_starts, self.bid_items, self.n_items)

    def items_of(self, bid: int) -> Ints:
        return self.bid_items[self.bid_starts[bid] : self.bid_starts[bid + 1]]

    def restricted_to(self, bids: NDArray[np.integer]) -> Self:
        """The problem of these bids alone, numbered in this order."""
        starts, items = take_rows(self.bid_starts, self.bid_items, bids)
        return replace(self, weights=self.weights[bids], bid_starts=starts, bid_items=items)

    def with_own_items(self) -> tuple[Self, Ints]:
        """The same bids with only the items that they ask for, numbered afresh; and those items' former numbers."""
        items, numbers = np.unique(self.bid_items, return_inverse=True)
        return replace(self, bid_items=numbers.astype(np.int32), n_items=len(items)), items

    def conflicts(self) -> Self:
        """As for a `GeneralProblem`: the set packing that every award keeps to."""
        return self

    def conflicts_estimate(self) -> float:
        """The sum of all bids' numbers of rivals, counting a rival once for each shared item."""
        demand = np.bincount(self.bid_items).astype(np.float64)
        return float((demand * (demand - 1)).sum())

    def is_allocation(self, winners: Longs) -> bool:
        """Whether these are distinct bids that share no item."""
        if len(winners) == 0:
            return True
        if winners.min() < 0 or winners.max() >= self.n_bids:
            return False
        items = take_rows(self.bid_starts, self.bid_items, winners)[1]
        return bool(np.diff(np.sort(winners)).all() and np.diff(np.sort(items)).all())

    def value_of(self, winners: Longs) -> int | None:
        """None unless these are an allocation."""
        return int(self.weights[winners].sum()) if self.is_allocation(winners) else None

    def share_bound(self) -> float:
        """Every bid spreads its weight evenly over its items, and an item earns no more than its best share."""
        sizes = np.diff(self.bid_starts)
        best_shares = np.zeros(self.n_items)
        np.maximum.at(best_shares, self.bid_items, np.repeat(self.weights / np.maximum(sizes, 1), sizes))
        shares = safe_bound(float(best_shares.sum()), self.n_items) + int(self.weights[sizes == 0].sum())
        return min(shares, int(self.weights.sum()))
