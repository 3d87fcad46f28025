"""An auction as columns and rows: what the MIP solvers and our own linear searches are given."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from setpack.auction.general import UNLIMITED, GeneralProblem
from setpack.support.arrays import Flags, Floats, Ints, Longs, row_of_each, stable_order, starts_of

# Twice what one operation on doubles can be off by, as a share of its result.
EPSILON = 2.0**-52


class Entries(NamedTuple):
    """Entry `k` puts `units[k]` of column `columns[k]` into row `rows[k]`."""

    columns: Longs
    rows: Longs
    units: Longs


@dataclass(frozen=True, eq=False)
class Program:
    """An integer program: maximise `gains`, with columns from 0 to `column_upper` and rows within their bounds.

    The columns decide the `bids` of `problem`, then whether each of `bidders` wins, then how far each of `short_rows`
    falls short. Column `j` puts `units` into `rows[starts[j]:starts[j + 1]]`. The first rows are the problem's
    `sources`, and the others tie bids to their bidders.
    """

    problem: GeneralProblem
    bids: Longs
    bidders: Longs
    short_rows: Longs
    sources: Longs
    gains: Longs
    column_upper: Longs
    starts: Longs
    rows: Ints
    units: Longs
    row_lower: Longs
    row_upper: Longs

    @classmethod
    def of(cls, problem: GeneralProblem, settled: Flags | None = None) -> Self:
        """Bids that cannot win get no column, and limits that cannot be passed get no row.

        Bidders who are `settled` count as winners already, and their fees as paid.
        """
        bids = np.flatnonzero(problem.eligible)
        live = problem if len(bids) == problem.n_bids else problem.restricted_to(bids)
        has_floor, has_ceiling = live.binding_sides()
        sources = np.flatnonzero(has_floor | has_ceiling)
        numbers = np.full(problem.n_rows, -1)
        numbers[sources] = np.arange(len(sources))
        kept = numbers[live.bid_rows] >= 0
        entries = [Entries(live.entry_bids[kept].astype(np.int64), numbers[live.bid_rows[kept]], live.bid_units[kept])]
        row_lower = np.where(has_floor, problem.row_lower, -UNLIMITED)[sources]
        row_upper = np.where(has_ceiling, problem.row_upper, UNLIMITED)[sources]
        linking = _LinkingRows(live, settled)
        if len(linking.bidders) or linking.min_winners > 0:
            entries, row_lower, row_upper = linking.added_to(entries[0], row_lower, row_upper)
        short_rows = np.flatnonzero(has_floor & (problem.penalties > 0))
        n_binary = len(bids) + len(linking.bidders)
        entries.append(Entries(n_binary + np.arange(len(short_rows)), numbers[short_rows], np.ones_like(short_rows)))
        columns, rows, units = map(np.concatenate, zip(*entries, strict=True))
        order = np.argsort(columns, kind="stable")  # nearly in order already
        return cls(
            problem=problem,
            bids=bids,
            bidders=linking.bidders,
            short_rows=short_rows,
            sources=sources,
            gains=np.concatenate([live.weights, -problem.fees[linking.bidders], -problem.penalties[short_rows]]),
            column_upper=np.append(np.ones(n_binary, np.int64), problem.row_lower[short_rows]),
            starts=starts_of(np.bincount(columns, minlength=n_binary + len(short_rows))),
            rows=rows[order].astype(np.int32),
            units=units[order],
            row_lower=row_lower,
            row_upper=row_upper,
        )

    @property
    def n_columns(self) -> int:
        return len(self.gains)

    @property
    def n_binary(self) -> int:
        return len(self.bids) + len(self.bidders)

    @property
    def n_rows(self) -> int:
        return len(self.row_lower)

    @cached_property
    def columns(self) -> Ints:
        """For each entry of `rows`, its column."""
        return row_of_each(self.starts)

    @cached_property
    def by_row(self) -> tuple[Longs, Ints, Longs]:
        """`starts`, `columns` and `units`: row `i` holds `columns[starts[i]:starts[i + 1]]`, with those units."""
        order = stable_order(self.rows, self.n_rows)
        return starts_of(np.bincount(self.rows, minlength=self.n_rows)), self.columns[order], self.units[order]

    @cached_property
    def row_scales(self) -> Floats:
        """For each row, the power of two that brings the largest units of its bids near 1."""
        largest, of_bids = np.ones(self.n_rows, np.int64), slice(self.starts[len(self.bids)])
        np.maximum.at(largest, self.rows[of_bids], np.abs(self.units[of_bids]))
        return np.ldexp(1.0, 1 - np.frexp(largest)[1])

    def winners(self, values: Floats | Flags) -> Longs:
        return self.bids[values[: len(self.bids)] > 0.5]

    def values(self, winners: Longs) -> Longs:
        problem = self.problem
        short = np.maximum(problem.row_lower[self.short_rows] - problem.loads(winners)[self.short_rows], 0)
        return np.concatenate([np.isin(self.bids, winners), np.isin(self.bidders, problem.owners[winners]), short])

    def priced(self, prices: Floats) -> tuple[float, Floats]:
        """The Lagrangian bound of any duals, and each column's reduced cost.

        It is the rows' bounds at these duals plus every positive reduced cost, so it owes nothing to a solver's
        tolerances. It keeps the whole part of the exact sum, which is all that whole numbers need.
        """
        limits = np.where(prices > 0, self.row_upper, self.row_lower)
        prices = np.where((np.abs(limits) < UNLIMITED) & np.isfinite(prices), prices, 0)
        charges = prices[self.rows] * self.units
        reduced_costs = self.gains.astype(np.float64) - np.bincount(self.columns, charges, self.n_columns)
        sizes = np.bincount(self.columns, np.abs(charges), self.n_columns) + np.abs(self.gains)
        errors = EPSILON * (np.diff(self.starts) + 4) * sizes
        terms = np.append(prices * limits, (reduced_costs * self.column_upper)[reduced_costs > 0])
        total = math.fsum(terms.tolist())
        error = 4 * EPSILON * np.abs(terms).sum() + (errors * self.column_upper)[reduced_costs > -errors].sum()
        return max(round(total, 6), math.floor(total + error)), reduced_costs


class _LinkingRows:
    """The columns of the bidders whose winning matters, and the rows that tie their bids to those."""

    def __init__(self, problem: GeneralProblem, settled: Flags | None) -> None:
        self._problem, n_settled = problem, 0 if settled is None else int(settled.sum())
        self.min_winners, self._max_winners = problem.min_winners - n_settled, problem.max_winners - n_settled
        bidding = np.bincount(problem.owners, minlength=problem.n_bidders) > 0
        if settled is not None:
            bidding &= ~settled
        if self.min_winners <= 0 and self._max_winners >= bidding.sum():
            bidding &= problem.fees != 0
        self.bidders = np.flatnonzero(bidding)
        self._column_of = np.where(bidding, problem.n_bids + np.cumsum(bidding) - 1, -1)

    def added_to(self, entries: Entries, row_lower: Longs, row_upper: Longs) -> tuple[list[Entries], Longs, Longs]:
        problem, own = self._problem, self._column_of[self._problem.owners]
        parts, floors, ceilings = (
            [entries, self._own_rows(entries, own, row_lower, row_upper)],
            [row_lower],
            [row_upper],
        )

        def add(new: Entries, count: int, floor: int, ceiling: int) -> None:
            parts.append(new._replace(rows=new.rows + sum(map(len, floors))))
            floors.append(np.full(count, floor))
            ceilings.append(np.full(count, ceiling))

        def tie(bids: Longs, rows: Longs, floor: int, ceiling: int) -> None:
            heads = own[bids[np.unique(rows, return_index=True)[1]]]
            units = np.append(np.ones_like(bids), -np.ones_like(heads))
            add(
                Entries(np.append(bids, heads), np.append(rows, np.arange(len(heads))), units),
                len(heads),
                floor,
                ceiling,
            )

        tied, columns = np.flatnonzero(own >= 0), self._column_of[self.bidders]
        tie(*self._exclusive_sets(tied), -UNLIMITED, 0)
        if self.min_winners > 0 or (problem.fees < 0).any():
            tie(tied, own[tied] - problem.n_bids, 0, UNLIMITED)
        if self.min_winners > 0 or self._max_winners < len(columns):
            count = Entries(columns, np.zeros_like(columns), np.ones_like(columns))
            add(
                count,
                1,
                self.min_winners if self.min_winners > 0 else -UNLIMITED,
                self._max_winners if self._max_winners < len(columns) else UNLIMITED,
            )
        return parts, np.concatenate(floors), np.concatenate(ceilings)

    def _own_rows(self, entries: Entries, own: Longs, row_lower: Longs, row_upper: Longs) -> Entries:
        """Make a row of one bidder's bids a variable upper bound: `a x <= b y`, which is tighter than `a x <= b`."""
        lowest, highest = np.full(len(row_upper), UNLIMITED), np.full(len(row_upper), -1)
        np.minimum.at(lowest, entries.rows, own[entries.columns])
        np.maximum.at(highest, entries.rows, own[entries.columns])
        rows = np.flatnonzero((lowest == highest) & (lowest >= 0) & (row_lower == -UNLIMITED) & (row_upper > 0))
        moved = Entries(lowest[rows], rows, -row_upper[rows])
        row_upper[rows] = 0
        return moved

    def _exclusive_sets(self, tied: Longs) -> tuple[Longs, Longs]:
        """Bids, and the numbers of their sets: of one bidder's bids in a set, one wins at most. Each bid is in a set.

        Tying each set to its bidder's column, and not each bid, makes the relaxation far tighter.
        """
        conflicts = self._problem.conflicts().restricted_to(tied)
        bids = tied[row_of_each(conflicts.bid_starts)]
        keys = self._problem.owners[bids].astype(np.int64) << 32 | conflicts.bid_items
        _, numbers, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        shared = sizes[numbers] > 1
        alone = np.setdiff1d(tied, bids[shared])
        sets = np.unique(np.append(numbers[shared], len(sizes) + np.arange(len(alone))), return_inverse=True)[1]
        return np.append(bids[shared], alone), sets
