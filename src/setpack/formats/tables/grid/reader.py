"""The grid that buyers keep: a row for each item, a column for each bidder, and a bid's price in each cell.

It may also have a row for each bidder and a column for each item.
"""

import re

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, first_repeat, quote, quote_all
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells import shorthand
from setpack.formats.tables.cells.amounts import parse_quantities, rough_amounts, stated_amounts
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.grids import check_grid
from setpack.formats.tables.doubts.prices import doubt_money
from setpack.formats.tables.doubts.sense import check_sense
from setpack.formats.tables.draft import Draft
from setpack.formats.tables.grid.layout import grid_columns, is_no_price, price_columns, stated_rows
from setpack.formats.tables.grid.margins import margins
from setpack.formats.tables.offers import are_rates
from setpack.formats.tables.table import Column, Row, column_name, numbering, text_of, trimmed
from setpack.formats.tables.unit_prices import PRICE_PER, totals_of
from setpack.support.arrays import Flags, Floats, Longs, pack

_PARTS = re.compile(rf"\s*[,;|]\s*|{shorthand.JOINERS.pattern}")


def read_grid(rows: list[Row], position: int, context: Context) -> Draft:
    line, headings, notes = rows[position][0], trimmed(rows[position][1]), context.notes
    context.shape = "grid"
    context.set_aside(rows[:position], "above the headings")
    columns, chosen = grid_columns(rows[position + 1 :], headings, context)
    roles = vocabulary.roles_in(headings, vocabulary.flagged_names(context.options))
    is_by_bidder = "bidder" in roles and roles["bidder"][0] < roles.get("items", [len(headings)])[0]
    role, leftmost = (
        "bidder" if is_by_bidder else "items",
        [bool(column.blanks().all()) for column in columns].index(False),
    )
    key = roles.get(role, [leftmost])[0]
    check_sense({role: headings[key]}, [], context, "its grid of prices")
    notes.use(column_name(headings[key], key), role)
    refuse_unsound(columns[key], "name")
    options = context.options
    terms = {} if is_by_bidder else hints.item_terms_in(headings, options.buy, options.quantity_column)
    _refuse_idle_flags(roles.keys() & {role, *terms}, line, context)
    used = {key, *chosen, *terms.values()}
    priced = price_columns(headings, columns, used, key, context)
    if not priced:
        raise InputError("no column of the grid holds prices", line=line)

    names = [text_of(columns[key].cell(row)) for row in range(len(columns[key].codes))]
    rough = rough_amounts(_row_by_row([columns[at] for at in priced])).reshape(len(names), len(priced))
    across = [text_of(headings[at]) for at in priced]
    kept_rows, kept = margins(rough, names, across, columns[key].lines, is_by_bidder, context)
    priced, across, names = [priced[at] for at in kept], [across[at] for at in kept], [names[row] for row in kept_rows]
    columns = [column.take(np.array(kept_rows, np.int64)) for column in columns]
    lines = columns[key].lines
    if options.shape is None and not is_by_bidder:
        others = {text_of(headings[at]): column for at, column in enumerate(columns) if at not in (*used, *priced)}
        check_grid(rough[np.ix_(kept_rows, kept)], across, others, line, context)
    _refuse_repeats(names, lines, across, line)
    for at in priced:
        notes.use(column_name(headings[at], at), f"the prices of {'an item' if is_by_bidder else 'a bidder'}")
    for term, at in terms.items():
        notes.use(column_name(headings[at], at), f"each item's {term}")
        notes.note_term(term, text_of(headings[at]))
    doubt_money([name for name in (names if is_by_bidder else across) if hints.money_of(name)[0]], context)

    prices, row_of, column_of = _quotes([columns[at] for at in priced], context)
    bidders = [names[row] for row in row_of] if is_by_bidder else [across[at] for at in column_of]
    bundles = _bundles(across if is_by_bidder else names, context)
    item_terms = {term: _terms(columns[at], term, bundles, context) for term, at in terms.items()}
    bids = bundles.take(column_of if is_by_bidder else row_of)
    is_rate = are_rates(np.diff(bids.starts), {}, context)
    if options.price_per is None and "quantity" in terms and (item_terms["quantity"] > 1).any() and not is_rate.all():
        cause = f"{quote(text_of(headings[terms['quantity']]))} gives quantities, and nothing says what a price is for"
        raise InputError(f"{cause}: {PRICE_PER}", line=line)
    if not is_rate.all():
        prices, bids = _for_quantities(prices, bids, is_rate, item_terms.get("quantity"), context)
    labels = {"bidder": Column.of(bidders, lines[row_of].tolist())}
    return Draft(prices, bids, labels, lines[row_of], item_terms, {role: headings[key]})


def _refuse_idle_flags(used: set[str], line: int, context: Context) -> None:
    for role, name in vocabulary.flagged_names(context.options).items():
        if role not in used:
            cause = f"--{role}-column names {quote(name)}, which this grid of prices has no place for"
            raise InputError(f"{cause}; if each row is one bid, name its price with --price-column", line=line)


def _row_by_row(columns: list[Column]) -> Column:
    """All the cells as one column, since one currency and one decimal mark hold for them all."""
    rows = zip(*([column.cells[code] for code in column.codes.tolist()] for column in columns), strict=True)
    lines = np.repeat(columns[0].lines, len(columns)).tolist() if columns else []
    return Column.of(["" if is_no_price(cell) else cell for row in rows for cell in row], lines)


def _quotes(columns: list[Column], context: Context) -> tuple[Floats, Longs, Longs]:
    """Each price, its row and its column."""
    flat = _row_by_row(columns)
    refuse_unsound(flat, "price")
    prices = stated_amounts(flat, "price", context)
    rows, positions = np.divmod(np.flatnonzero(~np.isnan(prices)), max(len(columns), 1))
    return prices[~np.isnan(prices)], rows, positions


def _refuse_repeats(names: list[str], lines: Longs, across: list[str], line: int) -> None:
    if "" in names:
        raise InputError("the row has prices but no name", line=int(lines[names.index("")]))
    if (row := first_repeat(np.array(names, object))) is not None:
        cause = "has a second row; if another column tells the rows apart, name it with --items-column"
        raise InputError(f"{quote(names[row])} {cause}", line=int(lines[row]))
    if (at := first_repeat(np.array(across, object))) is not None:
        raise InputError(f"{quote(across[at])} has a second column", line=line)


def _bundles(names: list[str], context: Context) -> Bundles:
    """A name that is made of the names of other rows is a bid for all of those."""
    known, numbers = set(context.listed or names), numbering()
    lists = []
    for name in names:
        span = shorthand.range_of(name)
        parts = span.members() if span and 0 < span.high - span.low < len(known) else _PARTS.split(name)
        parts = parts if known.issuperset(parts) else shorthand.in_full(parts)
        if shorthand.means_all(name):
            parts = [other for other in names if other != name and len(_PARTS.split(other)) == 1]
        is_bundle = len(parts) > 1 and known.issuperset(parts) and name not in (context.listed or ())
        lists.append([numbers[part] for part in (parts if is_bundle else [name])])
        if is_bundle:
            context.notes.use(quote(name), f"a bundle of {quote_all(parts)}")
    starts, items = pack(lists)
    return Bundles(starts, items.astype(np.int32), list(numbers))


def _terms(column: Column, term: str, bundles: Bundles, context: Context) -> Floats:
    refuse_unsound(column, term)
    is_stated = stated_rows(column)
    if (row := first(is_stated & (np.diff(bundles.starts) > 1))) is not None:
        raise InputError(f"a {term} belongs to one item, not to a bundle", line=int(column.lines[row]))
    stated, values = column.take(is_stated), np.full(len(bundles.names), np.nan)
    values[bundles.items[bundles.starts[:-1][is_stated]]] = (
        parse_quantities(stated, context.options.decimal)
        if term == "quantity"
        else stated_amounts(stated, f"{term} price", context)
    )
    if term == "quantity" and (row := first(is_stated & (rough_amounts(column) == 0))) is not None:
        raise InputError("the quantity is 0; delete the row if none is wanted", line=int(column.lines[row]))
    return values


def _for_quantities(
    prices: Floats, bids: Bundles, is_rate: Flags, own: Floats | None, context: Context
) -> tuple[Floats, Bundles]:
    """Once `--price-per` says what a price is for, a cell that is no rate is a bid for all of its item's quantity."""
    listed = np.array([(context.listed or {}).get(name) or np.nan for name in bids.names])
    quantities = np.nan_to_num(listed if own is None else np.where(np.isnan(listed), own, listed), nan=1)
    if context.options.price_per is None and (quantities != 1).any():
        context.notes.doubt(
            f"each price in the grid is read as a bid for one unit; for an item's whole quantity, {PRICE_PER}"
        )
        return prices, bids
    units = np.where(np.repeat(is_rate, np.diff(bids.starts)), 1, quantities[bids.items])
    bids = Bundles(bids.starts, bids.items, bids.names, units)
    return totals_of(prices, bids, np.arange(len(prices))) if context.options.price_per == "unit" else prices, bids
