"""Reserve prices: the least that a sale takes for a unit of each item, or the most that a tender pays."""

from collections.abc import Iterator

from setpack.auction.terms.term import Auction, Term
from setpack.auction.wording import amount
from setpack.support.arrays import Flags


class Reserves(Term):
    name, meaning = "reserves", "the reserve prices"

    def __str__(self) -> str:
        return self.meaning

    def admits(self, auction: Auction) -> Flags:
        return auction.meets_reserve()

    def violations(self, auction: Auction, winners: list[int]) -> Iterator[str]:
        for bid in winners:
            if side := _wrong_side(auction, bid):
                yield f"bid {auction.bid_id(bid)!r} is {side} its reserve of {auction.reserve_of(bid)}"

    def bars(self, auction: Auction, bid: int) -> str | None:
        return (side := _wrong_side(auction, bid)) and f"{side} its reserve of {amount(auction.reserve_of(bid))}"


def _wrong_side(auction: Auction, bid: int) -> str | None:
    return None if auction.keeps_to_reserve(bid) else "below" if auction.sense == "sell" else "above"
