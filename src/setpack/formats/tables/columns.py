"""The columns under a header, without the rows that are not bids."""

from collections.abc import Iterator

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import caution, first, quote
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.amounts import holds_amounts
from setpack.formats.tables.cells.marks import mark_of, not_a_mark
from setpack.formats.tables.grid import Column, Row, gather, text_of
from setpack.formats.tables.header import Header
from setpack.support.arrays import Flags


def columns_of(header: Header, rows: Iterator[Row]) -> dict[str, Column]:
    """The column of each role that the table fills. There is always one of `price` and one of `items`."""
    positions = sorted({0, *header.roles.values(), *header.spread, *header.rivals, len(header.cells)})
    found = dict(zip(positions, gather(rows, positions), strict=True))
    if (is_other := _are_not_bids(header, found)).any():
        found = {position: column.take(~is_other) for position, column in found.items()}
    overflow = found[len(header.cells)]
    if (row := first(~overflow.blanks())) is not None:
        cause = "is beyond the last heading; a cell that holds the delimiter needs quotes around it"
        raise InputError(f"{quote(text_of(overflow.cell(row)))} {cause}", line=int(overflow.lines[row]))
    if any(holds_amounts(found[position]) for position in header.rivals):
        raise header.lacks("price")
    columns = {role: found[position] for role, position in header.roles.items()}
    read_as_items: list[int] = []
    if header.spread:
        columns["items"], read_as_items = _collected(header, [found[position] for position in header.spread])
    _caution_of_ignored(header, [at for at in header.unknown if at not in read_as_items])
    return columns


def _caution_of_ignored(header: Header, positions: list[int]) -> None:
    """Any of them may hold the bidders or a rule, and leaving those out changes winners and payments."""
    ignored = [header.cells[at] for at in positions if not (header.spread and vocabulary.is_total(header.cells[at]))]
    if ignored:
        remedy = "" if "bidder" in header.roles else "; every bid is its own bidder unless --bidder-column names them"
        price = quote(text_of(header.cells[header.roles["price"]]))
        caution(f"prices come from {price}, and these columns are ignored: {vocabulary.listed(ignored)}{remedy}")


def _are_not_bids(header: Header, found: dict[int, Column]) -> Flags:
    """Totals, notes in columns that are not read, and the header again, as where two files were joined."""
    is_other = np.logical_and.reduce([found[at].holds(header.cells[at]) for at in header.roles.values()])
    item_columns = [found[position] for position in header.spread or [header.roles["items"]]]
    may_be_total = np.logical_and.reduce([column.blanks() for column in item_columns])
    if may_be_total.any():
        is_other |= may_be_total & np.logical_and.reduce([found[at].blanks() for at in header.roles.values()])
    if header.spread and len(may_be_total):
        # Under columns of marks, a last row of totals counts the bids for each item.
        last_cells = [column.cell(-1) for column in item_columns]
        may_be_total[-1] |= all(map(mark_of, last_cells)) or any(mark_of(cell) is None for cell in last_cells)
    for column in found.values() if may_be_total.any() else ():
        labels = column.take(may_be_total)
        is_other[may_be_total] |= np.array(list(map(vocabulary.is_total, labels.cells)), np.bool_)[labels.codes]
    return is_other


def _collected(header: Header, spread: list[Column]) -> tuple[Column, list[int]]:
    """One column of bundles, and the positions that it came from: marks for each item, or `item 1`, `item 2`, …."""
    names = [text_of(header.cells[position]) for position in header.spread]
    are_marks = [all(mark_of(cell) is not None for cell in column.cells) for column in spread]
    numbered = [column for name, column in zip(names, spread, strict=True) if vocabulary.is_numbered_item(name)]
    bundles: list[list[str]] = [[] for _ in spread[0].codes]
    if all(are_marks) and bundles:
        for name, column in zip(names, spread, strict=True):
            for row in np.flatnonzero(np.array(list(map(mark_of, column.cells)), np.bool_)[column.codes]).tolist():
                bundles[row].append(name)
            if len(bundles) > 1 and all(map(mark_of, column.cells)):
                caution(f"the column {quote(name)} is read as an item that every bid asks for, so only one can win")
        used = header.spread
    elif numbered and _holds_names(numbered[0]):
        for column in numbered:
            for row in np.flatnonzero(~column.blanks()).tolist():
                bundles[row].append(text_of(column.cell(row)))
        used = [at for at in header.spread if vocabulary.is_numbered_item(header.cells[at])]
    elif len(spread) <= 2 * sum(are_marks) < 2 * len(spread):
        column = spread[are_marks.index(False)]
        code = [mark_of(cell) for cell in column.cells].index(None)
        raise not_a_mark(column.cells[code], column.line_of(code))
    else:
        raise header.lacks("items")
    return Column.of([tuple(bundle) or "" for bundle in bundles], spread[0].lines.tolist()), used


def _holds_names(first_items: Column) -> bool:
    """Every bid has a first item, so an empty cell or a 0 there speaks for marks or quantities."""
    marks = [mark_of(cell) for cell in first_items.cells]
    return False not in marks and None in marks
