"""What a method sees of a tender, or of a sale with quantities or award rules: whole numbers in rows, and no names."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from setpack.auction.instance import Instance
from setpack.auction.prices import to_signed_weights
from setpack.auction.problem import Problem
from setpack.auction.terms.term import UNLIMITED, Row
from setpack.support.arrays import (
    Flags,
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
    items, and the others come from the auction's terms. A row whose penalty is not `HARD` may
    fall short of its `row_lower`, at that weight for each unit, and has no negative units. From `min_winners` to
    `max_winners` of the `owners` must win, and the fee of each who does is taken off the total, once.

    A value times `unit` is an amount of money. In a tender weights are costs with the sign turned, and `unit` is
    negative. Where `exact` is false, weights are rounded in the award's favour, so that bounds hold.
    """

    weights: Longs
    bid_starts: Longs
    bid_rows: Ints
    bid_units: Longs
    row_lower: Longs
    row_upper: Longs
    penalties: Longs
    eligible: Flags
    owners: Ints
    fees: Longs
    n_items: int
    min_winners: int = 0
    max_winners: int = UNLIMITED
    unit: Fraction = Fraction(1)
    exact: bool = True

    @classmethod
    def of(cls, instance: Instance) -> Self:
        """Bids and items keep their positions, and bidders are numbered as in `instance.owners`."""
        buying, quantities, eligible = instance.sense == "buy", instance.item_quantities, eligible_bids(instance)
        min_winners, max_winners = winner_range(instance)
        fallbacks = np.full(instance.n_items, np.inf) if instance.fallbacks is None else instance.fallbacks
        soft = np.isfinite(fallbacks) & (quantities > 0)
        amounts = np.append(np.where(eligible, -instance.prices if buying else instance.prices, 0), -fallbacks[soft])
        weights, unit, exact = to_signed_weights(amounts, np.append(np.ones(instance.n_bids), quantities[soft]))
        penalties, unlimited = np.full(instance.n_items, HARD), np.full(instance.n_items, UNLIMITED)
        penalties[soft] = -weights[instance.n_bids :]
        items_alone = cls(
            weights=weights[: instance.n_bids],
            bid_starts=instance.bid_starts.copy(),
            bid_rows=instance.bid_items.copy(),
            bid_units=instance.entry_units.copy(),
            row_lower=quantities.copy() if buying else -unlimited,
            row_upper=unlimited if instance.allow_surplus else quantities.copy(),
            penalties=penalties,
            eligible=eligible,
            owners=instance.owners,
            fees=np.zeros(len(instance.bidder_names), np.int64),
            n_items=instance.n_items,
            min_winners=min_winners,
            max_winners=max_winners,
            unit=-unit if buying else unit,
            exact=exact,
        )
        return items_alone.with_rows([row for term in instance.terms for row in term.rows(instance, eligible)])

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

    @cached_property
    def entry_bids(self) -> Ints:
        """For each entry of `bid_rows`, its bid."""
        return row_of_each(self.bid_starts)

    @cached_property
    def by_row(self) -> tuple[Longs, Ints]:
        """`starts` and `bids`: row `i` holds `bids[starts[i]:starts[i + 1]]`."""
        return transpose(self.bid_starts, self.bid_rows, self.n_rows)

    @cached_property
    def counts_winners(self) -> bool:
        """Whether it matters who wins at all, beyond what the rows say."""
        contenders = distinct(self.owners[self.eligible])
        return bool(self.min_winners > 0 or self.max_winners < len(contenders) or self.fees[contenders].any())

    def with_rows(self, rows: list[Row]) -> Self:
        if not rows:
            return self
        bids = np.concatenate([self.entry_bids, *(row.bids for row in rows)])
        added = np.repeat(np.arange(len(rows), dtype=np.int32) + self.n_rows, [len(row.bids) for row in rows])
        units = np.concatenate([self.bid_units, *(np.broadcast_to(row.units, len(row.bids)) for row in rows)])
        order = np.argsort(bids, kind="stable")
        order = order[units[order] != 0]
        return replace(
            self,
            bid_starts=starts_of(np.bincount(bids[order], minlength=self.n_bids)),
            bid_rows=np.append(self.bid_rows, added)[order],
            bid_units=units[order].astype(np.int64),
            row_lower=np.append(self.row_lower, [row.lower for row in rows]),
            row_upper=np.append(self.row_upper, [row.upper for row in rows]),
            penalties=np.append(self.penalties, [HARD] * len(rows)),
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

    def reach(self) -> tuple[Longs, Longs]:
        """The fewest and the most units that eligible bids could put into each row."""
        units = self.bid_units * self.eligible[self.entry_bids]
        return totals(self.bid_rows, np.minimum(units, 0), self.n_rows), totals(
            self.bid_rows, np.maximum(units, 0), self.n_rows
        )

    def binding_sides(self) -> tuple[Flags, Flags]:
        """For each row, whether eligible bids could fall short of it at a cost, and whether they could exceed it."""
        min_activity, max_activity = self.reach()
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

    def worst_value(self) -> int:
        """What no award falls below. A bound under it proves that there is none."""
        soft = self.penalties > 0
        penalty = self.penalties[soft] @ np.maximum(self.row_lower[soft], 0)
        return int(np.minimum(self.weights[self.eligible], 0).sum() - np.maximum(self.fees, 0).sum() - penalty)

    def first_bound(self) -> float:
        """All that can be gained, or -inf where one row or the count of bidders shows that there is no award."""
        min_activity, max_activity = self.reach()
        hard = self.penalties == HARD
        if (min_activity > self.row_upper).any() or (np.minimum(max_activity, self.row_upper) < self.row_lower)[
            hard
        ].any():
            return -math.inf
        if self.min_winners > min(self.max_winners, len(distinct(self.owners[self.eligible]))):
            return -math.inf
        short = max_activity < self.row_lower
        penalty = self.penalties[short] @ (self.row_lower[short] - max_activity[short])
        return int(np.maximum(self.weights[self.eligible], 0).sum() - np.minimum(self.fees, 0).sum() - penalty)

    def has_only_conflicts(self) -> bool:
        """Whether every row allows none of its bids, and any one, but no two."""
        upper = self.row_upper[self.bid_rows]
        allows_none = (self.row_lower == -UNLIMITED).all() and (self.row_upper >= 0).all()
        return bool(allows_none and ((upper // 2 < self.bid_units) & (self.bid_units <= upper)).all())

    def conflicts(self) -> Problem:
        """The set packing that every award keeps to: a row is an item of the bids that each take over half of it."""
        min_activity = self.reach()[0]
        takes = (min_activity[self.bid_rows] == 0) & (self.bid_units > self.row_upper[self.bid_rows] // 2)
        starts = starts_of(np.bincount(self.entry_bids[takes], minlength=self.n_bids))
        return Problem(np.where(self.eligible, np.abs(self.weights), 0), starts, self.bid_rows[takes], self.n_rows)


def problem_of(instance: Instance) -> Problem | GeneralProblem:
    return Problem.of(instance) if instance.is_plain else GeneralProblem.of(instance)


def eligible_bids(instance: Instance) -> Flags:
    eligible = (instance.prices > 0) | instance.admits_any_price
    for term in instance.terms:
        eligible &= term.admits(instance)
    return eligible


def winner_range(instance: Instance) -> tuple[int, int]:
    """The fewest and the most bidders who may win."""
    fewest, most = zip((0, UNLIMITED), *(term.winner_range() for term in instance.terms), strict=True)
    return min(max(fewest), UNLIMITED), min(most)
