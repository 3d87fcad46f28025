"""A cap on the number of bids that one bidder wins. CONTRIBUTING.md shows it as its example."""

from setpack.auction.terms.term import Term, eligible_by_bidder, won_by_bidder
from setpack.auction.terms.values import Count, PerBidder, for_bidder
from setpack.model.rows import Row


class MaxBids(Term):
    name, meaning, kind = "max_bids", "The most bids that a bidder may win", PerBidder(Count())

    def rows(self, auction, eligible):
        for bidder, bids in eligible_by_bidder(auction, eligible):
            if (cap := for_bidder(self.value, bidder)) is not None:
                yield Row(bids, upper=cap)

    def violations(self, auction, winners):
        for bidder, bids in won_by_bidder(auction, winners).items():
            if (cap := for_bidder(self.value, bidder)) is not None and len(bids) > cap:
                yield f"{bidder!r} wins {len(bids)} bids, and max_bids is {cap}"
