"""An auction as its owner describes it: bids, items, names and rules."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from setpack.auction import fields
from setpack.auction.account import Account
from setpack.auction.prices import as_fraction, decimal_sum, exact_sum
from setpack.auction.rules import Rules
from setpack.auction.terms.registry import FIELDS
from setpack.auction.terms.term import Term
from setpack.errors import InputError, unknown_name
from setpack.support.arrays import Flags, Floats, Ints, Longs, pack, row_of_each

Label = int | str
Sense = Literal["sell", "buy"]


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An auction. Bids and items are numbered from 0, and a bid wins whole or not at all.

    Args:
        prices: Each bid's price, for all that it names.
        bid_starts: Bid `j` names the items `bid_items[bid_starts[j]:bid_starts[j + 1]]`.
        bid_items: The items of all bids, one bid after another.
        n_items: The number of items.
        bid_ids: The bids' names. Without them, bids go by their position from 1.
        item_names: The items' names, likewise.
        bidders: Each bid's bidder. Without them, every bid is its own bidder.
        xor_groups: Of the bids that share a non-negative number here, one wins at most.
        reserves: A price for a unit of each item. In a sale, a bid below the sum for its units cannot win. In a
            tender a bid above that sum cannot, and infinity stands for no ceiling.
        name: What to call the auction. It is no part of its content.
        sense: "sell" seeks the highest total, within each item's quantity. "buy" is a tender, and seeks the lowest
            total that meets each item's quantity.
        bid_units: For each entry of `bid_items`, how many units the bid names. None is one each.
        quantities: How many units of each item are on sale or wanted. None is one each.
        fallbacks: In a tender, what a unit of each item costs elsewhere. Infinity stands for no such source.
        allow_surplus: In a tender, whether winning bids may bring more of an item than is wanted.
        rules: Limits on who may win, as `Rules` or as a mapping with its keys.
        account: What a reader made of the file that the auction came from. It is no part of its content.
    """

    prices: Floats
    bid_starts: Longs
    bid_items: Ints
    n_items: int
    bid_ids: NDArray[Any] | None = None
    item_names: NDArray[Any] | None = None
    bidders: NDArray[Any] | None = None
    xor_groups: Ints | None = None
    reserves: Floats | None = None
    name: str = ""
    sense: Sense = "sell"
    bid_units: Longs | None = None
    quantities: Longs | None = None
    fallbacks: Floats | None = None
    allow_surplus: bool = False
    rules: Rules | None = None
    account: Account | None = None

    def __post_init__(self) -> None:
        if self.sense not in ("sell", "buy"):
            raise unknown_name("sense", str(self.sense), ("sell", "buy"))
        prices = fields.amounts(self.prices, "price of bid")
        units = fields.counts(self.bid_units, "bid_units", len(self.bid_items), least=1)
        starts, items, units = fields.tidy_bundles(self.bid_starts, self.bid_items, units, len(prices), self.n_items)
        arrays: dict[str, NDArray[Any] | None] = {
            "prices": prices,
            "bid_starts": starts,
            "bid_items": items,
            "bid_units": units,
            "quantities": fields.counts(self.quantities, "quantities", self.n_items, least=0),
            "bid_ids": fields.labels(self.bid_ids),
            "item_names": fields.labels(self.item_names),
            "bidders": fields.labels(self.bidders),
            "xor_groups": None if self.xor_groups is None else np.array(self.xor_groups, np.int32),
            "reserves": self._item_prices(self.reserves, "reserve price of item"),
            "fallbacks": self._item_prices(self.fallbacks, "fallback price of item"),
        }
        for array in arrays.values():
            if array is not None:
                array.flags.writeable = False
        rules = Rules.of({} if self.rules is None else self.rules)
        others = {"n_items": int(self.n_items), "allow_surplus": bool(self.allow_surplus)}
        for field, value in (arrays | others | {"rules": rules if rules.to_dict() else None}).items():
            object.__setattr__(self, field, value)
        self._check_names_and_rules()

    def _item_prices(self, given: ArrayLike | None, what: str) -> Floats | None:
        if given is None:
            return None
        prices = fields.amounts(given, what, may_be_absent=self.sense == "buy" or what.startswith("fallback"))
        return None if len(prices) and np.isinf(prices).all() else prices

    def _check_names_and_rules(self) -> None:
        for names, expected in (
            (("bid_ids", "bidders", "xor_groups"), self.n_bids),
            (("item_names", "reserves", "fallbacks"), self.n_items),
        ):
            for field in names:
                array = getattr(self, field)
                if array is not None and array.shape != (expected,):
                    raise InputError(f"{field} has {array.size} entries where {expected} are needed")
        fields.refuse_repeats(self.bid_ids, "bid id")
        fields.refuse_repeats(self.item_names, "item name")
        for prices, kind in ((self.reserves, "reserve"), (self.fallbacks, "fallback")):
            if prices is not None and (prices < 0).any():
                raise InputError(f"the {kind} price of item {self.item_name(int(prices.argmin()))} is negative")
        if self.sense == "sell" and (self.fallbacks is not None or self.allow_surplus):
            what = "--allow-surplus is" if self.allow_surplus else "fallback prices are"
            raise InputError(f"{what} for a tender, and this is a sale; pass --buy")
        if self.rules is not None:
            self.rules.check_each(lambda term: term.check_names(self))

    @classmethod
    def from_bundles(
        cls, prices: ArrayLike, bundles: Iterable[Iterable[int]], n_items: int | None = None, **details: Any
    ) -> Self:
        """Build from one price and one bundle for each bid.

        Args:
            prices: The bids' prices.
            bundles: For each bid, a list of item numbers from 0, or a mapping from those to numbers of units.
            n_items: The number of items, where some come after the last that a bid names.
            **details: The other fields of `Instance`.
        """
        bundles = list(bundles)
        starts, items = pack(bundles)
        if any(isinstance(bundle, Mapping) for bundle in bundles):
            units = (
                each.values() if isinstance(each, Mapping) else [1] * size
                for each, size in zip(bundles, np.diff(starts), strict=True)
            )
            details["bid_units"] = pack(units)[1]
        if n_items is None:
            n_items = int(items.max()) + 1 if len(items) and items.dtype.kind in "iu" else 0
        return cls(np.asarray(prices), starts, items, n_items, **details)  # type: ignore[arg-type]

    @property
    def n_bids(self) -> int:
        return len(self.prices)

    @property
    def is_plain(self) -> bool:
        """Whether this is plain set packing: a sale of one unit of each item, with no award rules."""
        return self.sense == "sell" and self.bid_units is None and self.quantities is None and self.rules is None

    @property
    def kind(self) -> str:
        """In words, such as "a tender with quantities"."""
        has_quantities = self.bid_units is not None or self.quantities is not None
        traits = " and ".join(compress(["quantities", "award rules"], [has_quantities, self.rules is not None]))
        return ("a sale" if self.sense == "sell" else "a tender") + (f" with {traits}" if traits else "")

    @cached_property
    def terms(self) -> list[Term]:
        """All that an award must keep to beside its items' quantities: reserves, XOR groups and the base rules."""
        own = [term(getattr(self, name)) for name, term in FIELDS.items() if getattr(self, name) is not None]
        return own + ([] if self.rules is None else self.rules.terms)

    def under(self, terms: Iterable[Term]) -> Self:
        """The same bids and items under these terms alone. Pieces of one term are put together again."""
        values: dict[str, Any] = {}
        for term in terms:
            before = values.get(term.name)
            joined = before is not None and (before + term.value if isinstance(before, tuple) else before | term.value)
            values[term.name] = joined or term.value
        own: dict[str, Any] = {name: values.pop(name, None) for name in FIELDS}
        return replace(self, rules=Rules.of(values), **own)

    @cached_property
    def admits_any_price(self) -> bool:
        """Otherwise this is a sale in which a bid of zero or less never wins."""
        return self.sense == "buy" or any(term.asks_for_winners for term in self.terms)

    def scenario(self, name: str) -> Self:
        """The same bids under one scenario of the rules."""
        scenarios = {} if self.rules is None else self.rules.scenarios
        if self.rules is None or name not in scenarios:
            raise unknown_name("scenario", name, scenarios)
        return replace(self, rules=self.rules.scenario(name))

    def items_of(self, bid: int) -> Ints:
        return self.bid_items[self.bid_starts[bid] : self.bid_starts[bid + 1]]

    def units_of(self, bid: int) -> Longs:
        """How many units of each of `items_of(bid)` the bid names."""
        start, end = self.bid_starts[bid], self.bid_starts[bid + 1]
        return np.ones(end - start, np.int64) if self.bid_units is None else self.bid_units[start:end]

    @cached_property
    def entry_units(self) -> Longs:
        """`bid_units`, with the ones written out."""
        return np.ones(len(self.bid_items), np.int64) if self.bid_units is None else self.bid_units

    @cached_property
    def item_quantities(self) -> Longs:
        """`quantities`, with the ones written out."""
        return np.ones(self.n_items, np.int64) if self.quantities is None else self.quantities

    def bid_id(self, bid: int) -> Label:
        return int(bid) + 1 if self.bid_ids is None else self.bid_ids.item(bid)

    def item_name(self, item: int) -> Label:
        return int(item) + 1 if self.item_names is None else self.item_names.item(item)

    def bidder(self, bid: int) -> Label:
        return self.bid_id(bid) if self.bidders is None else self.bidders.item(bid)

    @property
    def bidder_names(self) -> list[str]:
        """The distinct bidders as text, in the order of their first bids."""
        return self._bidder_numbering[0]

    @property
    def owners(self) -> Ints:
        """For each bid, its bidder's position in `bidder_names`."""
        return self._bidder_numbering[1]

    @cached_property
    def _bidder_numbering(self) -> tuple[list[str], Ints]:
        numbers: dict[str, int] = {}
        owners = [numbers.setdefault(str(self.bidder(bid)), len(numbers)) for bid in range(self.n_bids)]
        return list(numbers), np.array(owners, np.int32)

    def reserve_of(self, bid: int) -> float:
        """The least that the bid must offer in a sale, or the most that it may ask in a tender."""
        if self.reserves is None:
            return 0.0 if self.sense == "sell" else math.inf
        return decimal_sum(self.reserves[self.items_of(bid)], self.units_of(bid).tolist())

    def keeps_to_reserve(self, bid: int) -> bool:
        """Exactly, where the sum of its reserve prices has more digits than a double."""
        if self.reserves is None or np.isinf(reserves := self.reserves[self.items_of(bid)]).any():
            return self.reserves is None or self.sense == "buy"
        margin = as_fraction(self.prices[bid]) - exact_sum(reserves, self.units_of(bid).tolist())
        return margin >= 0 if self.sense == "sell" else margin <= 0

    def meets_reserve(self) -> Flags:
        """For each bid, whether its price keeps to the reserve prices of its units."""
        if self.reserves is None:
            return np.ones(self.n_bids, np.bool_)
        keeps_to = np.greater_equal if self.sense == "sell" else np.less_equal
        limits = np.bincount(
            row_of_each(self.bid_starts), self.reserves[self.bid_items] * self.entry_units, self.n_bids
        )
        meets = keeps_to(self.prices, limits)
        for bid in np.flatnonzero(np.isclose(self.prices, limits, rtol=1e-9, atol=0)).tolist():
            meets[bid] = self.keeps_to_reserve(bid)
        return meets

    def content_hash(self) -> str:
        """SHA-256 of all but the name: the same auction has the same hash, whatever its file looked like."""
        digest = hashlib.sha256(f"setpack instance 1 {self.n_bids} {self.n_items}".encode())
        for numbers in (self.prices, self.bid_starts, self.bid_items, self.xor_groups, self.reserves):
            digest.update(_as_bytes(numbers))
        for labels in (self.bid_ids, self.item_names, self.bidders):
            digest.update(ascii(None if labels is None else labels.tolist()).encode())
        if not self.is_plain:  # plain set packing keeps the hash that stored results know it by
            for numbers in (self.bid_units, self.quantities, self.fallbacks):
                digest.update(_as_bytes(numbers))
            digest.update(json.dumps([self.sense, self.allow_surplus, self.rules and self.rules.to_dict()]).encode())
        return digest.hexdigest()

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, bids={self.n_bids}, items={self.n_items})"


def _as_bytes(numbers: NDArray[Any] | None) -> bytes:
    return b"-" if numbers is None else b"+" + numbers.astype(numbers.dtype.newbyteorder("<")).tobytes()
