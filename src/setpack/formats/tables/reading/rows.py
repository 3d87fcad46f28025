"""The rows of a body that hold bids, by a layout."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from setpack.formats.messages import quote, quote_all
from setpack.formats.tables.body import LINES_PER_TABLE, Body
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.context import Aside, Context
from setpack.formats.tables.reading.conditions import condition_columns, meets
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.table import Column, column_letters, is_blank, text_of
from setpack.support.arrays import Flags

_DITTO = re.compile(r"\"|''|[〃”″]|-\"-|ditto|idem|do\.|same(?: as above)?|as above", re.IGNORECASE)
_MOST_ASIDES = 1000


def bid_rows(placed: Placed, context: Context) -> Placed:
    if not context.are_literal:
        placed = _without(placed, repeated_headings(placed.body), "the headings again", context)
        placed = _without(placed, named_rows(placed.body, context.layout.not_bids), "the layout says so", context)
        placed = _filled_down(placed, context)
        is_note = all_blank(placed, placed.everywhere("price", "rate", "item", "items", "mark"))
        is_note &= not context.layout.price
        for row in np.flatnonzero(is_note)[:_MOST_ASIDES].tolist():
            context.asides.append(Aside(context.place(placed.body.numbers[row]), row_text(placed.body, row)))
        placed = _without(placed, is_note, "a note, with no price and no items", context)
    for at, values in condition_columns(placed.body.headings, context).items():
        column, heading = placed.body.columns[at], text_of(placed.body.headings[at])
        refuse_unsound(column, heading)
        context.notes.use(placed.body.part(at), "chooses the bids, by --where")
        column = _filled(column, column.blanks(), _carries_on(placed))
        kept = meets(column, heading, values, context)
        placed = _without(
            placed, ~kept, f"{quote(heading)} is {quote_all(column.as_text().take(~kept).cells)}", context
        )
    return placed


def all_blank(placed: Placed, columns: Iterable[Column]) -> Flags:
    return np.logical_and.reduce([np.ones(len(placed.body.numbers), np.bool_), *(each.blanks() for each in columns)])


def row_text(body: Body, row: int) -> str:
    return ", ".join(filter(None, (text_of(column.cell(row)) for column in body.columns[:500])))


def repeated_headings(body: Body) -> Flags:
    """The rows that are just like the header, or like a row above it, as on each page of a printed table."""
    found = np.zeros(len(body.numbers), np.bool_)
    for _, cells in body.above[-10:]:
        filled = [(column, cell) for column, cell in zip(body.columns, cells, strict=False) if not is_blank(cell)]
        if len(filled) > 1 and filled[-1][1] in filled[-1][0].cells:
            found |= np.logical_and.reduce([column.holds(cell) for column, cell in filled])
    return found


def named_rows(body: Body, names: Iterable[str | int]) -> Flags:
    texts = {text_of(name) for name in names if isinstance(name, str)}
    numbers = [name for name in names if isinstance(name, int)]
    by_number = np.isin(body.numbers, numbers) | np.isin(body.numbers % LINES_PER_TABLE, numbers)
    return np.logical_or.reduce([by_number, *(column.says(texts) for column in body.columns if texts)])


def gaps_in(column: Column) -> Flags:
    """The empty cells, and those that say "as above"."""
    if column.joined is not None and not _DITTO.search(column.joined):
        return column.blanks()
    return column.blanks() | column.where(lambda cell: _DITTO.fullmatch(text_of(cell)))


def rows_to_fill(placed: Placed, at: int) -> Flags:
    """A row with no price carries on the bid above it, and takes no name, unless it has an id of its own."""
    role, wanted = placed.roles.get(at), ~all_blank(placed, placed.everywhere("price", "rate"))
    if role == "bidder":
        wanted |= ~all_blank(placed, placed.of("id"))
    elif role not in ("item", "items"):
        wanted |= not placed.groups
    return wanted & gaps_in(placed.body.columns[at])


def _filled_down(placed: Placed, context: Context) -> Placed:
    """A name that stands alone in its row, above the rows that it is for, is only their heading."""
    body, columns = placed.body, list(placed.body.columns)
    is_heading = np.zeros(len(body.numbers), np.bool_)
    for at in map(body.find, context.layout.fill_down):
        gaps, wanted = gaps_in(columns[at]), rows_to_fill(placed, at)
        is_heading |= all_blank(placed, body.columns[:at] + body.columns[at + 1 :]) & np.append(gaps[1:], False)
        columns[at] = _filled(columns[at], gaps, wanted)
        if wanted.any():
            taken = f"{quote(text_of(body.headings[at]))} is taken from the row above"
            context.notes.use(context.notes.places(body.numbers[wanted].tolist()), taken)
    return _without(
        placed.with_body(replace(body, columns=columns)), is_heading, "a heading for the rows below it", context
    )


def _filled(column: Column, gaps: Flags, rows: Flags) -> Column:
    """These `rows` take the cell of the nearest row above that has no gap."""
    positions = np.arange(len(gaps))
    sources = np.where(rows & gaps, np.maximum.accumulate(np.where(gaps, 0, positions)), positions)
    return replace(column.take(sources), lines=column.lines)


def _carries_on(placed: Placed) -> Flags:
    """The further rows of a bid."""
    carries_on = all_blank(placed, placed.everywhere("price", "rate"))
    for ids in placed.of("id"):
        carries_on |= (np.diff(ids.codes, prepend=-1) == 0) & ~ids.blanks()
    return carries_on


def _without(placed: Placed, rows: Flags, why: str, context: Context) -> Placed:
    if not rows.any():
        return placed
    by_reason: dict[str, list[int]] = {}
    for number in placed.body.numbers[rows].tolist():
        by_reason.setdefault(context.reasons.get(number, why), []).append(number)
    for reason, numbers in by_reason.items():
        if placed.body.is_transposed:
            context.notes.leave_out(f"column {', '.join(column_letters(number - 1) for number in numbers)}", reason)
        else:
            context.notes.leave_out_lines(numbers, reason)
    return placed.with_body(placed.body.take(~rows))
