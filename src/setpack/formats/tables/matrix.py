"""The matrix of items by bids: a column for each bid, a row for each item, and a row of prices."""

from collections.abc import Iterable

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first_repeat, quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import (
    currencies_of,
    holds_amounts,
    parse_amounts,
    parse_quantities,
    stated_amounts,
)
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.cells.marks import mark_of, units_in
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.conditions import condition_columns, meets
from setpack.formats.tables.context import Aside, Context
from setpack.formats.tables.doubts.sense import check_sense
from setpack.formats.tables.draft import Draft
from setpack.formats.tables.table import Cell, Column, Row, column_name, filled_texts, is_blank, text_of
from setpack.formats.tables.unit_prices import is_per_unit, totals_of
from setpack.formats.tables.vocabulary import is_price_row
from setpack.support.arrays import Floats, starts_of

_ROW_ROLES = ("price", "bidder", "group", "id")


def read_matrix(rows: list[Row], context: Context) -> Draft:
    flagged, notes = vocabulary.flagged_names(context.options), context.notes
    context.shape = "matrix"
    price_line, price_cells = _price_row(rows, flagged)
    left = next(position for position, cell in enumerate(price_cells) if not is_blank(cell))
    header, body = _cut_out([(line, cells[left:]) for line, cells in rows], price_line)
    _note_margins(rows, left, {line for line, _ in body} | {header[0] if header else -1}, context)
    if context.options.shape is None and header is None and body[0][0] == price_line and _are_amounts(body[1:]):
        cause = "pass --shape matrix if this row holds prices, or --shape bids if it names the items of columns"
        raise InputError(cause, line=price_line)
    bids, term_columns = _bid_columns(header, body, price_line, left, context)
    bids, body = _chosen(header, body, bids, context)

    def across(row: Row, what: str) -> Column:
        refuse_unsound(column := Column.of([row[1][position] for position in bids], [row[0]] * len(bids)), what)
        return column

    labels, headings, item_rows = {"id": across(header, "bid id")} if header else {}, {}, []
    if header:
        notes.use(context.place(header[0]), "bid ids")
        headings["items"] = header[1][0]
    for row in body:
        role = "price" if row[0] == price_line else _role_of_row(row, bids, flagged)
        if role is None:
            item_rows.append(row)
        elif role == "total":
            notes.leave_out(context.place(row[0]), "a total")
        else:
            labels[role], headings[role] = across(row, role), row[1][0]
            notes.use(context.place(row[0]), role)
    for role in sorted(flagged.keys() & (set(_ROW_ROLES) - labels.keys())):
        raise InputError(f"--{role}-column names {quote(flagged[role])}, but no row of the matrix has that name")
    check_sense(headings, [header[1][0]] if header else [], context)
    stated = labels.pop("price")
    prices = parse_amounts(stated, context.options.decimal, "price", context.comma_delimited)
    context.notes.note_currencies(currencies_of(stated))
    terms = {term: _item_terms(item_rows, at, term, context) for term, at in term_columns.items()}
    bundles = _bundles(item_rows, bids, price_line, context, context.listed is not None or "quantity" in terms)
    has_several = np.diff(bundles.starts).max(initial=0) > 1 or bundles.units is not None
    if is_per_unit(headings["price"], bool(has_several), price_line, context):
        prices = totals_of(prices, bundles, np.arange(len(bids)))
    if ((np.diff(bundles.starts) == 0) & (prices != 0)).any():
        notes.doubt("a column of the matrix has a price and no marks, so its bid competes with none")
    return Draft(prices, bundles, labels, np.full(len(bids), price_line), terms, headings)


def _note_margins(rows: list[Row], left: int, lines: set[int], context: Context) -> None:
    context.set_aside([row for row in rows if row[0] not in lines], "outside the matrix")
    if beside := [text for line, cells in rows if line in lines for text in filled_texts(cells[:left])]:
        context.notes.leave_out("the columns to the left of the items' names", "outside the matrix")
        context.notes.doubt(f"the cells to the left of the matrix, such as {quote(beside[0])}, are not read")


def _chosen(header: Row | None, body: list[Row], bids: list[int], context: Context) -> tuple[list[int], list[Row]]:
    """In a matrix, `--where` names a row and keeps columns."""
    conditions = condition_columns([cells[0] for _, cells in body], context)
    for at, values in conditions.items():
        line, cells = body[at]
        kept = meets(Column.of([cells[bid] for bid in bids], [line] * len(bids)), cells[0], values, context)
        context.notes.use(context.place(line), "chooses the bids, by --where")
        for bid in np.array(bids)[~kept].tolist():
            why = f"{quote(text_of(cells[0]))} is {quote(text_of(cells[bid]))}"
            context.notes.leave_out(column_name(header[1][bid] if header else "", bid), why)
        bids = np.array(bids)[kept].tolist()
    return bids, [row for at, row in enumerate(body) if at not in conditions or vocabulary.role_name(row[1][0], {})]


def _price_row(rows: list[Row], flagged: dict[str, str]) -> Row:
    candidates = [row for row in rows if is_price_row(row[1], flagged)]
    if not candidates:
        raise InputError("no row of the matrix is known to hold the prices: name it with --price-column")
    names = [next(cell for cell in cells if not is_blank(cell)) for _, cells in candidates]
    only_price = {role: name for role, name in flagged.items() if role == "price"}
    return candidates[vocabulary.one_each(names, only_price, candidates[-1][0])["price"]]


def _are_amounts(rows: list[Row]) -> bool:
    return holds_amounts(Column.of([cells[0] for _, cells in rows], [line for line, _ in rows]))


def _filled(cells: Iterable[Cell]) -> int:
    return sum(cell != "" and not is_blank(cell) for cell in cells)


def _cut_out(rows: list[Row], price_line: int) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows below it, all of one width. Titles above are dropped."""
    n_prices = next(_filled(cells[1:]) for line, cells in rows if line == price_line)

    def is_marks(cells: list[Cell]) -> bool:
        return all(mark_of(cell) is not None for cell in cells[1:])

    def starts_table(cells: list[Cell]) -> bool:
        filled = _filled(cells[1:])
        return filled >= min(n_prices, max(2, n_prices // 2)) or (filled > 0 and is_marks(cells))

    rows = rows[next(position for position, (_, cells) in enumerate(rows) if starts_table(cells)) :]
    width = max(len(cells) for _, cells in rows)
    rows = [(line, [*cells, *[""] * (width - len(cells))]) for line, cells in rows if not all(map(is_blank, cells))]
    line, top = rows[0]
    role = vocabulary.role_name(top[0], {})
    is_corner = role in ("items", "id") or is_blank(top[0])
    if line == price_line or role in ("bidder", "group") or (is_marks(top) and not is_corner):
        return None, rows
    return rows[0], rows[1:]


def _bid_columns(
    header: Row | None, body: list[Row], price_line: int, left: int, context: Context
) -> tuple[list[int], dict[str, int]]:
    """The positions of the bids' columns, and those of the items' quantities, reserves and fallbacks."""
    headings = header[1] if header else [""] * len(body[0][1])
    prices = next(cells for line, cells in body if line == price_line)
    names = [
        cell if is_blank(prices[at]) or vocabulary.role_name(cell, {}) == "reserve" else ""
        for at, cell in enumerate(headings)
    ]
    bids, terms = [], hints.item_terms_in(["", *names[1:]], context.options.buy, context.options.quantity_column)
    if context.options.quantity_column is not None and "quantity" not in terms:
        raise InputError(f"--quantity-column names {quote(context.options.quantity_column)}, which heads no quantities")
    for term, at in terms.items():
        context.notes.note_term(term, text_of(headings[at]))
        context.notes.use(column_name(headings[at], left + at), f"each item's {term}")
    for at in (at for at in range(1, len(headings)) if at not in terms.values()):
        cells = [cells[at] for _, cells in body]
        if vocabulary.is_total(headings[at]):
            context.notes.leave_out(column_name(headings[at], left + at), "a total")
            if not is_blank(prices[at]) and all(mark_of(cell) is not None for cell in cells if cell is not prices[at]):
                context.notes.doubt(f"{column_name(headings[at], at)} is left out as a total; rename it if it is a bid")
        elif not _is_aside(headings[at], cells):
            bids.append(at)
        elif _filled(cells):
            context.notes.leave_out(column_name(headings[at], left + at), "it holds no mark and no number")
            context.asides += [Aside(column_name(headings[at], left + at), text) for text in filled_texts(cells)]
    context.notes.use(f"{len(bids):,} columns", "a bid each")
    return bids, terms


def _is_aside(heading: Cell, cells: list[Cell]) -> bool:
    """A column of notes, or an empty one, holds no mark and no number."""
    if any(mark_of(cell) or any(map(str.isdigit, text_of(cell))) for cell in cells):
        return False
    return is_blank(heading) or _filled(cells) > 0


def _role_of_row(row: Row, bids: list[int], flagged: dict[str, str]) -> str | None:
    """None for an item's row. An item may be called `Group` or `Total`: its row holds only marks."""
    label = row[1][0]
    role, rank = vocabulary.role_of(label, flagged) or ("", 0)
    if role in _ROW_ROLES and role != "price" and (rank == 0 or any(mark_of(row[1][bid]) is None for bid in bids)):
        return role
    return "total" if vocabulary.is_total(label) else None


def _bundles(item_rows: list[Row], bids: list[int], price_line: int, context: Context, has_quantities: bool) -> Bundles:
    lines = [line for line, _ in item_rows]
    refuse_unsound(Column.of([cells[0] for _, cells in item_rows], lines), "item")
    names = [text_of(cells[0]) for _, cells in item_rows]
    if "" in names:
        raise InputError("the item's name is missing", line=lines[names.index("")])
    if (row := first_repeat(np.array(names, object))) is not None:
        raise InputError(f"item {quote(names[row])} has a second row", line=lines[row])
    context.notes.use(context.notes.places(lines), "an item each")
    askers, units = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for name, (line, cells) in zip(names, item_rows, strict=True):
        refuse_unsound(marks := Column.of([cells[position] for position in bids], [line] * len(bids)), "mark")
        asked = units_in(marks, context, has_quantities, name)
        askers.append(np.flatnonzero(asked))
        units.append(asked[asked > 0])
        is_telling = len(lines) > 2 and len(bids) > (4 if line == lines[-1] else 7) and not has_quantities
        is_apart = lines[0] < price_line < line or (is_telling and asked.all())
        if context.listed is None and (hints.is_state(name) or is_apart):
            context.doubt_row(
                line, name, f"is read as an item; if it is none, delete it or pass --where {quote(name + '=VALUE')}"
            )
    owners, counts = np.concatenate(askers), np.concatenate(units)
    order, items = (
        np.argsort(owners, kind="stable"),
        np.repeat(np.arange(len(names), dtype=np.int32), list(map(len, askers[1:]))),
    )
    starts = starts_of(np.bincount(owners, minlength=len(bids)))
    return Bundles(starts, items[order], names, None if (counts == 1).all() else counts[order])


def _item_terms(item_rows: list[Row], position: int, term: str, context: Context) -> Floats:
    column = Column.of([cells[position] for _, cells in item_rows], [line for line, _ in item_rows])
    refuse_unsound(column, term)
    if term == "quantity":
        parse_quantities(column.take(~column.blanks()), context.options.decimal)
    return stated_amounts(column, term if term == "quantity" else f"{term} price", context)
