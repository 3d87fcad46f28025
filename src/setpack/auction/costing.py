"""An award as lines of units and amounts, in exact fractions. It shares no code with the model."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple, Protocol

from setpack.auction.view import Auction
from setpack.model.program import Award

NOTHING = Fraction()


class Line(NamedTuple):
    """What one winning bid wins: the units of each item, and their price before discounts and fixed costs."""

    bid: int
    bidder: str
    units: dict[int, Fraction]
    amount: Fraction


class BidderTotal(NamedTuple):
    units: Fraction = NOTHING
    amount: Fraction = NOTHING
    discount: Fraction = NOTHING
    discount_percent: Fraction = NOTHING
    fixed_cost: Fraction = NOTHING

    def total(self, sense: str) -> Fraction:
        """The bidder's part of the award's total. A fixed cost adds to a tender's, and takes from a sale's."""
        return self.amount - self.discount + (self.fixed_cost if sense == "buy" else -self.fixed_cost)


class _Adjusting(Protocol):
    def adjust(self, auction: Auction, lines: list[Line], totals: dict[str, BidderTotal]) -> None: ...


class _WithTerms(Auction, Protocol):
    @property
    def terms(self) -> Iterable[_Adjusting]: ...


def as_award(winners: Award | Iterable[int]) -> Award:
    """Bare positions are bids that win once."""
    return winners if isinstance(winners, Mapping) else dict.fromkeys(winners, 1)


def units_won(auction: Auction, bid: int, count: int) -> dict[int, Fraction]:
    named = zip(auction.items_of(bid).tolist(), auction.units_of(bid).tolist(), strict=True)
    return {item: auction.step(item) * (steps * count) for item, steps in named}


def lines_of(auction: Auction, award: Award) -> list[Line]:
    return [
        Line(bid, str(auction.bidder(bid)), units_won(auction, bid, count), auction.amount_of(bid, count))
        for bid, count in award.items()
    ]


def totals_of(auction: _WithTerms, award: Award) -> dict[str, BidderTotal]:
    """For each winner, in the order of the award."""
    lines, totals = lines_of(auction, award), dict[str, BidderTotal]()
    for line in lines:
        units, amount, *_ = totals.get(line.bidder, BidderTotal())
        totals[line.bidder] = BidderTotal(units + sum(line.units.values()), amount + line.amount)
    for term in auction.terms:
        term.adjust(auction, lines, totals)
    return totals
