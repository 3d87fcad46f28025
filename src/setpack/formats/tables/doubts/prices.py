"""Prices and quantities that can be read, but are unlikely to have been meant."""

from collections.abc import Mapping, Sequence

import numpy as np

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.formats.numbers import spell
from setpack.formats.rates.steps import real_units
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.units import PRICE_PER
from setpack.formats.tables.table import Cell, text_of
from setpack.support.arrays import Flags, Longs, row_of_each, starts_of

_MOST_BY_HAND = 200


def check_units(instance: Instance, lines: Longs, context: Context) -> None:
    """An item has one unit unless something says otherwise, and a bid for more then could not win."""
    if instance.bid_units is None or instance.quantities is not None:
        return
    listed, items = context.listed or {}, instance.bid_items
    is_unstated = np.array([listed.get(str(instance.item_name(item))) is None for item in range(instance.n_items)])
    if (entry := first((instance.bid_units > 1) & is_unstated[items])) is None:
        return
    line = int(lines[row_of_each(instance.bid_starts)[entry]])
    cause = (
        f"the quantity is '{instance.bid_units[entry]}', not 1; a multi-unit auction needs each item's quantity, and "
        f"nothing gives that of {quote(instance.item_name(items[entry]))}: pass --items with a column 'quantity'"
    )
    if context.listed is None and not (context.are_literal or context.options.allow_surplus):
        raise InputError(cause, line=line)
    context.notes.doubt(f"in {context.place(line)} {cause}")


def doubt_prices(instance: Instance, lines: Longs, headings: Mapping[str, Cell], context: Context) -> None:
    _doubt_zeros(instance, lines, context)
    _doubt_outliers(instance, lines, context)
    _doubt_token_prices(instance, lines, context)
    _doubt_unit_prices(instance, context)
    if instance.sense == "sell" and instance.n_bids and (instance.prices < 0).all():
        context.unsure("every price is negative, so no bid can win a sale")
    _doubt_revisions(instance, lines, context)
    doubt_money([headings[role] for role in ("price", "reserve", "fallback") if role in headings], context)
    for role, cell in headings.items():
        context.notes.note_term(role, text_of(cell))
    is_floor = vocabulary.words_of(headings.get("reserve", "")) & vocabulary.words_of("min minimum minimo floor")
    if instance.sense == "buy" and is_floor:
        heading = quote(text_of(headings["reserve"]))
        context.unsure(f"in a tender a reserve is a ceiling, and {heading} is read as one")


def doubt_money(headings: Sequence[Cell], context: Context) -> None:
    """Amounts are compared as they are written, so their headings must agree on the currency and the scale."""
    stated, options = {hints.money_of(cell): quote(text_of(cell)) for cell in headings}, context.options
    currencies, scales = ({money[side] for money in stated} for side in (0, 1))
    context.notes.note_currencies(currency for currency, _ in stated)
    if len(currencies - {""}) > 1 or len(scales) > 1:
        context.unsure(f"the amounts under {' and '.join(stated.values())} are compared as they are written", "money")
    elif scales - {""} and any(given is not None for given in (options.reserves, options.items, options.rules)):
        context.unsure(
            f"{next(iter(stated.values()))} is in {scales.pop()}, and its amounts are taken as they are written; "
            "give reserves, fallbacks and max_amount on the same scale",
            "scale",
        )


def _among_scattered_rates(instance: Instance) -> Flags:
    """The rates for items whose many other rates differ tenfold, as those by distance do. None of them stands out."""
    if instance.rates is None:
        return instance.divisible
    rates = np.flatnonzero(instance.divisible & (instance.prices > 0))
    items = instance.bid_items[instance.bid_starts[rates]]
    prices, starts = instance.prices[rates][np.lexsort((instance.prices[rates], items))], starts_of(np.bincount(items))
    many = np.flatnonzero(np.diff(starts) > 10)
    scattered = many[10 * prices[starts[many] + 1] < prices[starts[many + 1] - 1]]
    return instance.divisible & np.isin(np.append(instance.bid_items, -1)[instance.bid_starts[:-1]], scattered)


def _doubt_zeros(instance: Instance, lines: Longs, context: Context) -> None:
    """A 0 may mean no bid. Under another bid of the same bidder it may mean "included above"."""
    is_odd = np.diff(instance.bid_starts) > 0
    if instance.sense == "buy":
        is_odd &= (instance.prices <= 0) & ~_among_scattered_rates(instance)
        meaning = "an offer to supply for nothing; if it means no bid, clear it"
    else:
        is_odd &= (instance.prices == 0) & (instance.bidders is not None) & (instance.bid_ids is None)
        is_odd &= np.append(False, np.diff(instance.owners) == 0)[: len(is_odd)] if is_odd.any() else False
        meaning = "a bid of its own; if it is part of the bid above, clear its price and its bidder"
    if is_odd.any():
        places, price = (
            context.notes.places(lines[is_odd].tolist()),
            "0" + " or less" * bool((instance.prices[is_odd] < 0).any()),
        )
        context.unsure(f"a price of {price} ({places}) is read as {meaning}")


def _doubt_outliers(instance: Instance, lines: Longs, context: Context) -> None:
    """A date, a phone number or a lost `k` is far from every other price."""
    sizes = np.bincount(row_of_each(instance.bid_starts), real_units(instance), instance.n_bids)
    bids = np.flatnonzero((instance.prices > 0) & (sizes > 0))
    if len(bids) < 3:
        return
    each = instance.prices[bids] / sizes[bids]
    low, next_low, next_high, high = np.partition(each, (0, 1, len(each) - 2, len(each) - 1))[[0, 1, -2, -1]]
    is_sale = instance.sense == "sell"
    is_low, is_high = low < next_low / (10_000 if is_sale else 100), is_sale and high > 200 * next_high
    if is_low or is_high:
        bid = bids[each.argmin() if is_low else each.argmax()]
        place, side = context.place(lines[bid]), "below" if is_low else "above"
        context.unsure(f"the price {spell(instance.prices[bid])} in {place} is far {side} every other", "far")


def _doubt_token_prices(instance: Instance, lines: Longs, context: Context) -> None:
    """In a tender, a 1 that stands for no bid would win its item."""
    singles = np.flatnonzero(
        (np.diff(instance.bid_starts) == 1) & (instance.prices > 0) & ~_among_scattered_rates(instance)
    )
    if instance.sense == "sell" or len(singles) < 2:
        return
    entries = instance.bid_starts[singles]
    items, each = instance.bid_items[entries], instance.prices[singles] / real_units(instance)[entries]
    order = np.lexsort((each, items))
    is_lowest = np.diff(items[order], prepend=-1)[:-1] != 0
    if (at := first(is_lowest & (np.diff(items[order]) == 0) & (20 * each[order][:-1] < each[order][1:]))) is not None:
        bid = singles[order[at]]
        place, item = context.place(lines[bid]), quote(instance.item_name(items[order[at]]))
        context.unsure(f"the price {spell(instance.prices[bid])} in {place} is far below the others for {item}", "far")


def _doubt_unit_prices(instance: Instance, context: Context) -> None:
    """The price of a whole bid grows with its units, and a price for each unit does not."""
    singles = np.flatnonzero((np.diff(instance.bid_starts) == 1) & (instance.prices > 0) & ~instance.divisible)
    is_said = context.options.price_per or "rate" in context.layout.columns.values() or context.layout.price
    if instance.bid_units is None or is_said or len(singles) < 3:
        return
    items, units = instance.bid_items[instance.bid_starts[singles]], instance.bid_units[instance.bid_starts[singles]]

    def scatter(values: np.ndarray) -> float:
        means = np.bincount(items, np.log(values)) / np.maximum(np.bincount(items), 1)
        return float(np.square(np.log(values) - means[items]).sum())

    prices = instance.prices[singles]
    if scatter(units) > 0.2 and scatter(prices) < 0.1 * scatter(prices / units):
        context.unsure(f"each price is read as that of a whole bid, but they do not grow with the units: {PRICE_PER}")


def _doubt_revisions(instance: Instance, lines: Longs, context: Context) -> None:
    """In a sheet that is kept by hand, a worse price further down for the same items is likely to replace the first."""
    has_own_terms = instance.bid_ids is not None or instance.xor_groups is not None or context.listed is not None
    if instance.bidders is None or has_own_terms or instance.n_bids > _MOST_BY_HAND:
        return
    earlier: dict[tuple[str, bytes], int] = {}
    for bid in range(instance.n_bids):
        before = earlier.setdefault((str(instance.bidder(bid)), instance.items_of(bid).tobytes()), bid)
        gain = (instance.prices[bid] - instance.prices[before]) * (1 if instance.sense == "sell" else -1)
        if gain < 0 and len(set(instance.owners[before:bid].tolist())) > 1:
            places = context.notes.places(lines[[before, bid]].tolist())
            context.unsure(
                f"{quote(instance.bidder(bid))} bids twice for the same items ({places}), and the better price counts; "
                "if the later one replaces it, delete the earlier",
                "revision",
            )
