"""What a term can say. Reading, solving, checking, explaining and exporting ask each term, and name none."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from setpack.auction.terms.values import Count, ValueKind
from setpack.auction.wording import rule_value
from setpack.model.rows import UNLIMITED, Row
from setpack.support.arrays import Flags, Floats, Ints, Longs


class Auction(Protocol):
    """What a term reads of the `Instance` that holds it."""

    @property
    def sense(self) -> str: ...
    @property
    def prices(self) -> Floats: ...
    @property
    def bid_starts(self) -> Longs: ...
    @property
    def bid_items(self) -> Ints: ...
    @property
    def entry_units(self) -> Longs: ...
    @property
    def item_quantities(self) -> Longs: ...
    @property
    def allow_surplus(self) -> bool: ...
    @property
    def n_bids(self) -> int: ...
    @property
    def owners(self) -> Ints: ...
    @property
    def bidder_names(self) -> list[str]: ...
    def bid_id(self, bid: int) -> Any: ...
    def bidder(self, bid: int) -> Any: ...
    def units_of(self, bid: int) -> Longs: ...
    def reserve_of(self, bid: int) -> float: ...
    def keeps_to_reserve(self, bid: int) -> bool: ...
    def meets_reserve(self) -> Flags: ...


@dataclass(frozen=True, eq=False)
class Term:
    """A term with the value that it has in one auction. A subclass overrides only what concerns it."""

    value: Any

    name: ClassVar[str]  # its key in the rules
    meaning: ClassVar[str]  # for the award's record
    kind: ClassVar[ValueKind] = Count()

    def __str__(self) -> str:
        """As a rules file would state it, like `max_units: {U: 2}`."""
        return f"`{self.name}: {self.value_in_words()}`"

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

    # The check, which shares no code with the model.

    def violations(self, auction: Auction, winners: list[int]) -> Iterator[str]:
        """How the bids at these positions break the term, in words."""
        raise NotImplementedError

    # Explanations. Why a bid lost, and why there is no award, are found by lifting terms and their pieces.

    def pieces(self) -> list["Term"]:
        """The parts that can be lifted one by one."""
        if isinstance(self.value, Mapping):
            return [type(self)({key: value}) for key, value in self.value.items()]
        return [type(self)((one,)) for one in self.value] if isinstance(self.value, tuple) else [self]

    def bars(self, auction: Auction, bid: int) -> str | None:
        """Why the bid cannot win, whatever the others bid."""
        return None

    def amount_cap(self, bidder: str) -> float | None:
        """A limit on the sum of the bidder's prices, under which a winning level is more than a difference."""
        return None

    def required_bidders(self) -> tuple[str, ...]:
        """Those without whom there is no award to measure a payment against."""
        return ()


def bids_by(numbers: NDArray[np.integer], count: int) -> list[Longs]:
    """For each number below `count`, the bids that have it."""
    return np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers, minlength=count))[:-1])[:count]


def eligible_by_bidder(auction: Auction, eligible: Flags) -> Iterator[tuple[str, Longs]]:
    names = auction.bidder_names
    return ((name, bids[eligible[bids]]) for name, bids in zip(names, bids_by(auction.owners, len(names)), strict=True))


def won_by_bidder(auction: Auction, winners: list[int]) -> dict[str, list[int]]:
    won: dict[str, list[int]] = {}
    for bid in winners:
        won.setdefault(str(auction.bidder(bid)), []).append(bid)
    return won
