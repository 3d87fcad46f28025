"""The matrix of items by bids: a column for each bid, a row for each item, and a row of prices."""

from collections.abc import Iterable
from itertools import filterfalse, islice

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first_repeat, quote
from setpack.formats.options import ReadOptions
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.amounts import holds_amounts, parse_amounts
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.cells.marks import mark_of, not_a_mark
from setpack.formats.tables.draft import Draft
from setpack.formats.tables.grid import Cell, Column, Row, is_blank, text_of
from setpack.support.arrays import Floats, pack, transpose

_ROW_ROLES = ("price", "bidder", "group", "id")


def is_price_row(cells: list[Cell], flagged: dict[str, str], surely: bool = False) -> bool:
    """Whether the row is a name for the price followed by numbers."""
    label, *amounts = list(islice(filterfalse(is_blank, cells), 3)) or [""]
    if not any(letter.isdigit() for cell in amounts for letter in text_of(cell)):
        return False
    return vocabulary.is_sure_price(label, flagged) if surely else _role(label, flagged) == "price"


def _role(label: Cell, flagged: dict[str, str]) -> str:
    return (vocabulary.role_of(label, flagged) or ("", 0))[0]


def read_matrix(rows: list[Row], options: ReadOptions, comma_delimited: bool) -> Draft:
    flagged = vocabulary.flagged_names(options)
    price_line, price_cells = _price_row(rows, flagged)
    left = next(position for position, cell in enumerate(price_cells) if not is_blank(cell))
    header, body = _cut_out([(line, cells[left:]) for line, cells in rows], price_line)
    if options.shape is None and header is None and body[0][0] == price_line and _are_amounts(body[1:]):
        cause = "pass --shape matrix if this row holds prices, or --shape bids if it names the items of columns"
        raise InputError(cause, line=price_line)
    bids, reserve_column = _bid_columns(header, body)

    def across(row: Row) -> Column:
        return Column.of([row[1][position] for position in bids], [row[0]] * len(bids))

    labels, item_rows = {"id": across(header)} if header else {}, []
    for row in body:
        role = "price" if row[0] == price_line else _role_of_row(row, bids, flagged)
        if role is None:
            item_rows.append(row)
        elif role != "total":
            labels[role] = across(row)
    for role in sorted(flagged.keys() & (set(_ROW_ROLES) - labels.keys())):
        raise InputError(f"--{role}-column names {quote(flagged[role])}, but no row of the matrix has that name")
    prices = parse_amounts(labels.pop("price"), options.decimal, "price", comma_delimited)
    reserves = None if reserve_column is None else _reserves(item_rows, reserve_column, options, comma_delimited)
    return Draft(prices, _bundles(item_rows, bids), labels, np.full(len(bids), price_line), reserves)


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
    rows = [(line, [*cells, *[""] * (width - len(cells))]) for line, cells in rows if _filled(cells)]
    line, top = rows[0]
    role = _role(top[0], {})
    is_corner = role in ("items", "id") or is_blank(top[0])
    if line == price_line or role in ("bidder", "group") or (is_marks(top) and not is_corner):
        return None, rows
    return rows[0], rows[1:]


def _bid_columns(header: Row | None, body: list[Row]) -> tuple[list[int], int | None]:
    """The positions of the bids' columns, and that of the items' reserve prices."""
    bids, reserve_column = [], None
    for position in range(1, len(body[0][1])):
        heading = header[1][position] if header else ""
        if _role(heading, {}) == "reserve":
            reserve_column = position
        elif not vocabulary.is_total(heading) and not _is_aside(heading, [cells[position] for _, cells in body]):
            bids.append(position)
    return bids, reserve_column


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


def _bundles(item_rows: list[Row], bids: list[int]) -> Bundles:
    names = [text_of(cells[0]) for _, cells in item_rows]
    if "" in names:
        raise InputError("the item's name is missing", line=item_rows[names.index("")][0])
    if (row := first_repeat(np.array(names, object))) is not None:
        raise InputError(f"item {quote(names[row])} has a second row", line=item_rows[row][0])
    starts, members = pack(_asking(row, bids) for row in item_rows)
    return Bundles(*transpose(starts, members, len(bids)), names)


def _asking(row: Row, bids: list[int]) -> list[int]:
    line, cells = row
    marks = [mark_of(cells[position]) for position in bids]
    if None in marks:
        raise not_a_mark(cells[bids[marks.index(None)]], line)
    return [bid for bid, mark in enumerate(marks) if mark]


def _reserves(item_rows: list[Row], position: int, options: ReadOptions, comma_delimited: bool) -> Floats:
    cells = [0 if is_blank(cells[position]) else cells[position] for _, cells in item_rows]
    column = Column.of(cells, [line for line, _ in item_rows])
    stated = [not is_blank(cells[position]) for _, cells in item_rows]
    return np.where(stated, parse_amounts(column, options.decimal, "reserve price", comma_delimited), np.nan)
