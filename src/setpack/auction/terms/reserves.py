"""Reserve prices: the least that a sale takes for a unit of each item, or the most that a tender pays."""

from collections.abc import Iterator

import numpy as np

from setpack.auction.columns import Columns
from setpack.auction.prices import to_weights
from setpack.auction.terms.term import Auction, Term
from setpack.auction.wording import amount
from setpack.model.program import Award
from setpack.support.arrays import Flags


class Reserves(Term):
    name, meaning = "reserves", "the reserve prices"

    def __str__(self) -> str:
        return self.meaning

    def admits(self, auction: Auction) -> Flags:
        return auction.meets_reserve()

    def formulate(self, auction: Auction, columns: Columns) -> None:
        """A bid with several bands may keep to its reserve for some numbers of units only."""
        if auction.rates is not None:
            bids = np.flatnonzero(np.diff(auction.rates.band_starts) > 1)
            bids = bids[np.isfinite(self.value[auction.bid_items[auction.bid_starts[bids]]])]
            entries = auction.bid_starts[bids]
            reserves = columns.units[entries].times(*to_weights(self.value[auction.bid_items[entries]]))
            (columns.at_least if auction.sense == "sell" else columns.at_most)(columns.amounts[bids] - reserves)

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        for bid, count in winners.items():
            if not auction.keeps_to_reserve(bid, count):
                reserve = auction.reserve_of(bid, count)
                yield f"bid {auction.bid_id(bid)!r} is {_wrong_side(auction)} its reserve of {reserve}"

    def bars(self, auction: Auction, bid: int) -> str | None:
        if auction.keeps_to_reserve(bid):
            return None
        return f"{_wrong_side(auction)} its reserve of {amount(auction.reserve_of(bid))}"


def _wrong_side(auction: Auction) -> str:
    return "below" if auction.sense == "sell" else "above"
