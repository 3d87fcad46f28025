"""The grid that buyers keep: a row for each item and a column for each bidder, or the other way round."""

from collections import Counter
from itertools import combinations, zip_longest

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import quote, quote_all
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import are_serial_numbers, holds_amounts, no_bids, rough_amounts
from setpack.formats.tables.guessing.headings import holds_prices, side_of
from setpack.formats.tables.guessing.margins import doubt_bidders, guess_margins
from setpack.formats.tables.guessing.others import guess_others
from setpack.formats.tables.guessing.rows import guess_estimates, guess_notes, guess_summaries
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.summaries import Summaries
from setpack.formats.tables.table import is_named, text_of


def guess_grid(guess: Guess) -> Guess:
    layout, body, options = guess.layout, guess.body, guess.context.options
    roles = vocabulary.roles_in(body.headings, guess.flagged)
    items = roles.get("items") or vocabulary.route_in(body.headings) or hints.descriptions_in(body.headings)
    keys = [*items, *roles.get("bidder", [])]
    key, is_by_bidder = (min(keys), min(keys) not in items) if keys else _orientation(guess)
    layout.each = ["price"]
    if is_by_bidder:
        layout.items_in = "headings"
    else:
        layout.bidders_in = "headings"
    side = range(len(body.columns)) if key is None else side_of(body.headings, key)
    terms = {} if is_by_bidder else hints.item_terms_in(guess.names, options.buy, options.quantity_column)
    for at in guess.free:
        is_priced = at in side and is_named(body.headings[at]) and holds_prices(body.columns[at])
        if at in (*keys, *terms.values()) or not is_priced:
            guess.give(at, "bidder" if at == key and is_by_bidder else "ignore")
    for role, name in guess.flagged.items():
        if role not in roles or role not in ("bidder" if is_by_bidder else "items", *terms):
            cause = f"--{role}-column names {quote(name)}, which this grid of prices has no place for"
            raise InputError(f"{cause}; if each row is one bid, name its price with --price-column", line=body.line)
    guess_lines(guess, None, has_names=key is not None)
    return guess


def _orientation(guess: Guess) -> tuple[int | None, bool]:
    """Where no heading says what the rows are: the column of their names, if any, and whether they are bidders."""
    body, context = guess.body, guess.context
    key = next((at for at in guess.free if not body.columns[at].blanks().all()), 0)
    names, figures = body.columns[key], rough_amounts(body.columns[key])
    if holds_amounts(names) and is_named(body.headings[key]) and not are_serial_numbers(figures[~np.isnan(figures)]):
        context.unsure(f"no column names the items, so each row is one, and {quote(body.text(key))} is a bidder")
        return None, False

    def votes(names: list[str]) -> int:
        """For their being items."""
        roles = Counter(vocabulary.role_name(name.partition(" ")[0], {}) for name in names[:200])
        n_firms = sum(map(hints.is_firm, names[:200])) + sum(map(hints.is_estimate, names[:200]))
        return roles["items"] - roles["bidder"] - n_firms + sum(name in (context.listed or ()) for name in names)

    down, across = names.as_text().cells, [text_of(cell) for cell in body.headings[key + 1 :]]
    if votes(down) == votes(across):
        context.unsure(f"{quote_all(across)} are read as the bidders and {quote_all(down)} as the items")
    return key, votes(across) > votes(down)


def guess_lines(guess: Guess, quantity: int | None, has_names: bool = True) -> None:
    """All else about a table with groups of columns. Its other columns have the role "ignore" so far."""
    layout, context = guess.layout, guess.context
    if layout.bidders_in == "headings":
        others = [cell if at in guess.roles else "" for at, cell in enumerate(guess.names)]
        terms = hints.item_terms_in(others, context.options.buy, context.options.quantity_column)
        for term, at in (terms | ({} if quantity is None else {"quantity": quantity})).items():
            guess.give(at, term)
        for at in _item_columns(guess) if has_names else ():
            guess.give(at, "item")
    guess_margins(guess)
    has_quantities = guess.at("quantity") is not None
    if (
        layout.each == ["price"]
        and (guess.placed().quantities != 1).any()
        and not (layout.price_per or layout.divisible)
    ):
        layout.each = ["rate"]  # if a total shows that they are multiplied by the quantities
        if not any(each.span > 1 and not each.doubt for each in Summaries(guess.placed(), context).verdicts().values()):
            layout.each = ["price"]
    layout.whole_quantities = bool(
        context.listed and not has_quantities and (layout.price_per or "rate" in layout.each)
    )
    guess_summaries(guess)
    guess_estimates(guess)
    guess_notes(guess)
    kept = guess.kept()
    is_unique = len(items := kept.of("item")) != 1 or items[0].as_text().is_unique
    layout.number_repeats = not is_unique and has_quantities and not layout.divisible
    if "rate" in layout.each:
        _guess_no_bids(guess, kept)
    guess_others(guess, kept)
    doubt_bidders(guess, guess.kept())


def _item_columns(guess: Guess) -> list[int]:
    """The first column that tells the lines apart, or else two that do."""
    body, placed = guess.body, guess.placed()
    others = [at for at in placed.at("ignore") if (placed.is_priced & ~body.columns[at].blanks()).any()]
    is_line = placed.is_priced & ~body.any_of(hints.summary_words_in(body.columns[at]) for at in others[:8])
    is_line &= ~placed.lacks("quantity") | (not placed.at("quantity"))
    headings = [cell if at in others else "" for at, cell in enumerate(body.headings)]
    named = vocabulary.roles_in(headings, guess.flagged).get("items", [])
    if not named and (route := vocabulary.route_in(headings)):
        guess.layout.joined_by = " → "
        return route
    texts = {at: body.columns[at].take(is_line).as_text() for at in dict.fromkeys([*named, *others])}
    is_bill = guess.layout.each != ["price"] and "items" not in guess.flagged
    firsts = list(texts) if is_bill else named or others[:1]
    firsts = [at for at in firsts if at in named or not hints.holds_units(texts[at])] or firsts
    full = [at for at in firsts if "" not in texts[at].cells]
    choices = [[at] for at in full if texts[at].is_unique and (at == firsts[0] or not hints.is_measure(headings[at]))]
    for one, other in combinations(texts, 2) if not choices else ():
        if one in full and not holds_amounts(texts[other]) and texts[one].paired(texts[other]).is_unique:
            choices.append(sorted([one, other]))
    return choices[0] if choices else sorted(full or firsts, key=lambda at: -len(texts[at].cells))[:1]


def _guess_no_bids(guess: Guess, kept: Placed) -> None:
    """Words in place of a rate, with no amount beside them."""
    for rates, amounts in zip_longest(kept.everywhere("rate"), kept.everywhere("price")):
        is_word = ~rates.blanks() & ~no_bids(rates) & np.isnan(rough_amounts(rates))
        is_alone = amounts is None or amounts.blanks() | (rough_amounts(amounts) == 0)
        for cell in rates.take(is_word & is_alone).cells:
            if type(cell) is str and not any(map(str.isdigit, cell)) and text_of(cell) not in guess.layout.no_bid:
                guess.layout.no_bid.append(text_of(cell))
                guess.context.unsure(f"{quote(text_of(cell))} is read as no bid, and not as a price of 0")
