"""Finding the table among a sheet's rows, and telling its shape."""

from collections.abc import Iterator
from itertools import chain, islice

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.messages import quote
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.amounts import holds_amounts, is_amount
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.context import Context
from setpack.formats.tables.draft import Draft
from setpack.formats.tables.routes import with_lanes
from setpack.formats.tables.rows.header import Header, missing_column
from setpack.formats.tables.rows.reader import read_rows
from setpack.formats.tables.table import Cell, Column, Row, filled_texts, is_blank
from setpack.formats.tables.vocabulary import is_price_row

HEAD_ROWS = 50
_WIDEST_HEADER = 500


def read_table(rows: Iterator[Row], context: Context) -> Instance:
    return _draft(rows, context).to_instance(context)


def _draft(rows: Iterator[Row], context: Context) -> Draft:
    shape, flagged = context.options.shape, vocabulary.flagged_names(context.options)
    rows = with_lanes(list(islice(rows, HEAD_ROWS)), rows, context)
    head = list(islice(rows, HEAD_ROWS))
    if not head:
        raise InputError("the table is empty")
    position = find_header(head, flagged, shape)
    if position is not None and _is_last_row_of_matrix(head, head[position][0], flagged):
        position = None
    if position is None or not any(
        vocabulary.is_sure_price(cell, flagged) for cell in head[position][1][:_WIDEST_HEADER]
    ):
        from setpack.formats.tables.grid.layout import find_grid
        from setpack.formats.tables.grid.reader import read_grid
        from setpack.formats.tables.matrix import read_matrix

        head += rows  # `item, …, Total` may just as well head a matrix or a grid
        if position is None and any(_is_last_row_of_matrix(head, line, flagged) for line, _ in head[-2:]):
            head = [(line, [*cells[-1:], *cells[:-1]]) for line, cells in head]
        grid = find_grid(head, context) if shape in (None, "grid") else None
        below = head if grid is None else head[grid:]
        has_prices = any(is_price_row(cells, flagged, surely=(position, grid) != (None, None)) for _, cells in below)
        if shape == "matrix" or (shape is None and (has_prices or (grid is not None and _is_matrix(below, flagged)))):
            return read_matrix(head, context)
        if grid is not None:
            return read_grid(head, grid, context)
    if shape == "grid":
        raise InputError("no row heads a column of names and columns of prices, as a grid needs")
    if position is None:
        raise _no_header(head[:HEAD_ROWS], flagged)
    header = Header.of(head[position], head[position + 1 : position + HEAD_ROWS], flagged)
    _note_titles(head[:position], header, context)
    return read_rows(header, chain(head[position + 1 :], rows), context)


def _is_matrix(rows: list[Row], flagged: dict[str, str]) -> bool:
    """A row such as `Total` or `Profit` holds a matrix's prices, unless it adds up the prices of a grid."""
    prices = [cells for _, cells in rows if is_price_row(cells, flagged)]
    others = [cell for _, cells in rows[1:] if not is_price_row(cells, flagged) for cell in cells[1:]]
    is_total = all(vocabulary.is_total(filled_texts(cells)[0]) for cells in prices)
    return bool(prices) and (
        not is_total or 2 * sum(mark_of(cell) is None for cell in others) < sum(map(bool, map(mark_of, others)))
    )


def _note_titles(titles: list[Row], header: Header, context: Context) -> None:
    context.set_aside(titles, "above the headings")
    for line, cells in titles:
        price = cells[header.roles["price"] : header.roles["price"] + 1]
        if len(texts := filled_texts(cells)) > 1 and holds_amounts(Column.of(price, [line] * len(price))):
            context.doubt_row(
                line, ", ".join(texts), "is above the headings and is not read, though it holds an amount"
            )


def find_header(head: list[Row], flagged: dict[str, str], shape: str | None = None) -> int | None:
    """The first row that names a price and items; failing that, one that names a price among other headings."""
    if shape in ("matrix", "grid"):
        return None
    named = [vocabulary.roles_in(cells[:_WIDEST_HEADER], flagged) for _, cells in head]
    for position, (roles, (_, cells)) in enumerate(zip(named, head, strict=True)):
        if "items" in roles and ("price" in roles or _has_bid(cells, flagged)):
            return position
    for position, (roles, row) in enumerate(zip(named, head, strict=True)):
        if "price" in roles and _filled(row) > 1 and (shape or not is_price_row(row[1], flagged)):
            return position
    for position, (roles, (_, cells)) in enumerate(zip(named, head, strict=True)):
        if "bidder" in roles and _has_bid(cells, flagged) and len(filled_texts(cells)) > 2:
            return position
    return None


def _has_bid(cells: list[Cell], flagged: dict[str, str]) -> bool:
    return any(vocabulary.may_be_price(cell, flagged) for cell in cells[:_WIDEST_HEADER])


def _is_last_row_of_matrix(rows: list[Row], line: int, flagged: dict[str, str]) -> bool:
    """Prices and then their name, under a row as wide: a matrix with its names on the right, and not a header."""
    position = [row[0] for row in rows].index(line)
    cells = rows[position][1]
    is_prices = is_price_row([*cells[-1:], *cells[:-1]], flagged, surely=True) and not is_price_row(cells, flagged)
    above = rows[position - 1][1] if position else []
    return is_prices and len(above) == len(cells) and not is_blank(above[-1])


def _filled(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row[1])


def _no_header(head: list[Row], flagged: dict[str, str]) -> InputError:
    likeliest = max(head, key=lambda row: (len(vocabulary.roles_in(row[1], flagged)), _filled(row)))
    roles = vocabulary.one_each(likeliest[1], flagged, likeliest[0])
    label, *rest = filled_texts(likeliest[1][:_WIDEST_HEADER]) or [""]
    if roles and len(rest) > 1 and all(map(is_amount, rest)):
        cause = f"no row is known to hold the prices of a matrix: pass --price-column {quote(label)} if this one does"
        return InputError(cause, line=likeliest[0])
    if roles:
        return missing_column("items" if "price" in roles else "price", likeliest)
    return InputError(
        "this is in no format that setpack knows, or it is a table without the headings 'price' and 'items' "
        f"(name others with --price-column and --items-column, or pass --shape grid for a price in each cell); "
        f"this row holds {vocabulary.listed(likeliest[1])}",
        line=likeliest[0],
    )
