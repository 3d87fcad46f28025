"""Limits on the number of bidders who win."""

from collections.abc import Iterator
from fractions import Fraction

from setpack.auction.terms.limit import Level, Limit
from setpack.auction.terms.term import Auction, Term, won_by_bidder
from setpack.model.program import Award
from setpack.model.rows import UNLIMITED


class MaxWinners(Term):
    name, meaning = "max_winners", "The most bidders who may win"

    def winner_range(self) -> tuple[int, int]:
        return 0, self.value

    def limits(self) -> list[Limit]:
        return [Limit(self.stated, "winners", at_most=Level(Fraction(self.value)))]

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        if (count := len(won_by_bidder(auction, winners))) > self.value:
            yield f"the number of winners is {count}, and max_winners is {self.value}"


class MinWinners(Term):
    name, meaning = "min_winners", "The fewest bidders who must win"

    @property
    def asks_for_winners(self) -> bool:
        return self.value > 0

    def winner_range(self) -> tuple[int, int]:
        return self.value, UNLIMITED

    def limits(self) -> list[Limit]:
        return [Limit(self.stated, "winners", at_least=Level(Fraction(self.value)))]

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        if (count := len(won_by_bidder(auction, winners))) < self.value:
            yield f"the number of winners is {count}, and min_winners is {self.value}"
