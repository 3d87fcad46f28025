"""The rows of a body that hold bids, by a layout."""

import re
from collections.abc import Collection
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

NOTE, OF_A_BID = "a note, with no price and no items", ("price", "rate", "item", "items", "mark")
_DITTO = re.compile(r"\"|''|[〃”″]|-\"-|ditto|idem|do\.|same(?: as above)?|as above", re.IGNORECASE)
_MOST_ASIDES = 1000


def bid_rows(placed: Placed, context: Context) -> Placed:
    if not context.are_literal:
        placed = _without(placed, repeated_headings(placed.body), "the headings again", context)
        placed = _without(placed, named_rows(placed.body, context.layout.not_bids), "the layout says so", context)
        placed = _filled_down(placed, context)
        is_note = placed.lacks(*OF_A_BID, *context.layout.each)
        for row in np.flatnonzero(is_note)[:_MOST_ASIDES].tolist():
            context.asides.append(Aside(context.place(placed.body.numbers[row]), placed.body.row_text(row)))
        placed = _without(placed, is_note, NOTE, context)
    for at, values in condition_columns(placed.body.headings, context).items():
        column, heading = placed.body.columns[at], placed.body.text(at)
        refuse_unsound(column, heading)
        context.notes.use(placed.body.part(at), "chooses the bids, by --where")
        column = _filled(column, column.blanks(), _carries_on(placed))
        kept = meets(column, heading, values, context)
        why = f"{quote(heading)} is {quote_all(column.as_text().take(~kept).cells)}"
        placed = _without(placed, ~kept, why, context)
    return placed


def repeated_headings(body: Body) -> Flags:
    """The rows that are just like the header, or like a row above it, as on each page of a printed table."""
    found = []
    for _, cells in body.above[-10:]:
        filled = [(column, cell) for column, cell in zip(body.columns, cells, strict=False) if not is_blank(cell)]
        if len(filled) > 1 and filled[-1][1] in filled[-1][0].cells:
            found.append(~body.any_of(~column.holds(cell) for column, cell in filled))
    return body.any_of(found)


def named_rows(body: Body, names: Collection[str | int]) -> Flags:
    texts = {text_of(name) for name in names if isinstance(name, str)}
    numbers = [name for name in names if isinstance(name, int)]
    by_number = np.isin(body.numbers, numbers) | np.isin(body.numbers % LINES_PER_TABLE, numbers)
    return by_number | body.any_of(column.says(texts) for column in body.columns if texts)


def gaps_in(column: Column) -> Flags:
    """The empty cells, and those that say "as above"."""
    if column.joined is not None and not _DITTO.search(column.joined):
        return column.blanks()
    return column.blanks() | column.where(lambda cell: _DITTO.fullmatch(text_of(cell)))


def rows_to_fill(placed: Placed, at: int) -> Flags:
    """A row with no price carries on the bid above it, and takes no name, unless it has an id of its own."""
    role = placed.roles.get(at)
    wanted = ~placed.lacks("price", "rate", *["id"] * (role == "bidder"))
    return (wanted | (role is None and not placed.groups)) & gaps_in(placed.body.columns[at])


def are_headings(body: Body, at: int) -> Flags:
    """The rows in which a name stands alone, above the rows that it is for."""
    others = (~column.blanks() for other, column in enumerate(body.columns) if other != at)
    return ~body.any_of(others) & np.append(gaps_in(body.columns[at])[1:], False)


def _filled_down(placed: Placed, context: Context) -> Placed:
    body, columns = placed.body, list(placed.body.columns)
    for at in (positions := list(map(body.find, context.layout.fill_down))):
        columns[at] = _filled(columns[at], gaps_in(columns[at]), wanted := rows_to_fill(placed, at))
        if wanted.any():
            places = context.notes.places(body.numbers[wanted].tolist())
            context.notes.use(places, f"{quote(body.text(at))} is taken from the row above")
    placed = replace(placed, body=replace(body, columns=columns)) if positions else placed
    is_heading = body.any_of(are_headings(body, at) for at in positions)
    return _without(placed, is_heading, "a heading for the rows below it", context)


def _filled(column: Column, gaps: Flags, rows: Flags) -> Column:
    """These `rows` take the cell of the nearest row above that has no gap."""
    positions = np.arange(len(gaps))
    sources = np.where(rows & gaps, np.maximum.accumulate(np.where(gaps, 0, positions)), positions)
    return replace(column.take(sources), lines=column.lines)


def _carries_on(placed: Placed) -> Flags:
    """The further rows of a bid."""
    repeats = ((np.diff(ids.codes, prepend=-1) == 0) & ~ids.blanks() for ids in placed.of("id"))
    return placed.lacks("price", "rate") | placed.body.any_of(repeats)


def _without(placed: Placed, rows: Flags, why: str, context: Context) -> Placed:
    by_reason: dict[str, list[int]] = {}
    for number in placed.body.numbers[rows].tolist():
        by_reason.setdefault(context.reasons.get(number, why), []).append(number)
    for reason, numbers in by_reason.items():
        if placed.body.is_transposed:
            context.notes.leave_out(f"column {', '.join(column_letters(number - 1) for number in numbers)}", reason)
        else:
            context.notes.leave_out_lines(numbers, reason)
    return placed.take(~rows)
