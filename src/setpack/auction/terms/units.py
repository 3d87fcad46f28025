"""Caps on the units that one bidder wins, over all items."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from setpack.auction.costing import units_won
from setpack.auction.prices import as_fraction
from setpack.auction.terms.limit import Limit
from setpack.auction.terms.term import Auction, Term, cap_limits, eligible_by_bidder, won_by_bidder
from setpack.auction.terms.values import Count, PerBidder, Share, for_bidder
from setpack.auction.wording import rule_value
from setpack.model.program import Award
from setpack.model.rows import Row
from setpack.support.arrays import Flags, Longs, entries_of, row_of_each, totals


class MaxUnits(Term):
    name, meaning = "max_units", "The most units that a bidder may win"
    kind = PerBidder(Count())

    def _in_units(self, auction: Auction, cap: float) -> Fraction:
        return Fraction(cap)

    def _excess(self, auction: Auction, units: Fraction) -> str:
        return f"{rule_value(float(units))} units"

    def limits(self) -> list[Limit]:
        return cap_limits(self, "units")

    def rows(self, auction: Auction, eligible: Flags) -> Iterator[Row]:
        sizes = totals(row_of_each(auction.bid_starts), auction.entry_units, auction.n_bids)
        for name, bids in eligible_by_bidder(auction, eligible):
            cap = for_bidder(self.value, name)
            if cap is not None and (most := self._in_units(auction, cap)) < _most_units(auction, bids):
                yield Row(bids, sizes[bids], upper=math.floor(most))

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        for name, bids in won_by_bidder(auction, winners).items():
            units = sum((n for bid in bids for n in units_won(auction, bid, winners[bid]).values()), Fraction())
            if (cap := for_bidder(self.value, name)) is not None and units > self._in_units(auction, cap):
                yield f"{name!r} wins {self._excess(auction, units)}, and {self.name} is {cap}"

    def bars(self, auction: Auction, bid: int) -> str | None:
        if next(self.violations(auction, {bid: auction.least_count(bid)}), None):
            return f"a rule: this bid alone passes {type(self)(for_bidder(self.value, str(auction.bidder(bid))))}"
        return None


class MaxShare(MaxUnits):
    name, meaning = "max_share", "The largest share of all units that a bidder may win"
    kind = PerBidder(Share())

    def _in_units(self, auction: Auction, cap: float) -> Fraction:
        return as_fraction(cap) * auction.total_quantity

    def _excess(self, auction: Auction, units: Fraction) -> str:
        return f"{rule_value(float(units))} of {rule_value(float(auction.total_quantity))} units"

    def limits(self) -> list[Limit]:
        return cap_limits(self, "units", is_share=True)


def _most_units(auction: Auction, bids: Longs) -> int:
    """What these bids cannot win more than."""
    entries = entries_of(auction.bid_starts, bids)[1]
    items, numbers = np.unique(auction.bid_items[entries], return_inverse=True)
    units = totals(numbers, auction.entry_units[entries], len(items))
    return int((units if auction.allow_surplus else np.minimum(units, auction.item_quantities[items])).sum())
