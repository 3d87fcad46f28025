"""A table with a row for each bid, or for each bid and item: the role of each column, held against what it holds."""


import numpy as np

from setpack.formats.messages import quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.arithmetic import Product, products_in
from setpack.formats.tables.cells.amounts import are_currencies, are_serial_numbers, holds_amounts, rough_amounts
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.cells.rate_columns import rate_roles, role_of
from setpack.formats.tables.doubts.units import PARTS
from setpack.formats.tables.guessing.headings import missing_column
from setpack.formats.tables.guessing.marks import guess_marks
from setpack.formats.tables.guessing.others import guess_others
from setpack.formats.tables.guessing.rows import guess_estimates, guess_filling, guess_notes, guess_summaries
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.reading.quotes import item_names, numbered
from setpack.formats.tables.table import Column, is_named, text_of
from setpack.support.arrays import Floats

_SAMPLE = 2000


def guess_long(guess: Guess) -> Guess:
    body, layout, context = guess.body, guess.layout, guess.context
    try:
        _guess_roles(guess)
    except Exception:
        for at in guess.free:  # so that a saved layout lists them
            guess.give(at, "ignore")
        raise
    if not context.are_literal:
        guess_summaries(guess)
        guess_filling(guess)
        guess_estimates(guess)
        _guess_quantities(guess, guess.kept())
        guess_notes(guess)
    kept = guess.kept()
    _check_price(guess, kept)
    has_names = guess.at("bidder") is not None or body.tables is not None
    if (
        context.options.buy
        and has_names
        and guess.at("id") is None
        and not layout.has_groups
        and not context.are_literal
    ):
        _guess_price_list(guess, kept)
    guess_others(guess, kept)
    return guess


def _guess_roles(guess: Guess) -> None:
    body, flagged, context = guess.body, guess.flagged, guess.context
    # An item with a column of marks may well be called `Service` or `Route`.
    names = [
        "" if vocabulary.is_faint(cell, flagged) and _holds_marks(column) else cell
        for cell, column in zip(body.headings, body.columns, strict=True)
    ]
    named = vocabulary.roles_in(names, flagged)
    for role, (at, *_) in named.items():
        guess.give(at, role)
    if body.tables and "bidder" in named and len(body.columns[named["bidder"][0]].cells) > 1:
        guess.layout.bidders_in = "column"
    if product := None if context.are_literal else _product(guess, named):
        named |= {"quantity": [product.quantity], "rate": [product.rate], "price": [product.amount]}
    if "items" not in flagged:
        named |= _items(guess, named, product)
    for at in list(guess.roles):
        guess.give(at, None)
    lanes = named.pop("item", [])
    for role, at in [*vocabulary.one_each(names, named, flagged, body.line).items(), *(("item", at) for at in lanes)]:
        guess.give(at, "units" if role == "quantity" else role)
    if guess.at("price") is None:
        if not (bids := [at for at, cell in enumerate(body.headings) if vocabulary.may_be_price(cell, flagged)]):
            raise missing_column("price", body.headings, body.line)
        guess.give(bids[-1], "price")
    if guess.layout.divisible or "divisible" in map(role_of, body.headings):
        for role, at in rate_roles(body.headings, {at: body.columns[at] for at in guess.free}, body.line).items():
            guess.give(at, role)
        rates, price = [at for at in guess.free if vocabulary.is_rate(body.headings[at])], guess.at("price") or 0
        if len(rates) == 1 and "price" not in flagged and not vocabulary.is_rate(body.headings[price]):
            guess.give(price, None)
            guess.give(rates[0], "price")
    if (at := guess.at("items")) is not None:
        is_supported = (
            {"bidder", "id"} & set(guess.roles.values())
            or body.tables
            or vocabulary.words_of(body.headings[at]) & {"lane", "lanes"}
        )
        if vocabulary.is_faint(body.headings[at], flagged) and not is_supported:
            raise missing_column("items", body.headings, body.line)
    elif not lanes:
        return guess_marks(guess)
    for at in [at for at in guess.free if are_currencies(body.columns[at])][: guess.at("currency") is None]:
        guess.give(at, "currency")
    quantity = (
        guess.at("units")
        if guess.at("units") is not None
        else hints.item_terms_in(body.headings, False).get("quantity")
    )
    price = body.headings[guess.at("price") or 0]
    is_per_unit = guess.layout.price_per == "unit" or guess.layout.divisible or vocabulary.is_per_unit(price)
    is_free = quantity is not None and (
        guess.roles.get(quantity) == "units" or (quantity in guess.free and is_per_unit)
    )
    has_listed = any(count is not None for count in (context.listed or {}).values())
    if (
        is_free
        and (context.options.buy or guess.layout.divisible)
        and not (has_listed or context.options.allow_surplus or context.are_literal)
    ):
        guess.give(quantity or 0, "quantity")  # until the rows speak against it
    return None


def _holds_marks(column: Column) -> bool:
    marks = {mark_of(cell) for cell in column.cells[:50]}
    return None not in marks and len(marks) > 1


def _product(guess: Guess, named: dict[str, list[int]]) -> Product | None:
    """A quantity, a rate and an amount. Where no heading says which factor is which, a quantity repeats with its item."""
    body, prices = guess.body, named.get("price", [])
    quantity = hints.item_terms_in(body.headings, False, guess.context.options.quantity_column).get("quantity")

    def merit(product: Product) -> tuple[bool, bool, bool, int]:
        counts = len(body.columns[product.rate].cells) - len(body.columns[product.quantity].cells)
        return (
            product.quantity == quantity,
            not hints.may_be_yardstick(body.headings[product.rate]),
            vocabulary.role_name(body.headings[product.rate], {}) == "price",
            counts,
        )

    for product in sorted(products_in(body.columns) if len(body.columns) > 2 else [], key=merit, reverse=True):
        counts, rates = (body.columns[at] for at in product[:2])
        is_plain = (
            guess.context.options.buy
            and product.n_rows > 1
            and 1 < len(counts.cells) < len(rates.cells)
            and quantity is None
        )
        if (
            "price" not in guess.flagged
            and (product.quantity == quantity or is_plain)
            and set(prices) <= set(product[1:3])
        ):
            return product
    return None


def _items(guess: Guess, named: dict[str, list[int]], product: Product | None) -> dict[str, list[int]]:
    """The columns of the items, and perhaps of the packages and the bidders, where the headings leave that open."""
    body, items = guess.body, named.get("items", [])
    taken = {at for role, positions in named.items() for at in positions if role != "items"}
    is_priced = (
        ~np.isnan(rough_amounts(body.columns[named["price"][0]]))
        if "price" in named and (product or len(items) != 1)
        else None
    )
    rows = (
        np.arange(min(len(body.numbers), _SAMPLE))
        if is_priced is None
        else np.flatnonzero(is_priced & ~body.columns[product.quantity].blanks() if product else is_priced)[:_SAMPLE]
    )
    texts = {
        at: column.take(rows)
        for at, column in enumerate(body.columns[:100])
        if at not in taken
        and (at in items or len(items) != 1 or product or vocabulary.role_name(body.headings[at], {}) == "items")
    }
    others = [
        at
        for at in texts
        if at not in items and vocabulary.role_name(body.headings[at], {}) == "items" and not texts[at].blanks().any()
    ]
    if len(items) == 1 and others and vocabulary.is_package(body.headings[items[0]]) and texts[items[0]].blanks().any():
        return {"package": items, "items": others[:1]}
    if len(items) > 1 and len(rows):  # a number and a name, or a lot and its lines
        finest = [at for at in items if all(texts[at].determines(texts[other]) for other in items)]
        return {"items": sorted(finest, key=lambda at: holds_amounts(texts[at]))[:1] or items}
    if not items and (route := vocabulary.route_in(body.headings)):
        guess.layout.joined_by = " → "
        return {"item": route}
    if product is None:
        has_bidders = "bidder" in named or body.tables
        return (
            {"items": found[:1]}
            if not items and has_bidders and (found := hints.descriptions_in(body.headings))
            else {}
        )
    quantities, full = (
        body.columns[product.quantity].take(rows),
        [at for at, each in texts.items() if "" not in each.cells and len(each.cells) > 1],
    )
    lines = items or sorted(
        (at for at in full if texts[at].determines(quantities)),
        key=lambda at: (texts[at].is_unique, -len(texts[at].cells)),
    )
    found = {"items": lines[:1]} if lines else {}
    if lines and "bidder" not in named and not body.tables:
        bidders = [
            at
            for at in full
            if at != lines[0] and not holds_amounts(texts[at]) and texts[at].paired(texts[lines[0]]).is_unique
        ]
        if bidders and not texts[lines[0]].is_unique:
            found["bidder"] = [min(bidders, key=lambda at: len(texts[at].cells))]
    return found


def _guess_quantities(guess: Guess, kept: Placed) -> None:
    """Where all bids on an item name one quantity, that is the item's, and a cell names one item whatever its commas."""
    body, layout, at, items = kept.body, guess.layout, guess.at("quantity"), kept.at("items", "item")
    lists = body.columns[items[0]] if items and (at is not None or layout.not_bidders) else None
    is_single = lists is not None and not guess.context.options.separators and not _holds_lists(lists)
    if at is not None:
        is_stated = ~body.columns[at].blanks() & ~np.isnan(rough_amounts(body.columns[guess.at("price") or 0]))
        columns = {each: body.columns[each].take(is_stated) for each in [at, *items, *guess.free]}
        bidders = next((each.take(is_stated) for each in [*kept.of("bidder"), body.tables] if each), None)
        for more in (
            [[], *([each] for each in guess.free if not holds_amounts(columns[each]) or each < items[0]), None]
            if is_single
            else ()
        ):
            names = item_names([columns[each] for each in sorted([*items, *(more or [])])], layout.joined_by)
            names = numbered(names, bidders) if more is None and bidders else names
            is_line = bidders is not None and names.paired(bidders).is_unique
            if (
                names.determines(columns[at])
                and (rough_amounts(columns[at]) != 1).any()
                and (is_line or (more == [] and not body.tables))
                and (not more or not names.is_unique)
            ):
                items, layout.number_repeats = [*items, *(more or [])], more is None
                break
        else:
            guess.give(
                at,
                "units"
                if vocabulary.role_name(body.headings[at], guess.flagged) == "quantity" or guess.at("rate") is not None
                else None,
            )
            is_single &= bool(layout.not_bidders)
    for each in items if is_single else ():
        guess.give(each, "item")
    price = guess.at("price") or 0
    if (
        guess.at("quantity") is not None
        and guess.at("rate") is None
        and not layout.price_per
        and vocabulary.is_per_unit(body.headings[price])
    ):
        guess.give(price, "rate")


def _holds_lists(column: Column) -> bool:
    """Whether some cell is made of others."""
    names = set(map(text_of, column.cells[:_SAMPLE]))
    return any(type(cell) is tuple for cell in column.cells[:_SAMPLE]) or any(
        len(parts := PARTS.split(name)) > 1 and not names.isdisjoint(parts) for name in names
    )


def _guess_price_list(guess: Guess, kept: Placed) -> None:
    """In a tender with a row for each bidder and item, an empty price is no bid, and equal prices are mere chance."""
    layout, body = guess.layout, kept.body
    bidders, (items, *_), (prices, *_) = (
        (kept.of("bidder") or [body.tables])[0],
        kept.of("items", "item"),
        kept.of("price", "rate"),
    )
    if bidders is None or bidders.blanks().any() or layout.shape:
        return
    if (prices.blanks().any() and bidders.paired(items).is_unique) or layout.number_repeats or len(kept.at("item")) > 1:
        layout.no_bid.append("")
    if len(body.numbers) > 10 and 0.8 * len(body.numbers) < len(bidders.paired(prices).cells) < len(body.numbers):
        layout.shape = "bids"
    has_units = guess.at("units") is not None or guess.at("quantity") is not None
    if layout.price_per == "unit" and guess.context.listed and not (has_units or layout.divisible):
        layout.whole_quantities = set(items.as_text().cells) <= guess.context.listed.keys()


def _check_price(guess: Guess, kept: Placed) -> None:
    """Refuse a price that another column has as good a claim to."""
    body, flagged, price = kept.body, guess.flagged, guess.at("price")
    if "price" in flagged or price is None or guess.at("rate") is not None:
        return
    prices, heading = rough_amounts(body.columns[price]), body.headings[price]
    free = [] if guess.layout.has_groups else guess.free
    unknown = [
        at
        for at in [*free, *kept.at("ignore")]
        if is_named(body.headings[at]) and not vocabulary.role_of(body.headings[at], flagged)
    ]
    if not vocabulary.is_sure_price(heading, flagged) and (
        are_serial_numbers(prices[~np.isnan(prices)]) or any(holds_amounts(body.columns[at]) for at in unknown)
    ):
        raise missing_column(
            "price", body.headings, body.line, f"; pass --price-column {quote(text_of(heading))} if that is it"
        )
    for at, cell in enumerate(body.headings):
        if at == price or not vocabulary.may_be_price(cell, flagged) or not holds_amounts(body.columns[at]):
            continue
        values = rough_amounts(body.columns[at])
        is_stated = ~np.isnan(values) & ~np.isnan(prices)
        if not is_stated.any() or _could_be_ids(values[is_stated]):
            continue
        if vocabulary.is_cost(heading):
            raise missing_column("price", body.headings, body.line)
        ratios = np.abs(values[is_stated]) / np.maximum(np.abs(prices[is_stated]), 1e-300)
        names = [quote(text_of(each)) for each in (cell, heading)]
        remedy = f"pass --price-column {names[0]} or --price-column {names[1]}"
        if 1 / 4 <= np.median(ratios) <= 4 or not all(text_of(each).isdigit() for each in body.columns[at].cells):
            raise unsettled(f"each of {' and '.join(names)} could be the price: {remedy}", body.line)
        if (np.diff(values[is_stated]) < 0).any():
            guess.context.unsure(f"prices come from {names[1]}, but {names[0]} holds amounts too: {remedy}")


def _could_be_ids(values: Floats) -> bool:
    """Whole numbers that count from the start with few gaps, or that follow each other in the order of the rows."""
    distinct = np.unique(values)
    is_dense = distinct[0] <= 2 and distinct[-1] <= 2 * len(distinct) + 1
    is_running = len(distinct) > 1 and np.isin(np.diff(values), (0, 1)).all()
    return bool((distinct % 1 == 0).all() and (is_dense or is_running or are_serial_numbers(values)))
