"""The grid that buyers keep: a row for each item, a column for each bidder, and a bid's price in each cell.

It may also have a row for each bidder and a column for each item.
"""

import re
from collections.abc import Sequence

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, first_repeat, quote, quote_all
from setpack.formats.tables import vocabulary
from setpack.formats.tables.by_rows import stated_amounts
from setpack.formats.tables.cells import shorthand
from setpack.formats.tables.cells.amounts import parse_units, rough_amounts
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.sense import check_sense
from setpack.formats.tables.draft import Draft
from setpack.formats.tables.grid.margins import margins
from setpack.formats.tables.header import column_name, is_named, trimmed
from setpack.formats.tables.sifting.body import check_beyond
from setpack.formats.tables.sifting.conditions import condition_columns, meets
from setpack.formats.tables.table import Cell, Column, Row, filled_texts, gather, is_blank, numbering, text_of
from setpack.formats.tables.unit_prices import PRICE_PER, totals_of
from setpack.support.arrays import Floats, pack

_NO_BID = re.compile(
    r"[-–—x/.]*|n[./]?[abq]\.?|no ?(?:bid|quote|offer)|not? (?:quoted|bid|offered)|declined?|none", re.I
)
_PARTS = re.compile(rf"\s*[,;|]\s*|{shorthand.JOINERS.pattern}")
_LAYOUT = "its grid of prices"


def _is_no_bid(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_NO_BID.fullmatch(text_of(cell)))


def _holds_prices(column: Column) -> bool:
    """Mostly amounts, so that a stray word among them is refused rather than costing a bidder its column."""
    is_stated = ~np.array(list(map(_is_no_bid, column.cells)), np.bool_)[column.codes]
    return bool(is_stated.any() and 2 * np.count_nonzero(~np.isnan(rough_amounts(column))) >= is_stated.sum())


def find_grid(rows: Sequence[Row], context: Context) -> int | None:
    """The position of a row that names either items or bidders, and two or more columns of prices but no price."""
    flagged, is_told = vocabulary.flagged_names(context.options), context.options.shape == "grid"
    for position, (_, cells) in enumerate(rows[:50]):
        roles = vocabulary.roles_in(cells[:500], flagged)
        keys = roles.keys() & {"items", "bidder"}
        prices = [
            cell
            for cell in cells[:500]
            if vocabulary.is_sure_price(cell, flagged) or vocabulary.may_be_price(cell, flagged)
        ]
        if len(filled_texts(cells)) < 2 or not (is_told or (len(keys) == 1 and not prices and "id" not in roles)):
            continue
        columns = gather(iter(rows[position + 1 : position + 200]), len(cells))[:-1]
        key = roles[min(keys)][0] if keys else 0
        priced = [
            column for at, column in enumerate(columns) if at > key and is_named(cells[at]) and _holds_prices(column)
        ]
        if len(priced) > (not is_told) and (is_told or any((rough_amounts(column) > 1).any() for column in priced)):
            return position
    return None


def read_grid(rows: list[Row], position: int, context: Context) -> Draft:
    line, headings = rows[position][0], trimmed(rows[position][1])
    context.shape = "grid"
    context.set_aside(rows[:position], "above the headings")
    columns, chosen = _body(rows[position + 1 :], headings, context)
    roles = vocabulary.roles_in(headings, vocabulary.flagged_names(context.options))
    is_by_bidder = "bidder" in roles and roles["bidder"][0] < roles.get("items", [len(headings)])[0]
    leftmost = next(at for at, column in enumerate(columns) if not column.blanks().all())
    key = roles.get("bidder" if is_by_bidder else "items", [leftmost])[0]
    check_sense({"bidder" if is_by_bidder else "items": headings[key]}, [], context, _LAYOUT)
    context.notes.use(column_name(headings[key], key), "bidder" if is_by_bidder else "item")
    refuse_unsound(columns[key], "name")
    terms = {} if is_by_bidder else vocabulary.item_terms_in(headings, context.options.buy)
    priced = _price_columns(headings, columns, {key, *chosen, *terms.values()}, key, context)
    if not priced:
        raise InputError("no column of the grid holds prices", line=line)

    names, across = (
        list(map(text_of, map(columns[key].cell, range(len(columns[key].codes))))),
        [text_of(headings[at]) for at in priced],
    )
    rough = np.column_stack([rough_amounts(columns[at]) for at in priced])
    kept_rows, kept = margins(rough, names, across, columns[key].lines, context)
    priced, across = [priced[at] for at in kept], [across[at] for at in kept]
    names, lines = [names[row] for row in kept_rows], columns[key].lines[kept_rows]
    columns = [column.take(np.array(kept_rows, np.int64)) for column in columns]
    _refuse_repeats(names, lines, across, line)
    for at in priced:
        context.notes.use(column_name(headings[at], at), f"the prices of {'an item' if is_by_bidder else 'a bidder'}")
    cells = [["" if _is_no_bid(cell := columns[at].cell(row)) else cell for at in priced] for row in range(len(names))]
    flat = Column.of([cell for row in cells for cell in row], np.repeat(lines, len(priced)).tolist())
    refuse_unsound(flat, "price")
    prices = stated_amounts(flat, "price", context)
    row_of, column_of = np.divmod(np.flatnonzero(~np.isnan(prices)), len(priced))
    bidders = [names[row] for row in row_of] if is_by_bidder else [across[at] for at in column_of]
    bundles = _bundles(across if is_by_bidder else names, context)
    item_terms = {term: _terms(columns[at], term, bundles, context) for term, at in terms.items()}
    for term, at in terms.items():
        context.notes.use(column_name(headings[at], at), f"each item's {term}")
    bids = bundles.take(column_of if is_by_bidder else row_of)
    prices, bids = _for_quantities(prices[~np.isnan(prices)], bids, item_terms.get("quantity"), line, context)
    labels = {"bidder": Column.of(bidders, lines[row_of].tolist())}
    return Draft(prices, bids, labels, lines[row_of], item_terms, {} if is_by_bidder else {"items": headings[key]})


def _body(rows: list[Row], headings: list[Cell], context: Context) -> tuple[list[Column], set[int]]:
    """The columns, and the positions of those that `--where` names."""
    context.notes.leave_out_lines([line for line, cells in rows if trimmed(cells) == headings], "the headings again")
    *columns, beyond = gather((row for row in rows if trimmed(row[1]) != headings), len(headings))
    check_beyond(beyond, context)
    conditions = condition_columns(headings, context)
    for at, values in conditions.items():
        kept = meets(columns[at], headings[at], values, context)
        context.notes.use(column_name(headings[at], at), "chooses the rows, by --where")
        context.notes.leave_out_lines(columns[at].lines[~kept].tolist(), f"{quote(text_of(headings[at]))} is another")
        columns = [column.take(kept) for column in columns]
    if not len(columns[0].codes):
        raise InputError("the grid has headings but no rows")
    return columns, set(conditions)


def _price_columns(
    headings: list[Cell], columns: list[Column], used: set[int], key: int, context: Context
) -> list[int]:
    priced, doubtful = [], []
    for at, column in enumerate(columns):
        if at in used or (column.blanks().all() and is_blank(headings[at])):
            continue
        refuse_unsound(column, "price") if at > key and not vocabulary.is_yardstick(headings[at]) else None
        if at > key and is_named(headings[at]) and _holds_prices(column):
            priced.append(at)
        elif all(map(_is_no_bid, column.cells)):
            context.notes.leave_out(column_name(headings[at], at), "it holds no price")
        else:
            context.notes.leave_out(column_name(headings[at], at), "it is no column of prices")
            is_description = (
                not priced and not vocabulary.is_state(headings[at]) and (at < key or not _holds_prices(column))
            )
            doubtful += [] if is_description else [text_of(headings[at]) or column_name("", at)]
    if doubtful:
        context.notes.doubt(f"these columns of the grid are ignored: {quote_all(doubtful)}")
    return priced


def _refuse_repeats(names: list[str], lines: np.ndarray, across: list[str], line: int) -> None:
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
    is_stated = ~np.array(list(map(_is_no_bid, column.cells)), np.bool_)[column.codes]
    if (row := first(is_stated & (np.diff(bundles.starts) > 1))) is not None:
        raise InputError(f"a {term} belongs to one item, not to a bundle", line=int(column.lines[row]))
    stated, values = column.take(is_stated), np.full(len(bundles.names), np.nan)
    values[bundles.items[bundles.starts[:-1][is_stated]]] = (
        parse_units(stated, context.options.decimal, least=1)
        if term == "quantity"
        else stated_amounts(stated, f"{term} price", context)
    )
    return values


def _for_quantities(
    prices: Floats, bids: Bundles, own: Floats | None, line: int, context: Context
) -> tuple[Floats, Bundles]:
    """Once `--price-per` says what a price is for, a cell is a bid for all of its item's quantity."""
    listed = np.array([(context.listed or {}).get(name) or np.nan for name in bids.names])
    quantities = np.nan_to_num(listed if own is None else np.where(np.isnan(listed), own, listed), nan=1)
    if context.options.price_per is None and (quantities > 1).any():
        if own is not None:
            raise InputError(
                f"the items have quantities, and the grid does not say what a price is for: {PRICE_PER}", line=line
            )
        context.notes.doubt(
            f"each price in the grid is read as a bid for one unit; for an item's whole quantity, {PRICE_PER}"
        )
        return prices, bids
    bids = Bundles(bids.starts, bids.items, bids.names, quantities.astype(np.int64)[bids.items])
    return totals_of(prices, bids, np.arange(len(prices))) if context.options.price_per == "unit" else prices, bids
