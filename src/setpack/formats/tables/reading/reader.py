"""The one reader of tables. It applies a layout, and guesses nothing."""

from dataclasses import replace

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, quote, quote_all
from setpack.formats.rates.steps import listed_quantities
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
from setpack.support.arrays import Flags, Floats, Longs, row_of_each, starts_of

_LABELS = ("id", "bidder", "group")
_SHORT_NAMES = {"id": "bid id", "group": "XOR group", "bidder": "bidder", "price": "price", "items": "items"}


def read_by_layout(placed: Placed, context: Context) -> Draft:
    _note_columns(placed, context)
    quotes = quotes_of(placed := bid_rows(placed, context), context)
    is_out, keys = (
        declined(quotes, context),
        [quotes.columns[role] for role in ("bidder", "id") if role in quotes.columns],
    )
    if is_out.any() and not (context.layout.is_grid or context.layout.transposed):
        context.notes.leave_out_lines(placed.body.numbers[is_out].tolist(), "it holds no bid")
    # The rows of somebody who is no bidder, such as the owner's estimate, give a figure for each item.
    givers = {
        term: np.logical_or.reduce([is_out & False, *(key.as_text().says({text_of(name)}) for key in keys)])
        for name, term in context.layout.not_bidders.items()
        if term != "ignore"
    }
    is_bid, terms = ~np.logical_or.reduce([is_out, *givers.values()]), dict[str, Floats]()
    bids = quotes if is_bid.all() else quotes.take(is_bid)
    if context.layout.each == ["mark"]:
        every = bundles = items.marked_bundles(placed, is_bid, "quantity" in givers, context)
        _check_marked(bundles, price_columns(quotes := bids, context)[0], context)
        marks = {group.name: placed.body.columns[group.columns["mark"]] for group in placed.groups}
        for term, rows in ((term, rows) for term, rows in givers.items() if rows.any() and bundles.names):
            cells = Column.stacked([marks[name].take(np.flatnonzero(rows)[:1]) for name in bundles.names])
            terms[term] = items.term_values(cells, term, context)
    elif "item" in quotes.columns:
        every = items.named_bundles(quotes.columns["item"], context)
        bundles = every.take(np.flatnonzero(is_bid))
        for item in np.setdiff1d(np.arange(len(every.names)), bundles.items)[: context.listed is None].tolist():
            context.unsure(f"{quote(every.names[item])} has no price, and is wanted all the same")
    elif "items" in quotes.columns:
        doubt_lost_items(quotes.columns["items"], bids.columns["items"], context)
        every = bundles = _listed_bundles(quotes := bids, context)
    else:
        raise unsettled("no column has the role 'item' or 'items'")
    for term in (term for term in ITEM_TERMS if term in quotes.columns):
        column = quotes.columns[term]
        terms[term] = items.per_item(items.term_values(column, term, context), column.lines, term, every)
    for term, rows in givers.items() if every is not bundles else ():
        given = np.flatnonzero(rows & ~is_out)
        terms[term] = _given(quotes.take(given), every.take(given), term, terms, context)
    return replace(_draft(bids, bundles, terms, context), attributes=attributes_of(quotes, every, context))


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
                f"item {quote(text_of(cell))} is stored as a number, which a spreadsheet makes of 1,2 and which "
                "makes 1.10 the same as 1.1; format the items as text, or list them with --items",
                "decimals",
            )
    ids = quotes.columns.get("id")
    is_long = context.options.shape != "bids" and (
        context.options.shape == "long" or prices.blanks().any() or (ids and not ids.is_unique)
    )
    return split_bundles(column, context, bool(is_long), vocabulary.names_routes(quotes.headings["items"]))


def _given(quotes: Quotes, bundles: Bundles, term: str, terms: dict[str, Floats], context: Context) -> Floats:
    """These are priced as bids are, and turned into prices for a unit."""
    is_single = np.diff(bundles.starts) == 1
    units = np.append(_quantities(bundles, terms, context), 1)[bundles.starts[:-1]]
    prices, per = prices_of(quotes, units, is_single & False, context)
    if per != "unit" and not (context.options.divisible and per is None) and term != "quantity":
        rates = (
            rough_amounts(quotes.columns["rate"]) if "rate" in quotes.columns and not context.layout.price else np.nan
        )
        prices = np.where(np.isnan(rates), prices / units, rates)
    lines = price_columns(quotes, context)[0].lines
    return items.per_item(np.where(is_single & (prices > 0), prices, np.nan), lines, term, bundles)


def _quantities(bundles: Bundles, terms: dict[str, Floats], context: Context) -> Floats:
    """That of each entry's item."""
    listed = listed_quantities(bundles.names, context.listed)
    return np.nan_to_num(np.where(listed > 0, listed, terms.get("quantity", np.nan)), nan=1)[bundles.items]


def _draft(quotes: Quotes, bundles: Bundles, terms: dict[str, Floats], context: Context) -> Draft:
    columns, lines, sizes = quotes.columns, price_columns(quotes, context)[0].lines, np.diff(bundles.starts)
    if "currency" in columns:
        _check_currencies(columns["currency"], context)
    labels = with_distinct_ids({role: columns[role].as_text() for role in _LABELS if role in columns}, context)
    figures = {role: figures_in(columns[role], role, context) for role in RATE_ROLES if role in columns}
    bids = bids_of_rows(quotes, labels, bundles, figures, context)
    is_long = len(bids) > bids.max(initial=-1) + 1
    is_rate = are_rates(np.bincount(bids, sizes).astype(np.int64)[bids] if is_long else sizes, figures, context)
    if "units" in columns:
        bundles = items.with_units(bundles, columns["units"], is_rate, context)
        if is_rate.any():
            figures["capacity"] = np.fmin(doubt_offered(quotes, is_rate, context), figures.get("capacity", np.nan))
    elif "quantity" in columns or context.layout.whole_quantities:
        if (entry := first((whole := _quantities(bundles, terms, context)) == 0)) is not None:
            line = int(lines[row_of_each(bundles.starts)[entry]])
            raise unsettled("the quantity is 0; leave the row out if none is wanted", line)
        bundles = replace(bundles, units=np.where(np.repeat(is_rate, sizes), 1, whole))
    prices = _bid_prices(quotes, labels, bundles, bids, is_rate, context)
    if is_long:
        prices, labels, lines = one_per_bid(bids, prices, labels, lines)
        order, starts = np.argsort(bids, kind="stable"), starts_of(np.bincount(bids))[:-1]
        bundles = replace(bundles.take(order), starts=starts_of(np.bincount(bids, sizes).astype(np.int64)))
        figures = {role: np.fmax.reduceat(values[order], starts) for role, values in figures.items()}
    if (bid := first(np.isnan(prices))) is not None:
        raise unsettled("the price is missing", int(lines[bid]))
    return Draft(prices, bundles, labels, lines, terms, quotes.headings, figures)


def _bid_prices(
    quotes: Quotes, labels: dict[str, Column], bundles: Bundles, bids: Longs, is_rate: Flags, context: Context
) -> Floats:
    """For each row, the price of its whole bid, or its rate."""
    columns, has_lists = quotes.columns, np.diff(bundles.starts).max(initial=0) > 1
    units, stated = np.ones(len(bids)), columns.get("quantity") or columns.get("units")
    if stated and ("rate" in columns or context.layout.price):
        units = np.nan_to_num(items.quantities_in(stated, context), nan=1)
    prices, per = prices_of(quotes, units, is_rate, context)
    per = per or ("row" if "package" in columns else None)
    if "items" in columns and context.options.shape is None and not has_lists and "rate" not in columns:
        check_unjoined(quotes, labels, prices, bids, ~is_rate, context)
    check_price_per(quotes, bundles, prices, bids, is_rate, per, context)
    has_several_prices = np.bincount(bids[~np.isnan(prices)]).max(initial=0) > 1
    if per == "unit" and (len(bids) > bids.max(initial=-1) + 1 or bundles.units is not None or has_lists):
        return np.where(is_rate, prices, totals_of(prices, bundles, bids))
    return totals_of(prices, None, bids) if per == "row" and has_several_prices else prices


def _check_currencies(column: Column, context: Context) -> None:
    names = [text_of(cell).upper() for cell in column.cells]
    usual = next(filter(None, names), "")
    for code, name in enumerate(names):
        if name not in ("", usual):
            cause = f"the currency is {quote(name)}, but other bids are in {quote(usual)}; convert the prices to one"
            raise InputError(cause, line=column.line_of(code))
    context.notes.note_currencies(map(currency_in, names))
