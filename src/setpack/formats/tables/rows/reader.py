"""Tables with a row for each bid, or for each bid and item."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.amounts import currency_in, parse_quantities, parse_units, stated_amounts
from setpack.formats.tables.cells.bundles import Bundles, split_bundles
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.context import Context
from setpack.formats.tables.draft import Draft
from setpack.formats.tables.offers import are_rates, has_bands
from setpack.formats.tables.rows.body import Body
from setpack.formats.tables.rows.header import Header
from setpack.formats.tables.rows.joining import (
    bid_of_each_row,
    check_unjoined,
    one_per_bid,
    with_bands_apart,
    with_distinct_ids,
)
from setpack.formats.tables.rows.rate_columns import ROLES, figures_in
from setpack.formats.tables.rows.roles import columns_of
from setpack.formats.tables.table import Column, Row, is_blank, text_of
from setpack.formats.tables.unit_prices import is_per_row, is_per_unit, totals_of
from setpack.support.arrays import Flags, Floats, Longs, row_of_each, starts_of

_LABELS = ("id", "bidder", "group")


def read_rows(header: Header, rows: Iterator[Row], context: Context) -> Draft:
    columns, shape = columns_of(Body(header, rows, context), context), context.options.shape
    lines, prices = columns["items"].lines, stated_amounts(columns["price"], "price", context)
    if (row := first(columns["items"].blanks())) is not None:
        what = "the price and the items are" if np.isnan(prices[row]) else "the items are"
        raise InputError(f"{what} missing (a bid for no items lists them as [])", line=int(lines[row]))
    if "currency" in columns:
        _refuse_mixed_currencies(columns["currency"])
        context.notes.note_currencies(currency_in(text_of(cell).upper()) for cell in columns["currency"].cells)
    labels = with_distinct_ids({role: columns[role].as_text() for role in _LABELS if role in columns}, context)
    figures = {role: figures_in(columns[role], role, context) for role in ROLES if role in columns}

    bids = bid_of_each_row(labels, prices, shape)
    if has_bands(figures):
        bids = with_bands_apart(bids, columns["items"])
    is_long, are_routes = (
        len(bids) > bids.max(initial=-1) + 1,
        vocabulary.names_routes(header.headings.get("items", "")),
    )
    bundles = split_bundles(columns["items"], context, is_long, are_routes)
    if context.shape == "marks":  # these names are headings, and as open to doubt as any
        bundles = replace(bundles, literal=())
    if context.is_workbook and context.listed is None and context.options.item_separator is None:
        _doubt_decimals(columns["items"], context)
    sizes = np.diff(bundles.starts)
    if has_lists := shape is None and sizes.max(initial=0) > 1:
        is_long &= not header.spread and vocabulary.is_one_item(header.headings["items"])
    sizes = np.bincount(bids, sizes).astype(np.int64)[bids] if is_long else sizes
    is_rate = are_rates(sizes, figures, context)
    if shape is None and not has_lists and not header.spread:
        whole = {role: column.take(~is_rate) for role, column in labels.items()} if is_rate.any() else labels
        check_unjoined(header, whole, prices[~is_rate], bids[~is_rate], lines[~is_rate], context)
    if "quantity" in columns:
        bundles = _with_quantities(bundles, columns["quantity"], is_rate, context)
    if "quantity" in columns and is_rate.any():
        offered = _offered(columns["quantity"], is_rate, header, context)
        figures["capacity"] = np.fmin(offered, figures.get("capacity", np.nan))
    terms: dict[str, Floats] = {
        term: _item_prices(columns[term], term, bundles, context) for term in ("reserve", "fallback") if term in columns
    }

    has_several = is_long or np.diff(bundles.starts).max(initial=0) > 1 or bundles.units is not None
    if is_per_unit(header.headings["price"], has_several and not is_rate.all(), header.line, context):
        prices = np.where(is_rate, prices, totals_of(prices, bundles, bids if is_long else np.arange(len(bids))))
    elif is_long and is_per_row(header.headings["price"], prices, bids, context):
        prices = totals_of(prices, None, bids)
    if is_long:
        prices, labels, lines = one_per_bid(bids, prices, labels, lines)
        bundles = _joined(bundles, bids)
        order, starts = np.argsort(bids, kind="stable"), starts_of(np.bincount(bids))[:-1]
        figures = {role: np.fmax.reduceat(values[order], starts) for role, values in figures.items()}
    if (bid := first(np.isnan(prices))) is not None:
        raise InputError("the price is missing", line=int(lines[bid]))
    return Draft(prices, bundles, labels, lines, terms, header.headings, figures)


def _offered(column: Column, is_rate: Flags, header: Header, context: Context) -> Floats:
    """The quantity beside a rate is the most that it can win."""
    offered = np.where(is_rate, figures_in(column, "quantity", context), np.nan)
    if (offered > 1).any():
        context.notes.use("the quantities beside rates", "the most units that each can win")
        price, price_per = quote(text_of(header.headings["price"])), context.options.price_per
        remedy = "say no under 'divisible' where it is for the whole quantity"
        if price_per is None and not vocabulary.is_rate(header.headings["price"]):
            context.notes.doubt(f"{price} is read as a rate for one unit; pass --price-per unit if it is, or {remedy}")
    return offered


def _with_quantities(bundles: Bundles, column: Column, is_rate: Flags, context: Context) -> Bundles:
    """A quantity stands beside a single item, and an empty cell there is 1."""
    if context.listed is None and all(is_blank(cell) or mark_of(cell) for cell in column.cells):
        return bundles
    sizes, is_stated = np.diff(bundles.starts), ~column.blanks() & ~is_rate
    units, stated, decimal = np.ones(len(sizes)), column.take(is_stated), context.options.decimal
    has_decimals = any((quantity or 0) % 1 for quantity in (context.listed or {}).values())
    units[is_stated] = parse_quantities(stated, decimal) if has_decimals else parse_units(stated, decimal, least=1)
    if context.listed is None and (units == sizes).all():
        context.notes.use("the quantities", "they count each bid's items")
        return bundles
    own = np.ones(len(bundles.items), np.int64) if bundles.units is None else bundles.units
    totals = np.bincount(row_of_each(bundles.starts), own, len(sizes))
    if (row := first((units != 1) & (totals != 1))) is not None:
        cause = "a quantity belongs to a single item; give each item a row, or write its units in the list, as in A:2"
        raise InputError(cause, line=int(column.lines[row]))
    if (row := first(~is_stated & ~is_rate & (sizes == 1))) is not None and units.max() > 1:
        context.notes.doubt(f"{context.place(column.lines[row])} has no quantity, and is read as one unit")
    return replace(bundles, units=own * np.repeat(units, sizes))


def _doubt_decimals(column: Column, context: Context) -> None:
    for cell in (cell for cell in column.cells if isinstance(cell, float) and cell % 1):
        context.notes.doubt(
            f"item {quote(text_of(cell))} is stored as a number, which is what a spreadsheet makes of 1,2 and which "
            "makes 1.10 the same as 1.1; format the items as text, or list them with --items",
            "decimals",
        )


def _refuse_mixed_currencies(column: Column) -> None:
    names = [text_of(cell).upper() for cell in column.cells]
    usual = next(filter(None, names), "")
    for code, name in enumerate(names):
        if name not in ("", usual):
            cause = f"the currency is {quote(name)}, but other bids are in {quote(usual)}; convert the prices to one"
            raise InputError(cause, line=column.line_of(code))


def _joined(bundles: Bundles, bids: Longs) -> Bundles:
    sizes = np.bincount(bids[row_of_each(bundles.starts)], minlength=bids.max() + 1)
    return replace(bundles.take(np.argsort(bids, kind="stable")), starts=starts_of(sizes))


def _item_prices(column: Column, term: str, bundles: Bundles, context: Context) -> Floats:
    """A reserve or a fallback price beside a single item is that item's."""
    rows = np.flatnonzero(~column.blanks())
    if (row := first(np.diff(bundles.starts)[rows] != 1)) is not None:
        flag = "--reserves" if term == "reserve" else "--items"
        cause = f"a {term} price belongs to one item, not to a bundle; delete the column and give them with {flag}"
        raise InputError(cause, line=int(column.lines[rows[row]]))
    stated = stated_amounts(column, f"{term} price", context)[rows]
    items, prices = bundles.items[bundles.starts[rows]], np.full(len(bundles.names), np.nan)
    prices[items[::-1]] = stated[::-1]
    if (row := first(prices[items] != stated)) is not None:
        cause = f"item {quote(bundles.names[items[row]])} has two different {term} prices"
        raise InputError(cause, line=int(column.lines[rows[row]]))
    return prices
