"""What it costs to deal with a bidder at all. The value maps bidders to amounts."""

from collections.abc import Iterator

import numpy as np

from setpack.auction.columns import Columns
from setpack.auction.costing import BidderTotal, Line
from setpack.auction.prices import as_fraction
from setpack.auction.terms.term import Term
from setpack.auction.view import Auction
from setpack.auction.wording import amount
from setpack.model.program import Award
from setpack.model.sums import in_whole_numbers


class FixedCosts(Term):
    name, meaning = "fixed_costs", "the fixed costs"
    sums_whole_bids = restricts = False

    def __str__(self) -> str:
        (bidder, cost), *others = self.value.items()
        return self.meaning if others else f"the fixed cost of {amount(cost)} for {bidder!r}"

    def formulate(self, auction: Auction, columns: Columns) -> None:
        costs, unit = in_whole_numbers([as_fraction(self.value.get(name, 0)) for name in auction.bidder_names])
        bids = np.flatnonzero(costs[auction.owners] != 0)
        columns.gain(columns.any_wins(bids, auction.owners[bids], len(costs)).times(-costs, unit))

    def adjust(self, auction: Auction, lines: list[Line], totals: dict[str, BidderTotal]) -> None:
        for bidder, total in totals.items():
            totals[bidder] = total._replace(fixed_cost=as_fraction(self.value.get(bidder, 0)))

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        return iter(())
