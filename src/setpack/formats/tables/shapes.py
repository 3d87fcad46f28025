"""Finding the table among a sheet's rows, and telling its shape."""

from collections.abc import Iterator
from itertools import chain, islice

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.options import ReadOptions
from setpack.formats.tables import vocabulary
from setpack.formats.tables.by_rows import read_rows
from setpack.formats.tables.grid import Row, is_blank
from setpack.formats.tables.header import Header, missing_column
from setpack.formats.tables.matrix import is_price_row, read_matrix

HEAD_ROWS = 50
_WIDEST_HEADER = 500


def read_table(rows: Iterator[Row], options: ReadOptions, comma_delimited: bool = False) -> Instance:
    flagged = vocabulary.flagged_names(options)
    head = list(islice(rows, HEAD_ROWS))
    if not head:
        raise InputError("the table is empty")
    position = find_header(head, flagged, options.shape)
    header = None if position is None else Header.of(head[position], flagged)
    if header is not None and _is_last_row_of_matrix(head, header.line, flagged):
        header = None
    if header is None or header.price_is_unsure:  # `item, …, Total` may just as well head a matrix
        head += rows
        if header is None and any(_is_last_row_of_matrix(head, line, flagged) for line, _ in head[-2:]):
            head = [(line, [*cells[-1:], *cells[:-1]]) for line, cells in head]
        has_prices = any(is_price_row(cells, flagged, surely=header is not None) for _, cells in head)
        if options.shape == "matrix" or (options.shape is None and has_prices):
            return read_matrix(head, options, comma_delimited).to_instance(options)
    if header is None:
        raise _no_header(head[:HEAD_ROWS], flagged)
    body = chain((row for row in head if row[0] > header.line), rows)
    return read_rows(header, body, options, comma_delimited).to_instance(options)


def find_header(head: list[Row], flagged: dict[str, str], shape: str | None = None) -> int | None:
    """The first row that names a price and items; failing that, one that names a price among other headings."""
    if shape == "matrix":
        return None
    named = [vocabulary.roles_in(cells[:_WIDEST_HEADER], flagged) for _, cells in head]
    for position, (roles, (_, cells)) in enumerate(zip(named, head, strict=True)):
        if "items" in roles and ("price" in roles or any(map(vocabulary.may_be_price, cells[:_WIDEST_HEADER]))):
            return position
    for position, (roles, row) in enumerate(zip(named, head, strict=True)):
        if "price" in roles and _filled(row) > 1 and (shape or not is_price_row(row[1], flagged)):
            return position
    return None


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
    if roles:
        return missing_column("items" if "price" in roles else "price", likeliest)
    return InputError(
        "this is in no format that setpack knows, or it is a table without the headings 'price' and 'items' "
        f"(name others with --price-column and --items-column); it begins {vocabulary.listed(head[0][1])}",
        line=head[0][0],
    )
