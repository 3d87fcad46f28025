"""A cap on what the prices of one bidder's winning bids add up to."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from setpack.auction.prices import HELD_DIGITS, as_fraction, to_weights
from setpack.auction.terms.limit import Limit
from setpack.auction.terms.term import Auction, Term, cap_limits, eligible_by_bidder, won_by_bidder
from setpack.auction.terms.values import Amount, PerBidder, for_bidder
from setpack.model.program import Award
from setpack.model.rows import Row
from setpack.support.arrays import Flags, Floats, Longs

# Beyond this many bids near the cap, their steps are coarser, so that the row stays within an int64.
MANY_BIDS = 1000


class MaxAmount(Term):
    name, meaning, kind = "max_amount", "The most that a bidder's winning bids may add up to", PerBidder(Amount())

    def amount_cap(self, bidder: str) -> float | None:
        return for_bidder(self.value, bidder)

    def limits(self) -> list[Limit]:
        return cap_limits(self, "amount")

    def rows(self, auction: Auction, eligible: Flags) -> Iterator[Row]:
        for name, bids in eligible_by_bidder(auction, eligible):
            if len(bids) and (cap := self.amount_cap(name)) is not None:
                own = auction.prices[auction.owners == auction.owners[bids[0]]]
                yield _row(bids, auction.prices[bids], _step(own, cap), cap)

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        for name, bids in won_by_bidder(auction, winners).items():
            amounts = [auction.amount_of(bid, winners[bid]) for bid in bids]
            if (cap := self.amount_cap(name)) is None or sum(amounts) <= as_fraction(cap):
                continue
            step = _step(auction.prices[auction.owners == auction.owners[bids[0]]], cap)
            if not auction.sums_whole_bids or sum(amount // step for amount in amounts) * step > as_fraction(cap):
                yield f"the winning bids of {name!r} add up to {float(sum(amounts))}, and max_amount is {cap}"

    def bars(self, auction: Auction, bid: int) -> str | None:
        cap = self.amount_cap(str(auction.bidder(bid)))
        # A negative price of the same bidder could make room.
        if (
            cap is not None
            and not auction.divisible[bid]
            and auction.prices[bid] > cap
            and auction.prices.min() >= 0
            and (auction.rates is None or auction.rates.prices.min() >= 0)
            and next(self.violations(auction, {bid: 1}), None)
        ):
            return f"a rule: this bid alone passes {MaxAmount(cap)}"
        return None


def _step(prices: Floats, cap: float) -> Fraction:
    """One bidder's prices count against a cap to 15 digits of it, which is to the cent below a million million."""
    room = cap - np.minimum(prices, 0).sum()
    size = max(room, np.minimum(np.abs(prices), room).sum() / MANY_BIDS) or np.abs(prices[prices != 0]).min(initial=1)
    return Fraction(10) ** (math.floor(math.log10(size)) + 1 - HELD_DIGITS)


def _row(bids: Longs, prices: Floats, step: Fraction, cap: float) -> Row:
    whole, unit = to_weights(prices)
    if (unit / step).denominator > 1:
        whole, unit = whole.astype(object) * (unit / step).numerator // (unit / step).denominator, step
    upper = as_fraction(cap) // unit
    # A price far beyond the cap is brought to just beyond it, to stay a small number.
    units = np.minimum(whole.astype(object), upper - int(np.minimum(whole, 0).sum()) + 1).astype(np.int64)
    return Row(bids, units, upper=upper)
