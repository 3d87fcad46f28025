"""An auction as its owner describes it: bids, items, names and rules."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from setpack.auction import fields
from setpack.auction.account import Account
from setpack.auction.costing import units_won
from setpack.auction.prices import as_fraction
from setpack.auction.rates import Rates
from setpack.auction.rules import Rules
from setpack.auction.terms.limit import Limit
from setpack.auction.terms.registry import FIELDS
from setpack.auction.terms.term import Term
from setpack.auction.terms.values import Amount
from setpack.auction.view import Attribute
from setpack.errors import InputError, unknown_name
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Flags, Floats, Ints, Longs, pack, row_of_each

Label = int | str
Sense = Literal["sell", "buy"]
_STEPS = [Fraction(1, 10**decimals) for decimals in range(fields.MAX_DECIMALS + 1)]


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An auction. Bids and items are numbered from 0, and a bid wins whole or not at all unless it is a rate.

    Args:
        prices: Each bid's price, for all that it names. That of a rate is its first band's.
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
        rates: The price bands of the bids that are rates per unit, each of which names one unit of one item.
        quantity_decimals: For each item, the decimals of its quantity. Every number of its units is then counted in
            steps of the last decimal, so a quantity of 2.5 is 25 with one decimal. Prices stay those of whole units.
        fixed_costs: For some bidders, what it costs if they win anything.
        bidder_attributes: For each column of the bidders' table, a map from bidders to their values.
        item_attributes: For each other column of the items' table, each item's value.
        baselines: What a unit of each item costs today, or infinity. It is no part of the auction's content.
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
    rates: Rates | None = None
    quantity_decimals: Longs | None = None
    fixed_costs: Mapping[str, float] | None = None
    bidder_attributes: Mapping[str, Mapping[str, Attribute]] | None = None
    item_attributes: Mapping[str, Sequence[Attribute]] | None = None
    baselines: Floats | None = None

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
            "baselines": self._item_prices(self.baselines, "baseline of item"),
            "quantity_decimals": fields.decimals(self.quantity_decimals, self.n_items),
        }
        for array in arrays.values():
            if array is not None:
                array.flags.writeable = False
        rules = Rules.of({} if self.rules is None else self.rules)
        others = {"n_items": int(self.n_items), "allow_surplus": bool(self.allow_surplus)}
        for field, value in (arrays | others | {"rules": rules if rules.to_dict() else None}).items():
            object.__setattr__(self, field, value)
        self._check_sizes()
        self._take_tables()
        self._check_rates()
        self._check_names_and_rules()

    def _item_prices(self, given: ArrayLike | None, what: str) -> Floats | None:
        if given is None:
            return None
        prices = fields.amounts(given, what, may_be_absent=self.sense == "buy" or not what.startswith("reserve"))
        return None if len(prices) and np.isinf(prices).all() else prices

    def _check_sizes(self) -> None:
        for names, expected in (
            (("bid_ids", "bidders", "xor_groups"), self.n_bids),
            (("item_names", "reserves", "fallbacks", "baselines"), self.n_items),
        ):
            for field in names:
                array = getattr(self, field)
                if array is not None and array.shape != (expected,):
                    raise InputError(f"{field} has {array.size} entries where {expected} are needed")

    def _take_tables(self) -> None:
        """Give the bidders' and items' columns one form. What is said of somebody who made no bid is dropped."""

        def of_bidders(given: Mapping[Any, Any]) -> dict[str, Any]:
            by_name = {str(name): value for name, value in given.items()}
            return {name: by_name[name] for name in self.bidder_names if name in by_name} if given else {}

        costs = {
            name: Amount().parse(f"the fixed cost of {name!r}", cost)
            for name, cost in of_bidders(self.fixed_costs or {}).items()
        }
        bidders = {
            str(column): {
                name: cell
                for name, value in of_bidders(values).items()
                if (cell := fields.attribute(value)) is not None
            }
            for column, values in (self.bidder_attributes or {}).items()
        }
        items = {
            str(column): tuple(map(fields.attribute, values)) for column, values in (self.item_attributes or {}).items()
        }
        for column in (column for column, values in items.items() if len(values) != self.n_items):
            raise InputError(
                f"the attribute {column!r} has {len(items[column])} entries where {self.n_items} are needed"
            )
        costs = {name: cost for name, cost in costs.items() if cost}
        for field, value in (("fixed_costs", costs), ("bidder_attributes", bidders), ("item_attributes", items)):
            object.__setattr__(self, field, value or None)

    def _check_rates(self) -> None:
        if (rates := self.rates) is None:
            return
        if len(rates.min_units) != self.n_bids:
            raise InputError(f"rates has {len(rates.min_units)} bids where {self.n_bids} are needed")
        bids, n_units = (
            np.flatnonzero(self.divisible),
            np.diff(np.append(0, np.cumsum(self.entry_units))[self.bid_starts]),
        )
        for bid in bids[(n_units[bids] != 1) | (self.prices[bids] != rates.prices[rates.band_starts[bids]])].tolist():
            raise InputError(
                f"bid {self.bid_id(bid)!r} is a rate, so it names one unit of one item at its first band's price"
            )
        if self.allow_surplus and ((rates.up_to == UNLIMITED) & (rates.prices < 0)).any():
            raise InputError("with --allow-surplus a negative rate needs a capacity, or no total would be the lowest")
        if (self.most_counts > fields.MAX_UNITS).any():
            raise InputError(
                f"bid {self.bid_id(int(self.most_counts.argmax()))!r} could win over {fields.MAX_UNITS:,} units"
            )
        object.__setattr__(self, "rates", rates if len(bids) else None)

    def _check_names_and_rules(self) -> None:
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
        is_simple = self.bid_units is None and self.quantities is None and self.rules is None
        return self.sense == "sell" and is_simple and self.sums_whole_bids

    @property
    def sums_whole_bids(self) -> bool:
        """Whether every bid wins whole units or nothing, and every term is a sum over the bids that win."""
        is_whole = self.rates is None and self.quantity_decimals is None
        return is_whole and all(term.sums_whole_bids for term in self.terms)

    @property
    def kind(self) -> str:
        """In words, such as "a tender with quantities"."""
        has_quantities = any(each is not None for each in (self.bid_units, self.quantities, self.quantity_decimals))
        names = ["part awards" if self.rates else "quantities", "fixed costs", "award rules"]
        traits = ", ".join(compress(names, [has_quantities or self.rates, self.fixed_costs, self.rules]))
        traits = " and ".join(traits.rsplit(", ", 1))
        return ("a sale" if self.sense == "sell" else "a tender") + (f" with {traits}" if traits else "")

    @cached_property
    def terms(self) -> list[Term]:
        """All that an award must keep to beside its items' quantities: reserves, XOR groups and the base rules."""
        own = [term(getattr(self, name)) for name, term in FIELDS.items() if getattr(self, name) is not None]
        return own + ([] if self.rules is None else self.rules.terms)

    @property
    def limits(self) -> list[tuple[Term, Limit]]:
        """Each limit in force, short forms too, after the piece of a term that states it."""
        return [
            (piece, limit)
            for term in self.terms
            if term.limits()
            for piece in term.pieces()
            for limit in piece.limits()
        ]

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

    @cached_property
    def item_decimals(self) -> Longs:
        """`quantity_decimals`, with the zeros written out."""
        return np.zeros(self.n_items, np.int64) if self.quantity_decimals is None else self.quantity_decimals

    def step(self, item: int) -> Fraction:
        """The least part of a unit of the item that can be won."""
        return _STEPS[self.item_decimals[item]]

    def in_units(self, item: int, steps: int) -> float:
        """An `int` unless the item's quantity has decimals."""
        return float(self.step(item) * int(steps)) if self.item_decimals[item] else int(steps)

    @cached_property
    def total_quantity(self) -> Fraction:
        """Of all items together, in units."""
        return sum(step * int(self.item_quantities[self.item_decimals == n].sum()) for n, step in enumerate(_STEPS))  # type: ignore[return-value]

    @cached_property
    def divisible(self) -> Flags:
        """For each bid, whether it is a rate."""
        return np.zeros(self.n_bids, np.bool_) if self.rates is None else np.diff(self.rates.band_starts) > 0

    @cached_property
    def most_counts(self) -> Longs:
        """For each bid, the most steps that it can win as a rate, or 1. Where a surplus is allowed, an offer with no
        end passes the item's quantity only as far as its minimum or its last band begins.
        """
        most = np.ones(self.n_bids, np.int64)
        if (rates := self.rates) is not None:
            bids = np.flatnonzero(self.divisible)
            last, wanted = rates.band_starts[bids + 1] - 1, self.item_quantities[self.bid_items[self.bid_starts[bids]]]
            ends, reach = rates.up_to[last], np.max([wanted, rates.min_units[bids], rates.first_steps[last]], axis=0)
            most[bids] = np.where(ends < UNLIMITED, ends, reach) if self.allow_surplus else np.minimum(ends, wanted)
        return most

    def most_count(self, bid: int) -> int:
        return int(self.most_counts[bid])

    def least_count(self, bid: int) -> int:
        """The fewest steps that the bid wins if it wins at all, or 1."""
        return 1 if self.rates is None else max(int(self.rates.min_units[bid]), 1)

    def amount_of(self, bid: int, count: int = 1) -> Fraction:
        """The bid's price, or what `count` steps of a rate come to."""
        if self.rates is None or not self.divisible[bid]:
            return as_fraction(self.prices[bid])
        return self.rates.cost(bid, count) * self.step(self.bid_items[self.bid_starts[bid]])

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
        labels = map(self.bid_id, range(self.n_bids)) if self.bidders is None else self.bidders.tolist()
        owners = [numbers.setdefault(name, len(numbers)) for name in map(str, labels)]
        return list(numbers), np.array(owners, np.int32)

    def reserve_of(self, bid: int, count: int | None = None) -> float:
        """The least that the bid must offer in a sale, or the most that it may ask in a tender. That of a rate is for
        `count` steps, or else for a unit.
        """
        reserve = self._exact_reserve(
            bid, count or (10 ** int(self.item_decimals[self.items_of(bid)[0]]) if self.divisible[bid] else 1)
        )
        return math.inf if reserve is None else float(reserve)

    def _exact_reserve(self, bid: int, count: int) -> Fraction | None:
        if self.reserves is None or np.isinf(self.reserves[self.items_of(bid)]).any():
            return Fraction() if self.sense == "sell" else None
        won = units_won(self, bid, count).items()
        return sum((as_fraction(self.reserves[item]) * units for item, units in won), Fraction())

    def keeps_to_reserve(self, bid: int, count: int | None = None) -> bool:
        """Exactly. Without a `count`, a rate does so if it does for any number of steps."""
        if self.reserves is None:
            return True
        if count is None and self.rates is not None and (offer := self.rates.offer(bid)):
            least, most = self.least_count(bid), max(self.most_count(bid), self.least_count(bid))
            ends = {least, most, *(last + beyond for last, _ in offer.bands for beyond in (0, 1))}
            return any(self.keeps_to_reserve(bid, end) for end in ends if least <= end <= most)
        reserve, price = self._exact_reserve(bid, count or 1), self.amount_of(bid, count or 1)
        return reserve is None or (price >= reserve if self.sense == "sell" else price <= reserve)

    def meets_reserve(self) -> Flags:
        """For each bid, whether its price keeps to the reserve prices of its units."""
        if self.reserves is None:
            return np.ones(self.n_bids, np.bool_)
        keeps_to, bids = np.greater_equal if self.sense == "sell" else np.less_equal, row_of_each(self.bid_starts)
        units = np.where(self.divisible[bids], 1, self.entry_units / 10.0 ** self.item_decimals[self.bid_items])
        limits = np.bincount(bids, self.reserves[self.bid_items] * units, self.n_bids)
        meets, is_close = keeps_to(self.prices, limits), np.isclose(self.prices, limits, rtol=1e-9, atol=0)
        has_bands = self.rates is not None and np.diff(self.rates.band_starts) > 1
        for bid in np.flatnonzero(is_close | (has_bands & ~meets)).tolist():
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
        scenarios = {} if self.rules is None else self.rules.scenarios
        terms = self.terms + [term for name in scenarios for term in self.rules.scenario(name).terms]  # type: ignore[union-attr]
        if self.rates or self.quantity_decimals is not None or not all(term.sums_whole_bids for term in terms):
            rates = self.rates
            for numbers in (rates.band_starts, rates.up_to, rates.prices, rates.min_units) if rates else ():
                digest.update(_as_bytes(numbers))
            digest.update(_as_bytes(self.quantity_decimals))
            # Attributes bear on the award through the rules alone.
            attributes = self.rules and [self.bidder_attributes, self.item_attributes]
            digest.update(json.dumps([rates and rates.breaks, self.fixed_costs, attributes], sort_keys=True).encode())
        return digest.hexdigest()

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, bids={self.n_bids}, items={self.n_items})"


def _as_bytes(numbers: NDArray[Any] | None) -> bytes:
    return b"-" if numbers is None else b"+" + numbers.astype(numbers.dtype.newbyteorder("<")).tobytes()
