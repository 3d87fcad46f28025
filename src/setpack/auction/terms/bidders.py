"""Bidders who may not win, and bidders who must."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from setpack.auction.columns import Columns
from setpack.auction.terms.limit import Level, Limit
from setpack.auction.terms.limit_rows import add_limit
from setpack.auction.terms.term import Auction, Term, eligible_by_bidder, won_by_bidder
from setpack.auction.terms.values import Bidders
from setpack.model.program import Award
from setpack.model.rows import Row
from setpack.support.arrays import Flags


class Exclude(Term):
    name, meaning, kind = "exclude", "Bidders who may not win", Bidders()

    def admits(self, auction: Auction) -> Flags:
        return np.array([name not in self.value for name in auction.bidder_names], np.bool_)[auction.owners]

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        won = won_by_bidder(auction, winners)
        return (f"{name!r} wins, but is excluded" for name in self.value if name in won)

    def bars(self, auction: Auction, bid: int) -> str | None:
        return "a rule: the bidder is excluded" if str(auction.bidder(bid)) in self.value else None


class Require(Term):
    name, meaning, kind = "require", "Bidders who must win a bid", Bidders()

    @property
    def asks_for_winners(self) -> bool:
        return True

    def rows(self, auction: Auction, eligible: Flags) -> Iterator[Row]:
        return (Row(bids, lower=1) for name, bids in eligible_by_bidder(auction, eligible) if name in self.value)

    def formulate(self, auction: Auction, columns: Columns) -> None:
        for name in self.value:
            add_limit(Limit(name, "winners", at_least=Level(Fraction(1)), bidders=[name]), auction, columns)

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        won = won_by_bidder(auction, winners)
        return (f"{name!r} is required, but wins nothing" for name in self.value if name not in won)

    def required_bidders(self) -> tuple[str, ...]:
        return self.value
