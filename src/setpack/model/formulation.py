"""A general problem's formulation as the model: columns for its bids, for who wins, and for shortfalls."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from setpack.model.general import GeneralProblem
from setpack.model.model import BID, SHORTFALL, WINNER, Model
from setpack.model.program import Award
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Flags, Floats, Longs, row_of_each, starts_of

# The tag of the rows that tie bids to their bidders' columns, and count those.
WINNERS = "winners"


class Entries(NamedTuple):
    """Entry `k` puts `units[k]` of column `columns[k]` into row `rows[k]`."""

    columns: Longs
    rows: Longs
    units: Longs


@dataclass(frozen=True, eq=False)
class Formulation(Model):
    """The columns decide the `bids` of `problem`, then whether each of `bidders` wins, then the shortfalls of
    `short_rows`. The first rows are the problem's `sources`, and the others tie bids to their bidders.
    """

    problem: GeneralProblem
    bids: Longs
    bidders: Longs
    short_rows: Longs
    sources: Longs

    @classmethod
    def of(cls, problem: GeneralProblem, settled: Flags | None = None, *, keep_rows: bool = False) -> Self:
        """Bids that are not eligible get no column, and unless told to `keep_rows`, idle bounds get no row.

        Bidders who are `settled` count as winners already, and their fees as paid.
        """
        bids = np.flatnonzero(problem.eligible)
        live = problem if len(bids) == problem.n_bids else problem.restricted_to(bids)
        has_lower, has_upper = (
            (problem.row_lower > -UNLIMITED, problem.row_upper < UNLIMITED) if keep_rows else live.binding_sides()
        )
        sources = np.flatnonzero(has_lower | has_upper)
        numbers = np.full(problem.n_rows, -1)
        numbers[sources] = np.arange(len(sources))
        kept = numbers[live.bid_rows] >= 0
        entries = [Entries(live.entry_bids[kept].astype(np.int64), numbers[live.bid_rows[kept]], live.bid_units[kept])]
        row_lower = np.where(has_lower, problem.row_lower, -UNLIMITED)[sources]
        row_upper = np.where(has_upper, problem.row_upper, UNLIMITED)[sources]
        linking = _LinkingRows(live, settled)
        if len(linking.bidders) or linking.min_winners > 0:
            entries, row_lower, row_upper = linking.added_to(entries[0], row_lower, row_upper)
        short_rows = np.flatnonzero(has_lower & (problem.penalties >= 0))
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
            column_tags=np.repeat(
                np.array([BID, WINNER, SHORTFALL], object), [len(bids), len(linking.bidders), len(short_rows)]
            ),
            starts=starts_of(np.bincount(columns, minlength=n_binary + len(short_rows))),
            rows=rows[order].astype(np.int32),
            units=units[order],
            row_lower=row_lower,
            row_upper=row_upper,
            row_tags=np.append(problem.row_tags[sources], np.full(len(row_lower) - len(sources), WINNERS, object)),
        )

    @property
    def unit(self) -> Fraction:
        return self.problem.unit

    @cached_property
    def column_bids(self) -> Longs:
        return np.append(self.bids, np.full(self.n_columns - len(self.bids), -1))

    @cached_property
    def column_bidders(self) -> Longs:
        return np.concatenate([self.problem.owners[self.bids], self.bidders, np.full(len(self.short_rows), -1)])

    def award(self, values: Floats | Longs) -> dict[int, int]:
        return dict.fromkeys(self.winners(values).tolist(), 1)

    @property
    def n_binary(self) -> int:
        return len(self.bids) + len(self.bidders)

    def winners(self, values: Floats | Longs | Flags) -> Longs:
        return self.bids[values[: len(self.bids)] > 0.5]

    def values(self, award: Award | Longs) -> Longs:
        """Bids that have no column are left out."""
        problem, winners = self.problem, award if isinstance(award, np.ndarray) else np.fromiter(award, np.int64)
        winners = winners[problem.eligible[winners]]
        short = np.maximum(problem.row_lower[self.short_rows] - problem.loads(winners)[self.short_rows], 0)
        return np.concatenate([np.isin(self.bids, winners), np.isin(self.bidders, problem.owners[winners]), short])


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
        parts, lowers, uppers = [entries, self._own_rows(entries, own, row_lower, row_upper)], [row_lower], [row_upper]

        def add(new: Entries, count: int, lower: int, upper: int) -> None:
            parts.append(new._replace(rows=new.rows + sum(map(len, lowers))))
            lowers.append(np.full(count, lower))
            uppers.append(np.full(count, upper))

        def tie(bids: Longs, rows: Longs, lower: int, upper: int) -> None:
            """Each row is the sum of its bids, less their bidder's column."""
            heads = own[bids[np.unique(rows, return_index=True)[1]]]
            units = np.append(np.ones_like(bids), -np.ones_like(heads))
            new = Entries(np.append(bids, heads), np.append(rows, np.arange(len(heads))), units)
            add(new, len(heads), lower, upper)

        tied, columns = np.flatnonzero(own >= 0), self._column_of[self.bidders]
        tie(*self._exclusive_sets(tied), -UNLIMITED, 0)
        if self.min_winners > 0 or (problem.fees < 0).any():
            tie(tied, own[tied] - problem.n_bids, 0, UNLIMITED)
        fewest = self.min_winners if self.min_winners > 0 else -UNLIMITED
        most = self._max_winners if self._max_winners < len(columns) else UNLIMITED
        if (fewest, most) != (-UNLIMITED, UNLIMITED):
            add(Entries(columns, np.zeros_like(columns), np.ones_like(columns)), 1, fewest, most)
        return parts, np.concatenate(lowers), np.concatenate(uppers)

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
