"""The one reader of tables. It applies a layout, and guesses nothing."""

from dataclasses import replace

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, quote, quote_all
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import currency_in, rough_amounts
from setpack.formats.tables.cells.bundles import Bundles, split_bundles
from setpack.formats.tables.cells.rate_columns import RATE_ROLES, figures_in
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.units import check_price_per, doubt_lost_items, doubt_offered
from setpack.formats.tables.layout import ITEM_TERMS, ROLES, unsettled
from setpack.formats.tables.reading import items
from setpack.formats.tables.reading.attributes import attributes_of
from setpack.formats.tables.reading.draft import Draft
from setpack.formats.tables.reading.joining import bids_of_rows, check_unjoined, one_per_bid, with_distinct_ids
from setpack.formats.tables.reading.offers import are_rates
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.reading.prices import declined, price_columns, prices_of, totals_of
from setpack.formats.tables.reading.quotes import Quotes, quotes_of
from setpack.formats.tables.reading.rows import bid_rows
from setpack.formats.tables.table import Column, text_of
from setpack.support.arrays import Flags, Floats, row_of_each, starts_of

_LABELS = ("id", "bidder", "group")
_SHORT_NAMES = {"id": "bid id", "group": "XOR group", "bidder": "bidder", "price": "price", "items": "items"}


def read_by_layout(placed: Placed, context: Context) -> Draft:
    _note_columns(placed, context)
    placed = bid_rows(placed, context)
    quotes, layout, terms = quotes_of(placed, context), context.layout, dict[str, Floats]()
    keys = [quotes.columns[role].as_text() for role in ("bidder", "id") if role in quotes.columns]
    # The rows of somebody who is no bidder, such as the owner's estimate, give a figure for each item.
    givers = {
        term: np.logical_or.reduce([key.says({text_of(name)}) for key in keys] or [False])
        for name, term in layout.not_bidders.items()
        if term != "ignore"
    }
    is_out = declined(quotes, context)
    is_bid = ~np.logical_or.reduce([is_out, *(np.broadcast_to(rows, len(is_out)) for rows in givers.values())])
    if not layout.is_grid:
        _leave_out(placed, quotes, is_out, context)
    if layout.each == ["mark"]:
        bundles = items.marked_bundles(placed, is_bid, "quantity" in givers, context)
        for term, rows in givers.items():
            cells = [
                placed.body.columns[group.columns["mark"]].take(rows)
                for group in placed.groups
                if group.name in bundles.names
            ]
            terms[term] = items.term_values(Column.stacked(cells), term, context)[: len(bundles.names)]
        quotes = quotes.take(is_bid)
        _check_marked(bundles, price_columns(quotes, context)[0], context)
    elif "item" in quotes.columns:
        every = items.named_bundles(quotes.columns["item"], context)
        terms = _terms(quotes, every, context)
        for term, rows in givers.items():
            terms[term] = _given(
                quotes.take(rows & ~is_out), every.take(np.flatnonzero(rows & ~is_out)), term, terms, context
            )
        attributes = attributes_of(quotes, every, context)
        quotes, bundles = quotes.take(is_bid), every.take(np.flatnonzero(is_bid))
        for item in (
            np.setdiff1d(np.arange(len(every.names)), bundles.items)[:1].tolist() if context.listed is None else ()
        ):
            context.unsure(
                f"{quote(every.names[item])} has no price, and is wanted all the same; leave it out if it is only a heading"
            )
        return replace(_draft(quotes, bundles, terms, context), attributes=attributes)
    elif "items" in quotes.columns:
        listed = quotes.columns["items"]
        quotes = quotes if is_bid.all() else quotes.take(is_bid)
        doubt_lost_items(listed, quotes.columns["items"], context)
        bundles = _listed_bundles(quotes, context)
    else:
        raise unsettled("no column has the role 'item' or 'items'")
    draft = _draft(quotes, bundles, terms | _terms(quotes, bundles, context), context)
    return replace(draft, attributes=attributes_of(quotes, bundles, context))


def _note_columns(placed: Placed, context: Context) -> None:
    body = placed.body
    for at, role in placed.roles.items() if not context.are_literal else ():
        if role == "ignore":
            context.notes.leave_out(body.part(at), context.reasons.get(body.key(at), "the layout says so"))
        else:
            scale = hints.money_of(body.headings[at])[1] if role == "price" else ""
            scaled = f", taken as written, so that all amounts are in {scale}" * bool(scale)
            context.notes.use(body.part(at), _SHORT_NAMES.get(role, ROLES[role]) + scaled)
    if spare := [body.key(at) for at in placed.spare if not body.columns[at].blanks().all()]:
        context.notes.leave_out(quote_all(spare), "the layout does not name them")
        context.notes.doubt(f"the layout does not name these columns, and they are ignored: {quote_all(spare)}")


def _leave_out(placed: Placed, quotes: Quotes, rows: Flags, context: Context) -> None:
    if rows.any() and not placed.body.is_transposed:
        context.notes.leave_out_lines(price_columns(quotes, context)[0].lines[rows].tolist(), "it holds no bid")


def _check_marked(bundles: Bundles, prices: Column, context: Context) -> None:
    """A row with no item at a price of 0 is the bid for nothing, which some programs list for each bidder."""
    if (row := first((np.diff(bundles.starts) == 0) & (rough_amounts(prices) != 0))) is not None:
        if not context.layout.transposed:
            raise unsettled("the items are missing", int(prices.lines[row]))
        context.unsure("a column of the matrix has a price and no marks, so its bid competes with none")


def _listed_bundles(quotes: Quotes, context: Context) -> Bundles:
    column, prices = quotes.columns["items"], price_columns(quotes, context)[0]
    if (row := first(column.blanks())) is not None:
        what = "the price and the items are" if prices.blanks()[row] else "the items are"
        raise unsettled(f"{what} missing (a bid for no items lists them as [])", int(column.lines[row]))
    for cell in (
        column.cells if context.is_workbook and context.listed is None and not context.options.separators else ()
    ):
        if isinstance(cell, float) and cell % 1:
            context.notes.doubt(
                f"item {quote(text_of(cell))} is stored as a number, which is what a spreadsheet makes of 1,2 and which "
                "makes 1.10 the same as 1.1; format the items as text, or list them with --items",
                "decimals",
            )
    ids = quotes.columns.get("id")
    is_long = context.options.shape != "bids" and (
        context.options.shape == "long" or prices.blanks().any() or (ids and not ids.is_unique)
    )
    return split_bundles(column, context, bool(is_long), vocabulary.names_routes(quotes.headings["items"]))


def _terms(quotes: Quotes, bundles: Bundles, context: Context) -> dict[str, Floats]:
    columns = {term: quotes.columns[term] for term in ITEM_TERMS if term in quotes.columns}
    return {
        term: items.per_item(items.term_values(column, term, context), column.lines, term, bundles)
        for term, column in columns.items()
    }


def _given(quotes: Quotes, bundles: Bundles, term: str, terms: dict[str, Floats], context: Context) -> Floats:
    """These are priced as bids are, and turned into prices for a unit."""
    units = _whole_units(bundles, terms, context)
    prices, per = prices_of(quotes, units, np.zeros(len(units), np.bool_), context)
    if "rate" in quotes.columns and "price" in quotes.columns and not context.layout.price:
        rates = rough_amounts(quotes.columns["rate"])
        prices = np.where(np.isnan(rates), prices / units, rates)
    elif per != "unit" and not context.options.divisible and term != "quantity":
        prices = prices / units
    is_given = (np.diff(bundles.starts) == 1) & (prices > 0)
    return items.per_item(np.where(is_given, prices, np.nan), price_columns(quotes, context)[0].lines, term, bundles)


def _quantities(bundles: Bundles, terms: dict[str, Floats], context: Context) -> Floats:
    listed = np.array([(context.listed or {}).get(name) or np.nan for name in bundles.names])
    return np.nan_to_num(np.where(np.isnan(listed), terms.get("quantity", np.nan), listed), nan=1)


def _whole_units(bundles: Bundles, terms: dict[str, Floats], context: Context) -> Floats:
    """For each row, all of its items' quantities."""
    return np.bincount(
        row_of_each(bundles.starts), _quantities(bundles, terms, context)[bundles.items], len(bundles.starts) - 1
    )


def _draft(quotes: Quotes, bundles: Bundles, terms: dict[str, Floats], context: Context) -> Draft:
    columns, lines = quotes.columns, price_columns(quotes, context)[0].lines
    if "currency" in columns:
        _check_currencies(columns["currency"], context)
    labels = with_distinct_ids({role: columns[role].as_text() for role in _LABELS if role in columns}, context)
    figures = {role: figures_in(columns[role], role, context) for role in RATE_ROLES if role in columns}
    bids = bids_of_rows(quotes, labels, bundles, figures, context)
    sizes, is_long = np.diff(bundles.starts), len(bids) > bids.max(initial=-1) + 1
    is_rate = are_rates(np.bincount(bids, sizes).astype(np.int64)[bids] if is_long else sizes, figures, context)
    if "units" in columns:
        bundles = items.with_units(bundles, columns["units"], is_rate, context)
        if is_rate.any():
            figures["capacity"] = np.fmin(doubt_offered(quotes, is_rate, context), figures.get("capacity", np.nan))
    elif "quantity" in columns or context.layout.whole_quantities:
        whole = _quantities(bundles, terms, context)[bundles.items]
        if (entry := first(whole == 0)) is not None:
            raise unsettled(
                "the quantity is 0; leave the row out if none is wanted", int(lines[row_of_each(bundles.starts)[entry]])
            )
        bundles = replace(bundles, units=np.where(np.repeat(is_rate, sizes), 1, whole))
    stated = columns.get("quantity") or columns.get("units")
    needs_units = stated is not None and ("rate" in columns or context.layout.price)
    units = np.nan_to_num(items.quantities_in(stated, context), nan=1) if stated and needs_units else np.ones(len(bids))
    prices, per = prices_of(quotes, units, is_rate, context)
    if per is None and "package" in columns:
        per = "row"
    if "items" in columns and context.options.shape is None and sizes.max(initial=0) <= 1 and "rate" not in columns:
        check_unjoined(quotes, labels, prices, bids, ~is_rate, context)
    check_price_per(quotes, bundles, prices, bids, is_rate, per, context)
    if per == "unit" and (is_long or bundles.units is not None or sizes.max(initial=0) > 1):
        prices = np.where(is_rate, prices, totals_of(prices, bundles, bids))
    elif per == "row" and is_long and np.bincount(bids[~np.isnan(prices)]).max(initial=0) > 1:
        prices = totals_of(prices, None, bids)
    if is_long:
        prices, labels, lines = one_per_bid(bids, prices, labels, lines)
        order, starts = np.argsort(bids, kind="stable"), starts_of(np.bincount(bids))[:-1]
        bundles = replace(bundles.take(order), starts=starts_of(np.bincount(bids, sizes).astype(np.int64)))
        figures = {role: np.fmax.reduceat(values[order], starts) for role, values in figures.items()}
    if (bid := first(np.isnan(prices))) is not None:
        raise unsettled("the price is missing", int(lines[bid]))
    headings = {"items": quotes.headings.get("item", ""), "price": quotes.headings.get("rate", "")}
    headings = {role: text for role, text in headings.items() if text} | {
        role: text for role, text in quotes.headings.items() if not headings.get(role)
    }
    return Draft(prices, bundles, labels, lines, terms, headings, figures)


def _check_currencies(column: Column, context: Context) -> None:
    names = [text_of(cell).upper() for cell in column.cells]
    usual = next(filter(None, names), "")
    for code, name in enumerate(names):
        if name not in ("", usual):
            cause = f"the currency is {quote(name)}, but other bids are in {quote(usual)}; convert the prices to one"
            raise InputError(cause, line=column.line_of(code))
    context.notes.note_currencies(map(currency_in, names))
