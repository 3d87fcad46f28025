"""Discounts that a bidder earns by winning enough. Of those earned, the one that is worth most counts."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from setpack.auction.columns import Columns
from setpack.auction.costing import NOTHING, BidderTotal, Line
from setpack.auction.prices import as_fraction
from setpack.auction.terms.scopes import bidders_in, bids_within, items_in, parse_scope, scope_in_words
from setpack.auction.terms.term import Term, refuse_endless_offers
from setpack.auction.terms.values import Amount, Records, as_name, as_number, as_percent
from setpack.auction.view import Auction
from setpack.auction.wording import amount
from setpack.errors import InputError
from setpack.model.model import EARNS, MONEY
from setpack.model.program import Award
from setpack.model.sums import Sums
from setpack.support.arrays import Flags, Integers, Longs, row_of_each

_THRESHOLDS = ("from_amount", "from_units")


class DiscountList(Records):
    noun, example = "discount", "{bidder: Alder, percent: 3, from_amount: 50000}"
    keys = ("bidder", "percent", "items", *_THRESHOLDS)

    def parse_one(self, given: Mapping[str, Any]) -> dict[str, Any]:
        if "bidder" not in given or "percent" not in given or len(thresholds := given.keys() & _THRESHOLDS) != 1:
            raise InputError("it needs `bidder`, `percent`, and either `from_amount` or `from_units`")
        if not 0 < (percent := as_percent(given["percent"]) or as_number(given["percent"])) <= 100:
            raise InputError(f"`percent` must be above 0 and at most 100, such as 3 for 3%, not {given['percent']!r}")
        key, level = (key := thresholds.pop()), given[key]
        return {
            "bidder": as_name("`bidder`", given["bidder"], "a bidder"),
            "percent": percent,
            "items": parse_scope("items", given.get("items")),
            key: level if (key, level) == ("from_units", "all") else Amount().parse(f"`{key}`", level),
        }


def in_words(stated: Mapping[str, Any]) -> str:
    if "from_amount" in stated:
        threshold = f"from an amount of {amount(stated['from_amount'])}"
    else:
        threshold = "for all units" if (units := stated["from_units"]) == "all" else f"from {amount(units)} units"
    scope = stated.get("items")
    items = "" if scope is None else f" on {'items with ' * isinstance(scope, Mapping)}{scope_in_words(scope)}"
    return f"{amount(stated['percent'])}% for {stated['bidder']}{items}, {threshold}"


class Discounts(Term):
    name, meaning, kind = "discounts", "Discounts for winning enough", DiscountList()
    sums_whole_bids = restricts = False

    def __str__(self) -> str:
        return "the discounts" if len(self.value) > 1 else f"the discount of {self.value_in_words()}"

    def value_in_words(self) -> str:
        return "; ".join(map(in_words, self.value))

    def check_names(self, auction: Auction) -> None:
        lowest = auction.prices.copy()
        if auction.rates is not None:
            np.minimum.at(lowest, row_of_each(auction.rates.band_starts), auction.rates.prices)
        for stated in self.value:
            try:
                refuse_endless_offers(auction)
                for bid in np.flatnonzero(_bids(auction, stated) & (lowest < 0)).tolist():
                    raise InputError(f"bid {auction.bid_id(bid)!r} has a negative price, which cannot be discounted")
            except InputError as error:
                raise InputError(f"{in_words(stated)}: {error}") from None

    def formulate(self, auction: Auction, columns: Columns) -> None:
        by_bidder: dict[str, list[_Tier]] = {}
        for stated in self.value:
            by_bidder.setdefault(stated["bidder"], []).append(_tier(auction, columns, stated))
        for name, tiers in by_bidder.items():
            (_offer if auction.sense == "buy" else _grant)(columns, tiers, auction.bidder_names.index(name))

    def adjust(self, auction: Auction, lines: list[Line], totals: dict[str, BidderTotal]) -> None:
        for stated in (stated for stated in self.value if stated["bidder"] in totals):
            items, bidder = items_in(auction, stated.get("items")), stated["bidder"]
            own = [line for line in lines if line.bidder == bidder and items[list(line.units)].all()]
            own = own if items.all() else [line for line in own if line.units]
            percent = as_fraction(stated["percent"])
            worth = sum((line.amount for line in own), NOTHING) * percent / 100
            if worth > totals[bidder].discount and _is_earned(auction, stated, items, own):
                totals[bidder] = totals[bidder]._replace(discount=worth, discount_percent=percent)

    def reads_prices(self, auction: Auction) -> Flags:
        return np.any([_bids(auction, stated) for stated in self.value], axis=0)

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        return iter(())


def _is_earned(auction: Auction, stated: Mapping[str, Any], items: Flags, lines: list[Line]) -> bool:
    if "from_amount" in stated:
        return sum(line.amount for line in lines) >= as_fraction(stated["from_amount"])
    won = dict.fromkeys(np.flatnonzero(items).tolist(), NOTHING)
    for item, units in (pair for line in lines for pair in line.units.items()):
        won[item] += units
    if stated["from_units"] == "all":
        return all(units >= auction.step(item) * int(auction.item_quantities[item]) for item, units in won.items())
    return sum(won.values()) >= as_fraction(stated["from_units"])


def _bids(auction: Auction, stated: Mapping[str, Any]) -> Flags:
    own = bidders_in(auction, [stated["bidder"]])[auction.owners]
    return bids_within(auction, items_in(auction, stated.get("items")), own)


class _Tier(NamedTuple):
    """`share` of `amount` comes off once every one of `measured` reaches its number in `needed`."""

    share: Fraction
    amount: Sums
    measured: Sums
    needed: Integers

    def is_earned(self, values: Longs) -> bool:
        return bool((self.measured.at(values) >= self.needed).all())

    def worth(self, values: Longs) -> Fraction:
        if not (values[self.amount.columns].any() and self.is_earned(values)):
            return NOTHING
        return self.share * self.amount.unit * int(self.amount.at(values)[0])


def _tier(auction: Auction, columns: Columns, stated: Mapping[str, Any]) -> _Tier:
    bids, share = _bids(auction, stated), as_fraction(stated["percent"]) / 100
    spent, entries = columns.amounts.grouped(np.flatnonzero(bids)).reduced(), np.flatnonzero(bids[columns.entry_bids])
    if stated.get("from_units") == "all":
        needed = auction.item_quantities * items_in(auction, stated.get("items"))
        return _Tier(share, spent, columns.steps.grouped(entries, auction.bid_items[entries], len(needed)), needed)
    measured = spent if "from_amount" in stated else columns.units.grouped(entries)
    level = as_fraction(stated.get("from_amount", stated.get("from_units")))
    most = int(measured.highest(columns.upper)[0])
    return _Tier(share, spent, measured, np.array([min(math.ceil(level / measured.unit), most + 1)]))


def _offer(columns: Columns, tiers: list[_Tier], bidder: int) -> None:
    """A buyer wants the discount, so the model chooses one that is earned, and the amount that it is taken off."""

    def choice(values: Longs) -> Flags:
        worths = [tier.worth(values) for tier in tiers]
        return np.array([max(worths) > 0 and k == worths.index(max(worths)) for k in range(len(tiers))])

    most = np.concatenate([tier.amount.highest(columns.upper) for tier in tiers])
    chosen = columns.add_columns(EARNS, np.ones_like(most), lambda _, values: choice(values), bidders=bidder)
    bases = columns.add_columns(
        MONEY, most, lambda _, values: values[chosen] * [tier.amount.at(values)[0] for tier in tiers], bidders=bidder
    )
    columns.at_most(Sums.each_of(chosen).total(), 1)
    columns.at_most(Sums.each_of(bases) - Sums.each_of(chosen).times(most))
    by_scope: dict[bytes, list[int]] = {}
    for k, tier in enumerate(tiers):
        base = Sums.each_of(bases[[k]], tier.amount.unit)
        needed = Sums.each_of(chosen[[k] * len(tier.needed)], tier.measured.unit).times(tier.needed)
        columns.at_least((base if tier.measured is tier.amount else tier.measured) - needed)
        columns.gain(base.times(unit=tier.share))
        by_scope.setdefault(tier.amount.columns.tobytes(), []).append(k)
    for alike in by_scope.values():
        spent = tiers[alike[0]].amount
        columns.at_most(Sums.each_of(bases[alike], spent.unit).total() - spent)


def _grant(columns: Columns, tiers: list[_Tier], bidder: int) -> None:
    """A seller would rather not give it, so the model forces each that is earned on a column for the discount."""
    ones = np.ones(len(tiers), np.int64)
    earned = columns.add_columns(EARNS, ones, lambda _, values: [t.is_earned(values) for t in tiers], bidders=bidder)
    worths = [tier.amount.times(unit=tier.share) for tier in tiers]
    unit = sum(worths[1:], worths[0]).unit
    most = [int(worth.highest(columns.upper)[0]) * int(worth.unit / unit) for worth in worths]
    given = columns.add_columns(
        MONEY, [max(most)], lambda _, values: int(max(tier.worth(values) for tier in tiers) / unit), bidders=bidder
    )
    columns.gain(-Sums.each_of(given, unit))
    for k, tier in enumerate(tiers):
        # No item sells beyond its quantity, so all of each is reached just when their total is.
        measured, short = tier.measured.total(), int(tier.needed.sum()) - 1
        is_earned = Sums.each_of(earned[[k]])
        columns.at_most(measured - is_earned.times(measured.highest(columns.upper) - short, measured.unit), short)
        columns.at_most(worths[k] - Sums.each_of(given, unit) + is_earned.times(most[k], unit), most[k])
