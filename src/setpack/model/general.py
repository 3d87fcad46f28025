"""Any auction, bid by bid. Shortfalls and winners follow from the bids, so heuristics need keep no columns for them."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from setpack.model.packing import Problem
from setpack.model.rows import ITEM, UNLIMITED, Matrix, Row
from setpack.support.arrays import (
    Flags,
    Integers,
    Ints,
    Longs,
    distinct,
    entries_of,
    row_of_each,
    starts_of,
    totals,
    transpose,
)

# A row's penalty where it may not fall short.
HARD = -1


@dataclass(frozen=True, eq=False)
class GeneralProblem:
    """Choose `eligible` bids, for the largest total weight, so that every row's units stay within its limits.

    Bid `j` puts `bid_units` into the rows `bid_rows[bid_starts[j]:bid_starts[j + 1]]`. The first `n_items` rows are the
    items, and the others have the tags of the terms that they come from. A row whose penalty is not `HARD` may fall
    short of its `row_lower`, at that weight for each unit, and has no negative units. From `min_winners` to
    `max_winners` of the `owners` must win, and the fee of each who does is taken off the total, once.

    A value times `unit` is an amount of money. In a tender weights are costs with the sign turned, and `unit` is
    negative. Weights, penalties and fees are as wide as they need to be. The compiled searches are given a narrow
    copy of a wide problem, which is not `exact` but rounded in every award's favour, so that bounds hold.
    """

    weights: Integers
    bid_starts: Longs
    bid_rows: Ints
    bid_units: Longs
    row_lower: Longs
    row_upper: Longs
    penalties: Integers
    row_tags: NDArray[np.object_]
    eligible: Flags
    owners: Ints
    fees: Integers
    n_items: int
    min_winners: int = 0
    max_winners: int = UNLIMITED
    unit: Fraction = Fraction(1)
    exact: bool = True

    @classmethod
    def of_packing(cls, problem: Problem) -> Self:
        """Plain set packing in this form, with every bid its own bidder."""
        n_bids, n_items = problem.n_bids, problem.n_items
        return cls(
            weights=problem.weights,
            bid_starts=problem.bid_starts,
            bid_rows=problem.bid_items,
            bid_units=np.ones(len(problem.bid_items), np.int64),
            row_lower=np.full(n_items, -UNLIMITED),
            row_upper=np.ones(n_items, np.int64),
            penalties=np.full(n_items, HARD),
            row_tags=np.full(n_items, ITEM, object),
            eligible=problem.weights > 0,
            owners=np.arange(n_bids, dtype=np.int32),
            fees=np.zeros(n_bids, np.int64),
            n_items=n_items,
            unit=problem.unit,
            exact=problem.exact,
        )

    @property
    def n_bids(self) -> int:
        return len(self.weights)

    @property
    def n_rows(self) -> int:
        return len(self.row_lower)

    @property
    def n_bidders(self) -> int:
        return len(self.fees)

    @property
    def amounts(self) -> tuple[Integers, Integers, Integers]:
        return self.weights, self.penalties, self.fees

    @property
    def is_wide(self) -> bool:
        """Whether its amounts are Python's own integers, since sums of them would not be exact in a double."""
        return self.weights.dtype == object

    @cached_property
    def entry_bids(self) -> Ints:
        """For each entry of `bid_rows`, its bid."""
        return row_of_each(self.bid_starts)

    @cached_property
    def by_row(self) -> tuple[Longs, Ints]:
        """`starts` and `bids`: row `i` holds `bids[starts[i]:starts[i + 1]]`."""
        return transpose(self.bid_starts, self.bid_rows, self.n_rows)

    @cached_property
    def limits_winners(self) -> bool:
        """Whether the limits on the number of winners can bind."""
        is_capped = self.max_winners < self.n_bidders and self.max_winners < len(distinct(self.owners[self.eligible]))
        return self.min_winners > 0 or is_capped

    @property
    def counts_winners(self) -> bool:
        """Whether it matters who wins at all, beyond what the rows say."""
        return self.limits_winners or bool(self.fees[self.owners[self.eligible]].any())

    @property
    def bounded_rows(self) -> Flags:
        return (self.row_lower > -UNLIMITED) | (self.row_upper < UNLIMITED)

    def with_rows(self, rows: list[Row]) -> Self:
        if not rows:
            return self
        matrix = Matrix(self.bid_starts, self.bid_rows, self.bid_units, self.n_rows).with_rows(rows)
        assert matrix.units is not None
        counts = [row.n_rows for row in rows]
        return replace(
            self,
            bid_starts=matrix.starts,
            bid_rows=matrix.rows,
            bid_units=matrix.units,
            row_lower=np.append(self.row_lower, np.repeat([row.lower for row in rows], counts)),
            row_upper=np.append(self.row_upper, np.repeat([row.upper for row in rows], counts)),
            penalties=np.append(self.penalties, np.full(sum(counts), HARD)),
            row_tags=np.append(self.row_tags, np.repeat(np.array([row.tag for row in rows], object), counts)),
        )

    def without_idle_bounds(self) -> Self:
        """Without the bounds of rows that eligible bids cannot pass, and the entries that then count for nothing."""
        has_lower, has_upper = self.binding_sides()
        kept = (has_lower | has_upper)[self.bid_rows] & self.eligible[self.entry_bids]
        return replace(
            self,
            bid_starts=starts_of(kept)[self.bid_starts],
            bid_rows=self.bid_rows[kept],
            bid_units=self.bid_units[kept],
            row_lower=np.where(has_lower, self.row_lower, -UNLIMITED),
            row_upper=np.where(has_upper, self.row_upper, UNLIMITED),
            penalties=np.where(has_lower, self.penalties, HARD),
        )

    def compacted(self, also: Longs) -> Self:
        """With only the rows that have entries or are `also` wanted, and the bidders who bid, all numbered afresh."""
        kept = np.zeros(self.n_rows, np.bool_)
        kept[self.bid_rows] = kept[also] = True
        bidders, owners = np.unique(self.owners, return_inverse=True)
        return replace(
            self,
            bid_rows=(np.cumsum(kept, dtype=np.int32) - 1)[self.bid_rows],
            row_lower=self.row_lower[kept],
            row_upper=self.row_upper[kept],
            penalties=self.penalties[kept],
            row_tags=self.row_tags[kept],
            owners=owners.astype(np.int32),
            fees=self.fees[bidders],
            n_items=int(kept[: self.n_items].sum()),
        )

    def restricted_to(self, bids: NDArray[np.integer]) -> Self:
        """The problem of these bids alone, numbered in this order. Rows and bidders keep their numbers."""
        starts, entries = entries_of(self.bid_starts, bids)
        return replace(
            self,
            weights=self.weights[bids],
            bid_starts=starts,
            bid_rows=self.bid_rows[entries],
            bid_units=self.bid_units[entries],
            eligible=self.eligible[bids],
            owners=self.owners[bids],
        )

    def loads(self, winners: NDArray[np.integer]) -> Longs:
        """The units that these bids put into each row."""
        entries = entries_of(self.bid_starts, winners)[1]
        return totals(self.bid_rows[entries], self.bid_units[entries], self.n_rows)

    def activity_bounds(self) -> tuple[Longs, Longs]:
        """The fewest and the most units that eligible bids could put into each row."""
        units = self.bid_units * self.eligible[self.entry_bids]
        lowest, highest = (totals(self.bid_rows, side(units, 0), self.n_rows) for side in (np.minimum, np.maximum))
        return lowest, highest

    def binding_sides(self) -> tuple[Flags, Flags]:
        """For each row, whether eligible bids could fall short of it at a cost, and whether they could exceed it."""
        min_activity, max_activity = self.activity_bounds()
        return (min_activity < self.row_lower) & (self.penalties != 0), max_activity > self.row_upper

    def value_of(self, winners: Longs) -> int | None:
        """None unless these are distinct bids that make an award."""
        if len(winners) and (winners.min() < 0 or winners.max() >= self.n_bids or not np.diff(np.sort(winners)).all()):
            return None
        loads, bidders = self.loads(winners), distinct(self.owners[winners])
        short = np.flatnonzero(loads < self.row_lower)
        if (loads > self.row_upper).any() or (self.penalties[short] == HARD).any() or not self.eligible[winners].all():
            return None
        if not self.min_winners <= len(bidders) <= self.max_winners:
            return None
        penalty = self.penalties[short] @ (self.row_lower[short] - loads[short])
        return int(self.weights[winners].sum() - self.fees[bidders].sum() - penalty)

    def size_of(self, award: Longs) -> int:
        """What the amounts in an award add up to, whatever their signs."""
        weights, value = self.weights[award], self.value_of(award)
        assert value is not None
        return int(np.abs(weights).sum()) + abs(int(weights.sum()) - value)

    def worst_value(self) -> int:
        """What no award falls below. A bound under it proves that there is none."""
        soft = self.penalties > 0
        penalty = self.penalties[soft] @ np.maximum(self.row_lower[soft], 0)
        return int(np.minimum(self.weights[self.eligible], 0).sum() - np.maximum(self.fees, 0).sum() - penalty)

    def first_bound(self) -> float:
        """All that can be gained, or -inf where one row or the count of bidders shows that there is no award."""
        min_activity, max_activity = self.activity_bounds()
        is_out_of_reach = (np.minimum(max_activity, self.row_upper) < self.row_lower) & (self.penalties == HARD)
        if (min_activity > self.row_upper).any() or is_out_of_reach.any():
            return -math.inf
        if self.min_winners > min(self.max_winners, len(distinct(self.owners[self.eligible]))):
            return -math.inf
        short = max_activity < self.row_lower
        penalty = self.penalties[short] @ (self.row_lower[short] - max_activity[short])
        return int(np.maximum(self.weights[self.eligible], 0).sum() - np.minimum(self.fees, 0).sum() - penalty)

    def is_packing(self) -> bool:
        """Whether it only forbids pairs of bids: any one bid fits in a row but no two, and nobody is paid to win."""
        upper = self.row_upper[self.bid_rows]
        return bool(
            (self.row_lower == -UNLIMITED).all()
            and (self.row_upper >= 0).all()
            and ((upper // 2 < self.bid_units) & (self.bid_units <= upper)).all()
            and not ((self.fees < 0).any() or self.limits_winners)
        )

    def conflicts(self) -> Problem:
        """The set packing that every award keeps to: a row is an item of the bids that each take over half of it."""
        min_activity = self.activity_bounds()[0]
        takes = (min_activity[self.bid_rows] == 0) & (self.bid_units > self.row_upper[self.bid_rows] // 2)
        starts = starts_of(np.bincount(self.entry_bids[takes], minlength=self.n_bids))
        return Problem(np.where(self.eligible, np.abs(self.weights), 0), starts, self.bid_rows[takes], self.n_rows)
