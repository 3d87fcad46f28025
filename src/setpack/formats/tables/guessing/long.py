"""A table with a row for each bid, or for each bid and item: the role of each column, held against what it holds."""

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first_repeat, quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.arithmetic import Product, products_in
from setpack.formats.tables.cells.amounts import are_currencies, are_serial_numbers, holds_amounts, rough_amounts
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.cells.rate_columns import RATE_ROLES, rate_roles, role_of
from setpack.formats.tables.guessing.headings import holds_prices, missing_column
from setpack.formats.tables.guessing.keys import Named, guess_quantities, keys_of
from setpack.formats.tables.guessing.marks import guess_marks
from setpack.formats.tables.guessing.others import guess_others
from setpack.formats.tables.guessing.rows import guess_estimates, guess_filling, guess_notes, guess_summaries
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.table import is_named, text_of
from setpack.support.arrays import Floats


def guess_long(guess: Guess) -> Guess:
    try:
        _guess_roles(guess)
    except InputError:
        for at in guess.free:  # so that a saved layout lists them
            guess.give(at, "ignore")
        raise
    if not guess.context.are_literal:
        guess_summaries(guess)
        guess_filling(guess)
        guess_estimates(guess)
        guess_quantities(guess, guess.kept())
        guess_notes(guess)
    _check_price(guess, kept := guess.kept())
    if guess.context.options.buy and not (kept.at("id") or guess.layout.has_groups or guess.layout.shape):
        _guess_price_list(guess, kept)
    guess_others(guess, kept)
    return guess


def _guess_roles(guess: Guess) -> None:
    body, flagged, named = guess.body, guess.flagged, _named_roles(guess)
    lines = named.pop("item", [])
    for at in list(guess.roles):
        guess.give(at, None)
    for role, at in [*((role, at) for role, (at, *_) in named.items()), *(("item", at) for at in lines)]:
        guess.give(at, "units" if role == "quantity" else role)
    if "price" not in vocabulary.one_each(body.headings, named, flagged, body.line):
        raise missing_column("price", body.headings, body.line)
    if guess.layout.divisible or "divisible" in map(role_of, body.headings):
        _guess_rate_columns(guess, named["price"][0])
    if "items" not in named and not lines:
        guess_marks(guess)
        return
    heading = body.headings[named["items"][0]] if "items" in named else ""
    is_supported = named.keys() & {"bidder", "id"} or body.tables or vocabulary.words_of(heading) & {"lane", "lanes"}
    if vocabulary.is_faint(heading, flagged) and not is_supported:
        raise missing_column("items", body.headings, body.line)
    for at in [at for at in guess.free if are_currencies(body.columns[at])][: "currency" not in named]:
        guess.give(at, "currency")
    _guess_quantity(guess)


def _named_roles(guess: Guess) -> Named:
    """For each role, the columns with the best claim to it."""
    body, flagged, names = guess.body, guess.flagged, guess.names
    for at in (at for at, cell in enumerate(names) if vocabulary.is_faint(cell, flagged)):
        # An item with a column of marks may well be called `Service`, and a bidder's own sheet has no other bidder.
        marks = {mark_of(cell) for cell in body.columns[at].cells[:50]}
        if (None not in marks and len(marks) > 1) or (body.tables and vocabulary.role_name(names[at], {}) == "bidder"):
            names[at] = ""
    named = vocabulary.roles_in(names, flagged)
    bidders = [at for at, cell in enumerate(names) if vocabulary.role_name(cell, flagged) == "bidder"]
    if guess.context.options.buy and (varied := [at for at in bidders if len(body.columns[at].cells) > 1]):
        named["bidder"] = [at for at in named["bidder"] if at in varied] or varied[:1]  # and not the one buyer
    if body.tables and "bidder" in named and len(body.columns[named["bidder"][0]].cells) > 1:
        guess.layout.bidders_in = "column"
    if guess.context.are_literal:
        return named
    if product := _product(guess, named.get("price", [])):
        named |= {"quantity": [product.quantity], "rate": [product.rate], "price": [product.amount]}
    if len(named.get("price", ())) > 1:
        named["price"] = [at for at in named["price"] if holds_prices(body.columns[at])] or named["price"]
    if "price" not in named:
        bids = [at for at, cell in enumerate(names) if vocabulary.may_be_price(cell, flagged)][-1:]
        free = [at for at, cell in enumerate(names) if not vocabulary.role_of(cell, flagged)]
        prices = bids or [at for at in free if hints.mentions(names[at], "price") and holds_prices(body.columns[at])]
        named = {role: at for role, at in named.items() if at != prices} | ({"price": prices} if prices else {})
    found = keys_of(guess, named) if "items" not in flagged else {}
    return named | {role: positions for role, positions in found.items() if role not in flagged}


def _product(guess: Guess, prices: list[int]) -> Product | None:
    """A quantity, a rate and an amount. If no heading tells the factors apart, the quantity repeats more."""
    body, options = guess.body, guess.context.options
    quantity = hints.item_terms_in(guess.names, False, options.quantity_column).get("quantity")

    def merit(product: Product) -> tuple[bool, bool, bool]:
        heading = body.headings[product.rate]
        return product.quantity == quantity, not hints.may_be_yardstick(heading), hints.mentions(heading, "price")

    for product in sorted(products_in(body.columns) if "price" not in guess.flagged else [], key=merit, reverse=True):
        n_counts, n_rates = (len(body.columns[at].cells) for at in (product.quantity, product.rate))
        is_plain = quantity is None and options.buy and product.n_rows > 1 and 1 < n_counts < n_rates
        if (product.quantity == quantity or is_plain) and set(prices) <= {product.rate, product.amount}:
            return product
    return None


def _guess_rate_columns(guess: Guess, price: int) -> None:
    """A rate is then the price, and not a total."""
    body = guess.body
    for role, at in rate_roles(body.headings, {at: body.columns[at] for at in guess.free}, body.line).items():
        guess.give(at, role)
    rates = [at for at in guess.free if vocabulary.is_rate(body.headings[at])]
    if len(rates) == 1 and "price" not in guess.flagged and not vocabulary.is_rate(body.headings[price]):
        guess.give(price, None)
        guess.give(rates[0], "price")


def _guess_quantity(guess: Guess) -> None:
    """In a tender, a quantity is taken for the item's until the rows speak against that."""
    layout, context, placed = guess.layout, guess.context, guess.placed()
    is_per_unit = layout.price_per == "unit" or layout.divisible or hints.is_for_a_unit(placed.headings["price"])
    hinted = hints.item_terms_in(guess.names, False).get("quantity") if is_per_unit else None
    is_listed = any(count is not None for count in (context.listed or {}).values())
    is_own = is_listed or context.options.allow_surplus or context.are_literal
    for at in placed.at("units") or [at for at in guess.free if at == hinted]:
        if (context.options.buy or layout.divisible) and not is_own:
            guess.give(at, "quantity")


def _guess_price_list(guess: Guess, kept: Placed) -> None:
    """In a tender with a row for each bidder and item, an empty price is no bid, and equal prices are mere chance."""
    layout, listed, n_rows = guess.layout, guess.context.listed, len(kept.body.numbers)
    (items, *more), prices = kept.of("items", "item"), kept.of("price", "rate")[0]
    if (bidders := kept.bidders) is None or bidders.blanks().any():
        return
    if prices.blanks().any() and (more or layout.number_repeats or bidders.paired(items).is_unique):
        layout.no_bid.append("")
    if n_rows > 10 and kept.at("items") and 0.8 * n_rows < len(bidders.paired(prices).cells) < n_rows:
        layout.shape = "bids"
    is_settled = kept.at("package", "group", *RATE_ROLES) or more or layout.number_repeats or guess.context.are_literal
    if (kept.at("item") or kept.body.tables) and not is_settled and (row := first_repeat(bidders.paired(items).codes)):
        place, item = guess.context.place(kept.body.numbers[row]), quote(text_of(items.cell(row)))
        guess.context.unsure(f"{place} is read as a second bid of its bidder for {item}, and not as a line of its own")
    if layout.price_per == "unit" and listed and not (kept.at("units", "quantity") or layout.divisible):
        layout.whole_quantities = set(items.as_text().cells) <= listed.keys()


def _check_price(guess: Guess, kept: Placed) -> None:
    """Refuse a price that another column has as good a claim to."""
    body, flagged, price = kept.body, guess.flagged, guess.at("price")
    if "price" in flagged or price is None or kept.at("rate"):
        return
    prices, heading = rough_amounts(body.columns[price]), body.headings[price]
    others = [at for at in kept.at("ignore") + kept.spare if not vocabulary.role_of(body.headings[at], flagged)]
    rivals = [at for at in others if is_named(body.headings[at]) and holds_amounts(body.columns[at])]
    is_unsure = vocabulary.role_of(heading, flagged) and not vocabulary.is_sure_price(heading, flagged)
    if is_unsure and (rivals or are_serial_numbers(prices[~np.isnan(prices)])):
        remedy = f"; pass --price-column {quote(text_of(heading))} if that is it"
        raise missing_column("price", body.headings, body.line, remedy)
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
