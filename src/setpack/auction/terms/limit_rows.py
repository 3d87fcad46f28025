"""A limit as rows of the model: one for each side and each group of bidders and items."""

import math
from fractions import Fraction

import numpy as np

from setpack.auction.columns import Columns
from setpack.auction.terms.limit import SIDES, Level, Limit
from setpack.auction.terms.scopes import bidders_in, items_in
from setpack.auction.view import Auction
from setpack.model.sums import Sums, in_whole_numbers, product
from setpack.support.arrays import Integers, distinct, numbered, totals


def add_limit(limit: Limit, auction: Auction, columns: Columns) -> None:
    groups = _Groups(limit, auction, columns)
    for side, level in limit.sides.items():
        sign, is_conditional = SIDES[side], limit.if_awarded and side == "at_least"
        if limit.measure == "average":
            columns.at_most(groups.deviations(level).times(sign))
        elif limit.measure == "amount" and level.is_share:
            excess = (groups.measured() - groups.whole_amounts().times(unit=level.value)).times(sign)
            room = excess.highest(columns.upper) if is_conditional else 0
            columns.at_most(excess + groups.awarded().times(room, excess.unit) if is_conditional else excess, room)
        else:
            sums = groups.measured().times(sign)
            upper = groups.levels(level, sign / sums.unit)
            if is_conditional:
                columns.at_most(sums - groups.awarded().times(upper, sums.unit))
            else:
                columns.at_most(sums, upper)


class _Groups:
    """The groups in which a limit holds apart. Each entry of a bid in scope belongs to one."""

    def __init__(self, limit: Limit, auction: Auction, columns: Columns) -> None:
        self._limit, self._auction, self._columns = limit, auction, columns
        bidders, self._items = bidders_in(auction, limit.bidders), items_in(auction, limit.items)
        by_bidder, by_item = "bidder" in limit.each, "item" in limit.each
        self._item_groups = (np.cumsum(self._items) - 1) * by_item
        self._n_item_groups = int(self._items.sum()) if by_item else 1
        self._count = self._n_item_groups * (int(bidders.sum()) if by_bidder else 1)
        firsts = ((np.cumsum(bidders) - 1) * by_bidder * self._n_item_groups)[auction.owners]
        in_scope, bids = bidders[auction.owners], columns.entry_bids
        self._entries = np.flatnonzero(in_scope[bids] & self._items[auction.bid_items])
        self._entry_groups = firsts[bids[self._entries]] + self._item_groups[auction.bid_items[self._entries]]
        if self._items.all() and not by_item:  # which takes in the bids that name no item
            self._bids, self._bid_groups = np.flatnonzero(in_scope), firsts[in_scope]
        else:
            pairs = distinct(self._entry_groups << 32 | bids[self._entries])
            self._bids, self._bid_groups = pairs & (2**32 - 1), pairs >> 32

    def measured(self) -> Sums:
        if self._limit.measure == "units":
            return self._columns.units.grouped(self._entries, self._entry_groups, self._count)
        if self._limit.measure == "amount":
            return self._columns.amounts.grouped(self._bids, self._bid_groups, self._count)
        pairs, places = numbered(self._bid_groups << 32 | self._auction.owners[self._bids])
        wins = self._columns.any_wins(self._bids, places, len(pairs))
        return wins.grouped(np.arange(len(pairs)), pairs >> 32, self._count)

    def awarded(self) -> Sums:
        return self._columns.any_wins(self._bids, self._bid_groups, self._count)

    def deviations(self, level: Level) -> Sums:
        """The units, each weighted by how far its bidder's attribute lies above the level."""
        weights, auction = self._limit.weights(self._auction), self._auction
        above, _ = in_whole_numbers([weights.get(name, level.value) - level.value for name in auction.bidder_names])
        weighted = self._columns.units.times(above[auction.owners[self._columns.entry_bids]])
        return weighted.grouped(self._entries, self._entry_groups, self._count)

    def whole_amounts(self) -> Sums:
        """For each group, the amount awarded to all bidders on its items."""
        everyone = Limit("", "amount", items=self._limit.items, each=tuple({"item"} & set(self._limit.each)))
        return _Groups(everyone, self._auction, self._columns).measured()[np.arange(self._count) % self._n_item_groups]

    def levels(self, level: Level, scale: Fraction) -> Integers:
        """For each group, the level times `scale`, rounded down. A share is of its items' quantity."""
        decimals = self._auction.item_decimals
        finest = int(decimals.max(initial=0))
        quantities = product(self._auction.item_quantities, 10 ** (finest - decimals))[self._items]
        wholes = totals(self._item_groups[self._items], quantities, self._n_item_groups).tolist()
        levels = [math.floor(level.of(Fraction(whole, 10**finest)) * scale) for whole in wholes]
        return product(np.array(levels, object), 1)[np.arange(self._count) % self._n_item_groups]
