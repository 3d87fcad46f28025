"""Tables with a row for each bid, or for each bid and item."""

from collections.abc import Iterator

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.formats.numbers import spell
from setpack.formats.options import ReadOptions
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.amounts import parse_amounts
from setpack.formats.tables.cells.bundles import MULTI_UNIT, Bundles, split_bundles
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.columns import columns_of
from setpack.formats.tables.draft import Draft
from setpack.formats.tables.grid import Column, Row, is_blank, text_of
from setpack.formats.tables.header import Header
from setpack.formats.tables.joining import bid_of_each_row, one_per_bid
from setpack.support.arrays import Floats, Longs, row_of_each, starts_of, take_rows

_LABELS = ("id", "bidder", "group")


def read_rows(header: Header, rows: Iterator[Row], options: ReadOptions, comma_delimited: bool) -> Draft:
    columns = columns_of(header, rows)
    lines = columns["items"].lines
    prices = _prices(header, columns["price"], options, comma_delimited)
    if (row := first(columns["items"].blanks())) is not None:
        what = "the price and the items are" if np.isnan(prices[row]) else "the items are"
        raise InputError(f"{what} missing (a bid for no items lists them as [])", line=int(lines[row]))
    if "quantity" in columns:
        _refuse_quantities(columns["quantity"])
    if "currency" in columns:
        _refuse_mixed_currencies(columns["currency"])
    labels = {role: columns[role].as_text() for role in _LABELS if role in columns}

    bids = bid_of_each_row(labels, prices, options.shape)
    is_long = len(bids) > bids.max(initial=-1) + 1
    bundles = split_bundles(columns["items"], options.item_separator, is_long)
    if options.shape is None:
        is_singular = not header.spread and vocabulary.is_one_item(header.cells[header.roles["items"]])
        if np.diff(bundles.starts).max(initial=0) > 1:
            is_long &= is_singular
        elif is_singular and not is_long and "id" not in labels:
            _refuse_possibly_long(labels, prices, lines)
    reserves = _reserves(columns["reserve"], bundles, options, comma_delimited) if "reserve" in columns else None

    if is_long:
        prices, labels, lines = one_per_bid(bids, prices, labels, lines)
        bundles = _joined(bundles, bids)
    if (bid := first(np.isnan(prices))) is not None:
        raise InputError("the price is missing", line=int(lines[bid]))
    return Draft(prices, bundles, labels, lines, reserves)


def _prices(header: Header, column: Column, options: ReadOptions, comma_delimited: bool) -> Floats:
    """NaN where the cell is empty, as it may be on a bid's further rows."""
    is_stated = ~column.blanks()
    prices = np.full(len(is_stated), np.nan)
    prices[is_stated] = parse_amounts(column.take(is_stated), options.decimal, "price", comma_delimited)
    if header.price_is_unsure and _are_serial_numbers(prices[is_stated]):
        raise header.lacks("price")
    return prices


def _are_serial_numbers(values: Floats) -> bool:
    distinct = np.unique(values)
    return len(distinct) > 1 and bool((np.diff(distinct) == 1).all() and (distinct[0] <= 1 or len(distinct) > 3))


def _refuse_quantities(column: Column) -> None:
    for code, cell in enumerate(column.cells):
        if not is_blank(cell) and not mark_of(cell):
            raise InputError(f"the quantity is {quote(text_of(cell))}, not 1; {MULTI_UNIT}", line=column.line_of(code))


def _refuse_mixed_currencies(column: Column) -> None:
    names = [text_of(cell).upper() for cell in column.cells]
    usual = next(filter(None, names), "")
    for code, name in enumerate(names):
        if name not in ("", usual):
            cause = f"the currency is {quote(name)}, but other bids are in {quote(usual)}; convert the prices to one"
            raise InputError(cause, line=column.line_of(code))


def _refuse_possibly_long(labels: dict[str, Column], prices: Floats, lines: Longs) -> None:
    """With no bid ids, two rows of one bidder at one price may be one bid or two."""
    bids = bid_of_each_row(labels, prices, "long")
    firsts = np.unique(bids, return_index=True)[1]
    if "bidder" in labels and (row := first(firsts[bids] != np.arange(len(bids)))) is not None:
        raise InputError(
            f"{quote(labels['bidder'].cell(row))} also bids {spell(prices[row])} on line {lines[firsts[bids[row]]]}: "
            "pass --shape long if such rows are one bid, or --shape bids if each row is a bid",
            line=int(lines[row]),
        )


def _joined(bundles: Bundles, bids: Longs) -> Bundles:
    items = take_rows(bundles.starts, bundles.items, np.argsort(bids, kind="stable"))[1]
    sizes = np.bincount(bids[row_of_each(bundles.starts)], minlength=bids.max() + 1)
    return Bundles(starts_of(sizes), items, bundles.names)


def _reserves(column: Column, bundles: Bundles, options: ReadOptions, comma_delimited: bool) -> Floats | None:
    """A reserve price beside a single item is that item's."""
    rows = np.flatnonzero(~column.blanks())
    if (row := first(np.diff(bundles.starts)[rows] != 1)) is not None:
        cause = "a reserve price belongs to one item, not to a bundle; give them with --reserves instead"
        raise InputError(cause, line=int(column.lines[rows[row]]))
    stated = parse_amounts(column.take(rows), options.decimal, "reserve price", comma_delimited)
    items, reserves = bundles.items[bundles.starts[rows]], np.full(len(bundles.names), np.nan)
    reserves[items[::-1]] = stated[::-1]
    if (row := first(reserves[items] != stated)) is not None:
        cause = f"item {quote(bundles.names[items[row]])} has two different reserve prices"
        raise InputError(cause, line=int(column.lines[rows[row]]))
    return reserves if len(rows) else None
