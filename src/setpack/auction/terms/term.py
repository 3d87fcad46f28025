"""What a term can say. Reading, solving, checking, explaining and exporting ask each term, and name none."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from setpack.auction.columns import Columns
from setpack.auction.costing import BidderTotal, Line
from setpack.auction.prices import as_fraction
from setpack.auction.terms.limit import Level, Limit
from setpack.auction.terms.limit_rows import add_limit
from setpack.auction.terms.values import Count, ValueKind
from setpack.auction.view import Auction as Auction
from setpack.auction.wording import rule_value
from setpack.errors import InputError
from setpack.model.program import Award
from setpack.model.rows import UNLIMITED, Row
from setpack.support.arrays import Flags, Longs


@dataclass(frozen=True, eq=False)
class Term:
    """A term with the value that it has in one auction. A subclass overrides only what concerns it."""

    value: Any

    name: ClassVar[str]  # its key in the rules
    meaning: ClassVar[str]  # for the award's record
    kind: ClassVar[ValueKind] = Count()
    # Whether `admits`, `rows` and `winner_range` say all of it where bids win whole. If not, `formulate` always does.
    sums_whole_bids: ClassVar[bool] = True
    restricts: ClassVar[bool] = True  # otherwise it only changes the total, and is no rule to lift

    def __str__(self) -> str:
        """As a rules file would state it, like `max_units: {U: 2}`."""
        return f"`{self.stated}`"

    @property
    def stated(self) -> str:
        return f"{self.name}: {self.value_in_words()}"

    def value_in_words(self) -> str:
        return rule_value(self.value)

    def check_names(self, auction: Auction) -> None:
        """Raise `InputError` if the value names something that the auction does not have."""
        self.kind.check_bidders(self.value, auction.bidder_names)

    # The model.

    @property
    def asks_for_winners(self) -> bool:
        """Whether it can call for a bid that adds nothing. If no term can, a bid of zero or less wins no sale."""
        return False

    def admits(self, auction: Auction) -> Flags | bool:
        """For each bid, whether it may win at all."""
        return True

    def rows(self, auction: Auction, eligible: Flags) -> Iterable[Row]:
        return ()

    def winner_range(self) -> tuple[int, int]:
        """The fewest and the most bidders who may win."""
        return 0, UNLIMITED

    def limits(self) -> list[Limit]:
        """The limits that the term stands for, if it is one or a short form of some."""
        return []

    def formulate(self, auction: Auction, columns: Columns) -> None:
        """Add the term to a model in which bids may win in part: as its limits, or else as its rows over who wins."""
        for limit in (limits := self.limits()):
            add_limit(limit, auction, columns)
        for row in () if limits else self.rows(auction, columns.eligible):
            wins = columns.wins(row.bids).times(row.units)
            sums = wins.grouped(np.arange(len(wins)), 0 if row.each is None else row.each, row.n_rows)
            columns.at_most(sums, row.upper)
            columns.at_least(sums, row.lower)

    # The check and the costing, which share no code with the model.

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        """How an award breaks the term, in words. `winners` maps the winning bids' positions to their counts."""
        raise NotImplementedError

    def adjust(self, auction: Auction, lines: list[Line], totals: dict[str, BidderTotal]) -> None:
        """Enter in the winners' `totals` whatever the term adds to their amounts or takes from them."""

    # Explanations. Why a bid lost, and why there is no award, are found by lifting terms and their pieces.

    def pieces(self) -> list["Term"]:
        """The parts that can be lifted one by one."""
        if isinstance(self.value, Mapping):
            return [type(self)({key: value}) for key, value in self.value.items()]
        return [type(self)((one,)) for one in self.value] if isinstance(self.value, tuple) else [self]

    def bars(self, auction: Auction, bid: int) -> str | None:
        """Why the bid cannot win, whatever the others bid."""
        return None

    def reads_prices(self, auction: Auction) -> Flags | bool:
        """For each bid, whether its price bears on the term, so that a better price need not do better."""
        return np.any([limit.priced_bids(auction) for limit in self.limits()], axis=0)

    def amount_cap(self, bidder: str) -> float | None:
        """A limit on the sum of the bidder's prices, under which a winning level is more than a difference."""
        return None

    def required_bidders(self) -> tuple[str, ...]:
        """Those without whom there is no award to measure a payment against."""
        return ()


def refuse_endless_offers(auction: Auction) -> None:
    """For a term that can make a surplus worth having. No number of units would then be known to be enough."""
    if auction.allow_surplus and (rates := auction.rates) is not None:
        for band in np.flatnonzero(rates.up_to == UNLIMITED).tolist():
            bid = auction.bid_id(int(np.searchsorted(rates.band_starts, band, "right")) - 1)
            raise InputError(
                f"with --allow-surplus it can call for any number of units, so bid {bid!r} needs a capacity"
            )


def cap_limits(term: Term, measure: str, *, is_share: bool = False) -> list[Limit]:
    """The limits that a `PerBidder` cap stands for."""
    if not isinstance(term.value, Mapping):
        return [Limit(term.stated, measure, at_most=Level(as_fraction(term.value), is_share), each=("bidder",))]
    caps = zip(term.pieces(), term.value.items(), strict=True)
    return [
        Limit(one.stated, measure, at_most=Level(as_fraction(cap), is_share), bidders=[name])
        for one, (name, cap) in caps
    ]


def bids_by(numbers: NDArray[np.integer], count: int) -> list[Longs]:
    """For each number below `count`, the bids that have it."""
    return np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers, minlength=count))[:-1])[:count]


def eligible_by_bidder(auction: Auction, eligible: Flags) -> Iterator[tuple[str, Longs]]:
    names = auction.bidder_names
    return ((name, bids[eligible[bids]]) for name, bids in zip(names, bids_by(auction.owners, len(names)), strict=True))


def won_by_bidder(auction: Auction, winners: Iterable[int]) -> dict[str, list[int]]:
    won: dict[str, list[int]] = {}
    for bid in winners:
        won.setdefault(str(auction.bidder(bid)), []).append(bid)
    return won
