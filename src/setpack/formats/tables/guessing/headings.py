"""Finding a table among a sheet's rows, and telling its shape."""

from collections.abc import Sequence

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.arithmetic import products_in
from setpack.formats.tables.cells.amounts import is_amount, is_answer, no_bids, rough_amounts
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.table import Cell, Column, Row, filled_texts, gather, is_named, trimmed
from setpack.formats.tables.vocabulary import is_price_row

TITLE_ROWS, WIDEST = 50, 500


def find_header(head: list[Row], flagged: dict[str, str], shape: str | None = None) -> int | None:
    """The first row that names a price and items; failing that, one that names a price among other headings."""
    rows = [cells[:WIDEST] for _, cells in head[:TITLE_ROWS]]
    named = [vocabulary.roles_in(cells, flagged) for cells in rows]
    has_bid = [any(vocabulary.may_be_price(cell, flagged) for cell in cells) for cells in rows]
    n_filled = [len(filled_texts(cells)) for cells in rows]
    tests = (
        lambda at: "items" in named[at] and ("price" in named[at] or has_bid[at]),
        lambda at: "price" in named[at] and n_filled[at] > 1 and (shape or not is_price_row(rows[at], flagged)),
        lambda at: "bidder" in named[at] and has_bid[at] and n_filled[at] > 2,
    )
    return next((at for test in tests for at in range(len(rows)) if test(at)), None)


def faint_header(head: list[Row], flagged: dict[str, str]) -> int | None:
    """A row that names the items or the bidders, and mentions a price."""
    for position, (_, cells) in enumerate(head[:TITLE_ROWS]):
        is_keyed = vocabulary.roles_in(cells[:WIDEST], flagged).keys() & {"items", "bidder"}
        if is_keyed and any(hints.mentions(cell, "price") for cell in cells[:WIDEST]):
            return position
    return None


def columns_in(rows: Sequence[Row]) -> list[Column]:
    """Of a few rows."""
    width = min(max(len(cells) for _, cells in rows), WIDEST)
    return gather(((line, cells[:width]) for line, cells in rows), width)[:-1]


def header_above(head: list[Row], row: int, figures: Sequence[int]) -> int | None:
    """The nearest row above with words over at least half of these columns of figures, and no figure."""
    for position in range(row - 1, -1, -1):
        texts = filled_texts([cell for at, cell in enumerate(head[position][1]) if at in figures])
        is_worded = 2 * sum(not is_answer(text) for text in texts) >= len(figures)
        if is_worded and not any(map(is_amount, texts)) and len(filled_texts(head[position][1])) > 2:
            return position
    return None


def header_by_arithmetic(head: list[Row]) -> int | None:
    """In any language, the words over a quantity, a rate and their product."""
    products = [each for each in products_in(columns_in(head)) if each.n_rows > 1]
    return header_above(head, products[0].first_row, products[0][:3]) if products else None


def grid_by_arithmetic(head: list[Row]) -> int | None:
    """In any language, the words over columns of like size that a row below adds up."""
    figures = np.column_stack([rough_amounts(column) for column in columns_in(head)])
    for start in np.flatnonzero((figures > 1).sum(axis=1) > 1)[:3].tolist():
        sums = np.nancumsum(figures[start:], axis=0)
        for is_sum, total in zip(np.abs(figures[start + 2 :] - sums[1:-1]) < 0.5, sums[1:-1], strict=True):
            summed = np.flatnonzero(is_sum & (total > 10 * (len(head) - start)))
            if len(summed) > 1 and total[summed].max() < 3 * total[summed].min():
                return header_above(head, start, summed.tolist())
    return None


def holds_prices(column: Column) -> bool:
    """Mostly amounts, so that a stray word among them is refused rather than costing a bidder its column."""
    return 0 < (~column.blanks() & ~no_bids(column)).sum() <= 2 * np.count_nonzero(~np.isnan(rough_amounts(column)))


def side_of(headings: list[Cell], key: int) -> range:
    """Prices stand to the right of the names, unless those come last."""
    width = len(trimmed(headings))
    return range(key + 1, width) if key + 1 < width else range(key)


def find_grid(head: list[Row], flagged: dict[str, str], is_told: bool = False) -> int | None:
    """The position of a row that names either items or bidders, and two or more columns of prices but no price."""
    for position, (_, row) in enumerate(head[: min(TITLE_ROWS, len(head) - 1)]):
        cells = row[:WIDEST]
        roles = vocabulary.roles_in(cells, flagged)
        if not roles.keys() & {"items", "bidder"} and (
            keys := vocabulary.route_in(cells) or hints.descriptions_in(cells)
        ):
            roles["items"] = keys
        has_price = any(
            vocabulary.is_sure_price(cell, flagged) or vocabulary.may_be_price(cell, flagged) for cell in cells
        )
        is_keyed = len(kinds := roles.keys() & {"items", "bidder"}) == 1 and not has_price and "id" not in roles
        if len(filled_texts(cells)) < 2 or not (is_told or is_keyed):
            continue
        if (
            is_told
            and 2 * len(filled_texts(cells)) <= max(len(filled_texts(below)) for _, below in head[position:]) > 3
        ):
            continue  # a title
        columns = gather(((line, below[: len(cells)]) for line, below in head[position + 1 :]), len(cells))
        repeats = [not columns[at].take(~columns[at].blanks()).is_unique for at in roles.get("bidder", [])]
        if repeats and all(repeats) and not is_told and any(hints.mentions(cell, "price") for cell in cells):
            continue  # a grid has one row for each bidder
        side = side_of(cells, roles[min(kinds)][0] if kinds else 0)
        priced = [columns[at] for at in side if is_named(cells[at]) and holds_prices(columns[at])]
        if len(priced) > (not is_told) and (is_told or any((rough_amounts(column) > 1).any() for column in priced)):
            return position
    return None


def grid_by_looks(head: list[Row], flagged: dict[str, str]) -> int | None:
    """A column of distinct names, and then several of amounts of like size."""
    if (position := find_grid(head, flagged, is_told=True)) is None or faint_header(head, flagged) is not None:
        return None
    names, *others = (column.take(column.lines > head[position][0]) for column in columns_in(head))
    sizes = [np.nanmedian(rough_amounts(column)) for column in others if holds_prices(column)][-2:]
    is_grid = len(sizes) > 1 and 1 < max(sizes) < 2 * min(sizes) and names.take(~names.blanks()).is_unique
    return position if is_grid and not any(map(is_amount, head[position][1])) else None


def likeliest_header(head: list[Row], flagged: dict[str, str]) -> Row:
    return max(
        head[:TITLE_ROWS],
        key=lambda row: (len(vocabulary.roles_in(row[1][:WIDEST], flagged)), len(filled_texts(row[1]))),
    )


def no_header(likeliest: Row, flagged: dict[str, str]) -> InputError:
    line, cells = likeliest
    roles = vocabulary.one_each(cells, vocabulary.roles_in(cells, flagged), flagged, line)
    label, *rest = filled_texts(cells[:WIDEST]) or [""]
    if roles and len(rest) > 1 and all(map(is_amount, rest)):
        return unsettled(
            f"no row is known to hold the prices of a matrix: pass --price-column {quote(label)} if this one does", line
        )
    if roles:
        return missing_column("items" if "price" in roles else "price", cells, line)
    return unsettled(
        "this is in no format that setpack knows, or it is a table without the headings 'price' and 'items' "
        f"(name others with --price-column and --items-column, or pass --shape grid for a price in each cell); "
        f"this row holds {vocabulary.listed(cells)}",
        line,
    )


def missing_column(role: str, headings: list[Cell], line: int | None, remedy: str = "") -> InputError:
    cause = f"no column is known to hold the {role}: name it with --{role}-column. The headings are "
    return unsettled(cause + vocabulary.listed(headings) + remedy, line)
