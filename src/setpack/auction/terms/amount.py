"""A cap on what the prices of one bidder's winning bids add up to."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from setpack.auction.prices import as_fraction, decimal_sum, to_signed_weights
from setpack.auction.terms.term import Auction, Term, eligible_by_bidder, won_by_bidder
from setpack.auction.terms.values import Amount, PerBidder, for_bidder
from setpack.model.rows import UNLIMITED, Row
from setpack.support.arrays import Flags, Floats, Longs

# Prices with too many digits to be made whole can pass the cap by this share.
TOLERANCE = 1e-10


class MaxAmount(Term):
    name, meaning, kind = "max_amount", "The most that a bidder's winning bids may add up to", PerBidder(Amount())

    def amount_cap(self, bidder: str) -> float | None:
        return for_bidder(self.value, bidder)

    def rows(self, auction: Auction, eligible: Flags) -> Iterator[Row]:
        for name, bids in eligible_by_bidder(auction, eligible):
            if (cap := self.amount_cap(name)) is not None:
                yield _row(bids, auction.prices[bids], cap)

    def violations(self, auction: Auction, winners: list[int]) -> Iterator[str]:
        for name, bids in won_by_bidder(auction, winners).items():
            cap, amount = self.amount_cap(name), decimal_sum(auction.prices[bids])
            if cap is not None and amount > cap + TOLERANCE * float(abs(auction.prices[bids]).sum()):
                yield f"the winning bids of {name!r} add up to {amount}, and max_amount is {cap}"

    def bars(self, auction: Auction, bid: int) -> str | None:
        cap = self.amount_cap(str(auction.bidder(bid)))
        # A negative price of the same bidder could make room.
        if cap is not None and auction.prices[bid] > cap and auction.prices.min() >= 0:
            return f"a rule: this bid alone passes {MaxAmount(cap)}"
        return None


def _row(bids: Longs, prices: Floats, cap: float) -> Row:
    """Long decimals are rounded down and their cap up, so that no award is lost."""
    beyond = 2 * (cap - np.minimum(prices, 0).sum())
    # A price far beyond the cap would only coarsen the rounding.
    turned, unit, exact = to_signed_weights(-(np.minimum(prices, beyond) if beyond else np.sign(prices)), 1.0)
    room = as_fraction(cap) if exact else Fraction(cap + 1e-15 * beyond)
    return Row(bids, -turned, upper=min(math.floor(room / unit), UNLIMITED))
