"""An auction's bids as columns of a model, and the sums in which terms state their rows."""

from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from setpack.auction.prices import to_weights
from setpack.auction.view import Auction
from setpack.model.builder import Builder, Rows
from setpack.model.model import BID, UNITS, WINNER
from setpack.model.program import SegmentColumns
from setpack.model.rows import UNLIMITED
from setpack.model.sums import Positions, Sums, product
from setpack.support.arrays import Flags, Integers, Longs, entries_of, numbered, row_of_each, starts_of


class Segments(NamedTuple):
    """The ranges of a bid's count over which its amount is linear: `base` at `first`, and `slope` for each step more.

    A bid wins in one of its segments at most. One that wins whole has a single segment, from 1 to 1.
    """

    bids: Longs
    first: Longs
    last: Longs
    base: Integers
    slope: Integers


def segments_of(auction: Auction, eligible: Flags) -> tuple[Segments, Fraction]:
    """With the sum of money that 1 stands for."""
    whole, rates, finest = np.flatnonzero(~auction.divisible), auction.rates, int(auction.item_decimals.max(initial=0))
    weights, unit = to_weights(np.append(auction.prices[whole], [] if rates is None else rates.prices))
    ones = np.ones_like(whole)
    parts = [Segments(whole, ones, ones, product(weights[: len(whole)], 10**finest), 0 * ones)]
    if rates is not None:
        bids, starts = row_of_each(rates.band_starts).astype(np.int64), rates.first_steps
        decimals = auction.item_decimals[auction.bid_items[auction.bid_starts[bids]]]
        slope = product(weights[len(whole) :], 10 ** (finest - decimals))
        first, last = np.maximum(starts, rates.min_units[bids]), np.minimum(rates.up_to, auction.most_counts[bids])
        base = product(slope, first)
        if rates.breaks == "incremental":  # the steps of the bands before keep their own prices
            changes = np.cumsum(product(np.roll(slope, 1) - slope, starts - 1))
            base = base + changes - changes[rates.band_starts[bids]]
        parts.append(Segments(bids, first, last, base, slope))
    every = Segments(*map(np.concatenate, zip(*parts, strict=True)))
    kept = np.flatnonzero(eligible[every.bids] & (every.first <= every.last))
    kept = kept[np.argsort(every.bids[kept], kind="stable")]
    return Segments(*(values[kept] for values in every)), unit / 10**finest


class Columns(Builder):
    """`counts` and `amounts` have a sum for each bid, and `units` has one for each entry of `bid_items`.

    A segment has a binary column for being reached, and a column for its steps beyond the first. A plain rate needs
    no binary column, until a term asks whether it wins.
    """

    def __init__(self, auction: Auction, eligible: Flags) -> None:
        super().__init__()
        self._auction, n_bids = auction, auction.n_bids
        (bids, first, last, base, slope), unit = segments_of(auction, eligible)
        n_segments = np.bincount(bids, minlength=n_bids)
        self.eligible, self.entry_bids = n_segments > 0, row_of_each(auction.bid_starts)
        is_plain = (n_segments[bids] == 1) & (first == 1) & (base == slope) & (last > 1)
        first = np.where(is_plain, 0, first)
        gated, ranged = np.flatnonzero(~is_plain), np.flatnonzero(first < last)

        def inside(counts: Longs) -> Flags:
            return (first <= counts[bids]) & (counts[bids] <= last)

        owners = auction.owners[bids]
        reached = self.add_columns(BID, np.ones_like(gated), lambda n, _: inside(n)[gated], bids[gated], owners[gated])
        beyond = self.add_columns(
            UNITS,
            (last - first)[ranged],
            lambda n, _: (inside(n) * (n[bids] - first))[ranged],
            bids[ranged],
            owners[ranged],
        )
        segments, columns = np.append(gated, ranged), np.append(reached, beyond)
        self.counts = Sums.of(bids[segments], columns, np.append(first[gated], np.ones_like(ranged)), n_bids)
        self.amounts = Sums.of(bids[segments], columns, np.append(base[gated], slope[ranged]), n_bids, unit)
        self._wins = Sums.of(bids[gated], reached, 1, n_bids)
        widths = Sums.of(segments, columns, np.append((first - last)[gated], np.ones_like(ranged)), len(bids))
        self._segment_rows = widths[gated]
        own = np.full((2, len(bids)), -1)
        own[0, gated], own[1, ranged] = reached, beyond
        self.segments, self.winning = SegmentColumns(bids, first, *own), np.full(len(auction.bidder_names), -1)
        self._most = np.zeros(n_bids, np.int64)
        np.maximum.at(self._most, bids, last)
        self._indicators: dict[bytes, int] = {}  # of sets of bids

    @cached_property
    def steps(self) -> Sums:
        """As `units`, but each in its item's own steps."""
        return self.counts[self.entry_bids].times(self._auction.entry_units)

    @cached_property
    def units(self) -> Sums:
        decimals = self._auction.item_decimals
        finest = int(decimals.max(initial=0))
        return self.steps.times(10 ** (finest - decimals[self._auction.bid_items]), Fraction(1, 10**finest))

    def wins(self, bids: Positions) -> Sums:
        """For each of these bids, 1 if it wins anything and else 0."""
        return self.any_wins(bids, np.arange(len(bids)), len(bids))

    def any_wins(self, bids: Positions, groups: Positions, count: int) -> Sums:
        """For each of `count` groups, 1 if any of its bids wins and else 0. Equal groups share a column."""
        live = self.eligible[bids]
        members = Sums.of(groups[live], bids[live], 1, count)
        sizes, firsts = np.diff(members.starts), np.append(members.columns, 0)[members.starts[:-1]]
        is_gated = (sizes == 1) & np.append(np.diff(self._wins.starts) > 0, False)[firsts]
        gated, others = np.flatnonzero(is_gated), np.flatnonzero(~is_gated & (sizes > 0))
        own = self._wins.grouped(firsts[gated], gated, count)
        return own + Sums.of(others, self._indicators_of(members[others]), 1, count)

    def _indicators_of(self, members: Sums) -> Longs:
        keys = [members.columns[start:end].tobytes() for start, end in pairwise(members.starts.tolist())]
        fresh = {key: group for group, key in enumerate(keys) if key not in self._indicators}
        new = members[np.array(list(fresh.values()), np.int64)]
        firsts, owners = new.starts[:-1], self._auction.owners[new.columns]
        is_mixed = np.bincount(new.entry_sums, owners != owners[firsts][new.entry_sums], len(new)) > 0
        columns = self.add_columns(
            WINNER,
            np.ones(len(new), np.int64),
            lambda counts, _: new.at(counts) > 0,
            np.where(np.diff(new.starts) == 1, new.columns[firsts], -1),
            np.where(is_mixed, -1, owners[firsts]),
        )
        self._indicators.update(zip(fresh, columns.tolist(), strict=True))
        return np.array([self._indicators[key] for key in keys], np.int64)

    def link(self) -> None:
        """Add the rows that give the binary columns their meaning, once every term has asked for its own."""
        self.at_most(self._segment_rows)
        self.at_most(self._wins, 1)
        if not self._indicators:
            return
        columns = np.array(list(self._indicators.values()))
        starts = starts_of(np.array([len(key) // 8 for key in self._indicators]))
        bids = np.frombuffer(b"".join(self._indicators), np.int64)
        members, is_single = Sums(starts, bids, np.ones_like(bids)), np.diff(starts) == 1
        self._tie(members[np.flatnonzero(is_single)], columns[is_single])
        self._wins += Sums.of(bids[starts[:-1]][is_single], columns[is_single], 1, len(self._wins))
        self._tie(members[np.flatnonzero(~is_single)], columns[~is_single])
        self._tie_shared_items(members, columns)
        self._bound_by_winning(members, columns)

    def _tie(self, members: Sums, columns: Longs) -> None:
        """A set's column is 1 if any of its bids wins, and only then. A bid's own binary column ties it best."""
        if not len(columns):
            return
        is_gated, bids = np.diff(self._wins.starts) > 0, members.columns
        marks, heads = self._wins + self.counts.times(~is_gated), Sums.each_of(columns)
        self.at_most(marks[bids] - heads[members.entry_sums].times(np.where(is_gated, 1, self._most)[bids]))
        self.at_most(heads - marks.grouped(bids, members.entry_sums, len(members)))

    def _tie_shared_items(self, members: Sums, columns: Longs) -> None:
        """The bids of a set that name one item share its quantity, which tightens the relaxation."""
        auction = self._auction
        starts, entries = entries_of(auction.bid_starts, members.columns)
        keys = members.entry_sums[row_of_each(starts)].astype(np.int64) << 32 | auction.bid_items[entries]
        pairs, places = numbered(keys)
        if auction.allow_surplus or len(pairs) == len(keys):
            return
        sizes = np.bincount(places)
        room = Sums.each_of(columns[pairs >> 32]).times(auction.item_quantities[pairs & (2**32 - 1)])
        self.at_most((self.steps.grouped(entries, places, len(pairs)) - room)[np.flatnonzero(sizes > 1)])

    def _bound_by_winning(self, members: Sums, columns: Longs) -> None:
        """Make a row of one bidder's columns a variable upper bound: `a x <= b y`, which is tighter than `a x <= b`."""
        auction, bidders = self._auction, self.column_bidders[columns]
        n_bids = np.bincount(auction.owners[self.eligible], minlength=len(auction.bidder_names))
        is_whole = (bidders >= 0) & (np.diff(members.starts) == n_bids[bidders])
        self.winning[bidders[is_whole]] = columns[is_whole]
        winning = np.append(self.winning, -1)
        for block, (sums, lower, upper, tag) in enumerate(self.rows):
            owners = self.column_bidders[sums.columns]
            first = np.append(owners, -1)[sums.starts[:-1]]
            is_mixed = np.bincount(sums.entry_sums, owners != first[sums.entry_sums], len(sums)) > 0
            moves = ~is_mixed & (np.diff(sums.starts) > 0) & (winning[first] >= 0) & (lower == -UNLIMITED)
            moves &= (upper > 0) & (upper < UNLIMITED)
            moved = Sums.of(np.flatnonzero(moves), winning[first[moves]], upper[moves], len(sums), sums.unit)
            self.rows[block] = Rows(sums - moved, lower, np.where(moves, 0, upper), tag)
