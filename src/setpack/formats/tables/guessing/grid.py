"""The grid that buyers keep: a row for each item and a column for each bidder, or the other way round."""

import re
import warnings
from collections import Counter
from itertools import combinations

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import quote, quote_all
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.arithmetic import is_close
from setpack.formats.tables.cells.amounts import are_serial_numbers, holds_amounts, rough_amounts
from setpack.formats.tables.doubts.prices import doubt_money
from setpack.formats.tables.guessing.headings import holds_prices, side_of
from setpack.formats.tables.guessing.others import guess_others
from setpack.formats.tables.guessing.rows import guess_estimates, guess_notes, guess_summaries
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.summaries import Summaries, amounts_of
from setpack.formats.tables.table import Column, is_named, pattern_of, text_of
from setpack.support.arrays import Flags, Floats

_FIGURES = {"sum": np.nansum, "mean": np.nanmean, "lowest": np.nanmin, "highest": np.nanmax, "median": np.nanmedian}
_MOST_AT_THE_EDGE, _MOST_PAIRED = 6, 8


def guess_grid(guess: Guess) -> Guess:
    layout, body, context = guess.layout, guess.body, guess.context
    roles = vocabulary.roles_in(body.headings, guess.flagged)
    keys = [
        *roles.get("items", vocabulary.route_in(body.headings) or hints.descriptions_in(body.headings)),
        *roles.get("bidder", []),
    ]
    key: int | None = min(keys, default=next((at for at in guess.free if not body.columns[at].blanks().all()), 0))
    is_by_bidder = key in roles.get("bidder", ())
    if not keys and key is not None:
        key, is_by_bidder = _orientation(guess, key)
    layout.each, layout.bidders_in, layout.items_in = (
        ["price"],
        *(("column", "headings") if is_by_bidder else ("headings", "column")),
    )  # type: ignore[assignment]
    side = range(len(body.columns)) if key is None else side_of(body.headings, key)
    terms = (
        {} if is_by_bidder else hints.item_terms_in(body.headings, context.options.buy, context.options.quantity_column)
    )
    for at in guess.free:
        if at in (*keys, *terms.values()) or not (
            at in side and is_named(body.headings[at]) and holds_prices(body.columns[at])
        ):
            guess.give(at, "bidder" if at == key and is_by_bidder else "ignore")
    for role, name in guess.flagged.items():
        if role not in roles or role not in ("bidder" if is_by_bidder else "items", *terms):
            cause = f"--{role}-column names {quote(name)}, which this grid of prices has no place for"
            raise InputError(f"{cause}; if each row is one bid, name its price with --price-column", line=body.line)
    guess_lines(guess, None, has_names=key is not None)
    return guess


def _orientation(guess: Guess, key: int) -> tuple[int | None, bool]:
    """Where no heading says what the rows are: their column, if there is one, and whether they are bidders."""
    body, context = guess.body, guess.context
    figures = rough_amounts(body.columns[key])
    if holds_amounts(body.columns[key]) and is_named(body.headings[key]) and not are_serial_numbers(figures):
        context.unsure(
            f"no column names the items, so each row is one, and {quote(text_of(body.headings[key]))} is a bidder"
        )
        return None, False

    def votes(names: list[str]) -> int:
        roles = Counter(vocabulary.role_name(name.partition(" ")[0], {}) for name in names[:200])
        return roles["items"] - roles["bidder"] + sum(name in (context.listed or ()) for name in names)

    down, across = body.columns[key].as_text().cells, [text_of(cell) for cell in body.headings[key + 1 :]]
    if votes(down) == votes(across):
        context.unsure(
            f"{quote_all(across)} are read as the bidders and {quote_all(down)} as the items, and not the other way round"
        )
    return key, votes(across) > votes(down)


def guess_lines(guess: Guess, quantity: int | None, has_names: bool = True) -> None:
    """All else about a table with groups of columns. Its other columns have the role "ignore" so far."""
    layout, body, context = guess.layout, guess.body, guess.context
    if layout.bidders_in == "headings":
        others = [cell if guess.roles.get(at) else "" for at, cell in enumerate(body.headings)]
        terms = hints.item_terms_in(others, context.options.buy, context.options.quantity_column)
        for term, at in (terms | ({} if quantity is None else {"quantity": quantity})).items():
            guess.give(at, term)
        if has_names:
            _guess_item_columns(guess)
    _guess_margins(guess)
    if layout.each == ["price"] and guess.at("quantity") is not None and not (layout.price_per or layout.divisible):
        layout.each = ["rate"]  # if a total shows that they are multiplied by the quantities
        if not any(
            each.span > 1 and not each.finding for each in Summaries(guess.placed(), context).verdicts().values()
        ):
            layout.each = ["price"]
    layout.whole_quantities = bool(
        guess.at("quantity") is None and context.listed and (layout.price_per or "rate" in layout.each)
    )
    guess_summaries(guess)
    guess_estimates(guess)
    guess_notes(guess)
    kept = guess.kept()
    is_unique = len(items := kept.of("item")) != 1 or items[0].as_text().is_unique
    layout.number_repeats = not is_unique and guess.at("quantity") is not None and layout.each != ["price"]
    guess_others(guess, kept)
    if layout.each == ["price"] and layout.name_row is None:
        _doubt_bidders(guess, amounts_of(kept), [group.name for group in kept.groups])


def _guess_item_columns(guess: Guess) -> None:
    """The first column that tells the lines apart, or else two that do."""
    body, placed = guess.body, guess.placed()
    is_line: Flags = ~np.isnan(amounts_of(placed)).all(axis=1)
    others = [at for at in placed.at("ignore") if (is_line & ~body.columns[at].blanks()).any()]
    for column in placed.of("quantity"):
        is_line &= ~column.blanks()
    is_line &= ~np.logical_or.reduce(
        [
            is_line & False,
            *(body.columns[at].where(lambda cell: hints.SUMMARY_WORD.search(text_of(cell))) for at in others[:8]),
        ]
    )
    headings = [cell if at in others else "" for at, cell in enumerate(body.headings)]
    named = vocabulary.roles_in(headings, guess.flagged).get("items", [])
    if not named and (chosen := vocabulary.route_in(headings)):
        guess.layout.joined_by = " → "
    else:
        texts = {at: body.columns[at].take(is_line).as_text() for at in dict.fromkeys([*named, *others])}
        is_bill = guess.layout.each != ["price"] and "items" not in guess.flagged
        candidates = list(texts) if is_bill else named or list(texts)[:1]
        is_full = {at: "" not in column.cells for at, column in texts.items()}
        unique = (
            [at]
            for at in candidates
            if is_full[at]
            and texts[at].is_unique
            and (at in named or not hints.is_measure(headings[at]) or at == others[0])
        )
        pairs = (
            sorted(pair)
            for pair in combinations(texts, 2)
            if pair[0] in candidates
            and is_full[pair[0]]
            and not holds_amounts(texts[pair[1]])
            and texts[pair[0]].paired(texts[pair[1]]).is_unique
        )
        chosen = (
            next(unique, None)
            or next(pairs, None)
            or sorted(candidates, key=lambda at: (not is_full[at], -len(texts[at].cells)))[:1]
        )
    for at in chosen:
        guess.give(at, "item")


def _guess_margins(guess: Guess) -> None:
    """The groups that hold no bids: an estimate, a yardstick, or a sum, mean or best of the others."""
    placed, layout, context = guess.placed(), guess.layout, guess.context
    labels = placed.of("item", "bidder")
    is_plain = ~np.logical_or.reduce(
        [each.blanks() | each.where(lambda cell: hints.SUMMARY_WORD.search(text_of(cell))) for each in labels]
    )
    prices, names = amounts_of(placed)[is_plain if labels else ...], [group.name for group in placed.groups]
    is_suspect = [
        bool(
            hints.SUMMARY_WORD.search(name)
            or hints.may_be_yardstick(name)
            or hints.is_measure(name)
            or name in layout.not_bidders
        )
        for name in names
    ]
    for at, (name, columns) in enumerate(placed.groups):
        if name in layout.not_bidders or name in (context.listed or ()) or np.isnan(prices[:, at]).all():
            continue
        others = prices[:, [each for each in range(len(names)) if each != at and not is_suspect[each]]]
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # numpy's, on rows with no price
            figure = (
                _figure(prices[:, at], others, is_suspect[at])
                if is_suspect[at] or at >= len(names) - _MOST_AT_THE_EDGE
                else None
            )
            is_sized = others.size == 0 or 0.5 <= np.nanmedian(prices[:, at] / np.nanmedian(others, axis=1)) <= 2.5
        if (
            hints.is_estimate(name)
            and layout.bidders_in == "headings"
            and "baseline" not in layout.not_bidders.values()
        ):
            layout.not_bidders[name] = "baseline"
        elif (
            (is_suspect[at] and (figure or not is_sized) and name != "Max")
            or hints.is_yardstick(name)
            or vocabulary.is_total(name)
            or hints.is_estimate(name)
        ):
            if len(columns) == 1:
                guess.give(
                    columns[layout.each[0]],
                    "ignore" if figure else "attribute",
                    f"it holds the {figure} of other prices",
                )
            else:
                layout.not_bidders[name] = "ignore"
            if not (figure or hints.is_measure(name) or hints.is_estimate(name)):
                context.unsure(f"{quote(name)} is left out of the grid as no bidder or item")
        elif figure or (is_suspect[at] and name != "Max" and layout.name_row is None):
            sign = f"holds the {figure} of other prices" if figure else "is named like some other figure"
            context.unsure(f"{quote(name)} is read as bids, but {sign}")


def _figure(own: Floats, others: Floats, is_suspect: bool) -> str | None:
    is_stated = ~np.isnan(own)
    if is_stated.sum() < (1 if is_suspect else 2) or others.shape[1] <= (not is_suspect):
        return None
    found = next(
        (name for name, figure in _FIGURES.items() if is_close(own, figure(others, axis=1))[is_stated].all()), None
    )
    return found if is_suspect or found in ("sum", "lowest") or is_stated.sum() > 2 else None


def _doubt_bidders(guess: Guess, prices: Floats, names: list[str]) -> None:
    """With one column each, nothing but its size and its name tells a bidder from some other figure."""
    layout, context = guess.layout, guess.context
    if layout.items_in == "headings":
        bidders = guess.kept().of("bidder")[0]
        prices, names = prices.T, [text_of(bidders.cell(row)) for row in range(len(bidders.codes))]
    kept = [at for at, name in enumerate(names) if name not in layout.not_bidders]
    prices, names = prices[:, kept], [names[at] for at in kept]
    doubt_money([name for name in names if hints.money_of(name)[0]], context)
    if len(names) < 2 or not len(prices):
        return
    if context.options.shape is None and layout.bidders_in == "headings":
        _doubt_figures_of_one_bid(guess, prices, names)
    openers = Counter(name.rpartition(" ")[0] for name in names if " " in name)
    is_year = [bool(re.fullmatch(r"(?:FY ?)?(?:19|20)\d\d(?:[-/]\d+)?", name)) for name in names]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        ratios = prices / np.nanmedian(prices, axis=1, keepdims=True)
        for at, name in enumerate(names):
            size = np.nanmedian(ratios[:, at] if len(names) > 2 else prices[:, at] / prices[:, 1 - at])
            is_edge = len(prices) > 4 and len(names) > 2 and at in (0, len(names) - 1)
            if size < 0.5 or size > 2.5:
                why = "they are of another size than the others"
            elif is_edge and (prices[:, at] < np.nanmin(np.delete(prices, at, axis=1), axis=1)).all():
                why = "they are below all others in every row, as an estimate's may be"
            elif is_year[at] and not all(is_year):
                why = "it is a year"
            elif sum(count > 1 for count in openers.values()) > 1 and openers[name.rpartition(" ")[0]] > 1:
                why = "its name begins as another's does, and one bidder may have several columns"
            else:
                continue
            context.unsure(f"{quote(name)} is read as a bidder's prices, but {why}", why)


def _doubt_figures_of_one_bid(guess: Guess, prices: Floats, names: list[str]) -> None:
    """A row for each bid with several figures, such as net and gross, looks just like a grid."""
    placed = guess.kept()
    bidders = next(
        (placed.body.key(at) for at in placed.at("ignore", "attribute") if _may_hold_bidders(placed.body.columns[at])),
        None,
    )
    signs = [
        f"{quote(names[other])} is a fixed multiple of {quote(names[one])}"
        for one, other in combinations(range(min(len(names), _MOST_PAIRED)), 2)
        if len(prices) > 1
        and (prices[:, one] * prices[:, other] > 0).all()
        and np.ptp(prices[:, one]) > 0
        and np.ptp(ratios := prices[:, other] / prices[:, one]) < 1e-4 * ratios.mean()
        and (ratios != 1).any()
    ][:1]
    openers = {name.partition(" ")[0] for name in names}
    n_prices = sum(any(vocabulary.role_name(word, {}) == "price" for word in name.split()[:9]) for name in names)
    if (len(openers) == 1 and vocabulary.role_name(openers.pop(), {}) != "bidder") or 2 * n_prices > len(names):
        signs.append(f"{quote_all(names)} are named like figures of one bid")
    if len(signs) + (bidders is not None) > 1:
        flags = f"--bidder-column {quote(bidders)} --price-column" if bidders else "--price-column"
        doubt = f"{signs[0]}: if each row is one bid, pass {flags} and the price's heading; if each cell is, pass --shape grid"
        if bidders and len(signs) > 1:
            raise unsettled(f"this may be a grid of prices, but {doubt}", placed.body.line)
        guess.context.unsure(f"this is read as a grid of prices, but {doubt}")


def _may_hold_bidders(column: Column) -> bool:
    """Names in every row, and not codes that are all built alike."""
    are_names = not column.blanks().any() and np.isnan(rough_amounts(column)).all()
    return bool(are_names) and len({pattern_of(str(cell)) for cell in column.cells}) > 1
