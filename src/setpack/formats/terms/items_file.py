"""The table that `--items` or `--reserves` names: a row for each item."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, quote, quote_all
from setpack.formats.notes import Notes
from setpack.formats.options import FilePath, ReadOptions
from setpack.formats.source import Source
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import are_currencies, currency_in, holds_amounts, rough_amounts
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.context import Context
from setpack.formats.tables.files import delimited, workbook
from setpack.formats.tables.files.sheet import Looks
from setpack.formats.tables.shapes import HEAD_ROWS
from setpack.formats.tables.table import Cell, Column, Row, column_name, gather, text_of, trimmed

# Each term of an item, and the field of `Instance` that holds it.
TERMS = {"quantity": "quantities", "reserve": "reserves", "fallback": "fallbacks"}


def item_columns(
    path: FilePath, options: ReadOptions, notes: Notes, only_reserves: bool
) -> tuple[Column, dict[str, Column], bool]:
    """The items, the column of each term, and whether commas separate the cells."""
    source, delimiter, looks = Source(path, ReadOptions(encoding=options.encoding)), None, Looks()
    context = Context(options, source.notes)
    if source.workbook_kind:
        source.notes.unit = "row"

        def n_columns(rows: Iterator[Row]) -> int:
            return len((_header(list(islice(rows, HEAD_ROWS)), options, only_reserves) or (0, {}))[1])

        tests = (lambda rows: n_columns(rows) > 1, lambda rows: n_columns(rows) > 0)
        sheet = workbook.chosen_sheet(workbook.sheets_of(source), None, "save it as a file of its own", *tests)
        rows = workbook.shown_rows(sheet, looks, context)
    else:
        delimiter = delimited.find_delimiter(source)
        rows = delimited.rows_of(source, delimiter, context)
    head = list(islice(rows, HEAD_ROWS))
    if (found := _header(head, options, only_reserves)) is None:
        if only_reserves:
            raise InputError("a table of reserve prices needs the headings 'item' and 'reserve'")
        raise InputError("a table of items needs the heading 'item', and any of 'quantity', 'reserve' and 'fallback'")
    position, roles = found
    context.set_aside(head[:position], "above the headings")
    headings = trimmed(head[position][1])
    *columns, beyond = gather(chain(head[position + 1 :], rows), len(headings))
    if delimiter and (row := first(~beyond.blanks())) is not None:
        raise InputError("the row has more cells than there are headings", line=int(beyond.lines[row]))
    terms = _without_total({role: columns[at] for role, at in roles.items()}, source.notes)
    for role, column in terms.items():
        refuse_unsound(column, "item" if role == "items" else role)
    if only_reserves:
        stated = ~terms["reserve"].blanks()
        terms = {role: column.take(stated) for role, column in terms.items()}
    _note_columns(headings, columns, roles, source.notes)
    workbook.doubt_looks(looks, context)
    notes.use(f"file {source.path.name}", f"{'reserve prices' if only_reserves else 'items'}, SHA-256 {source.sha256}")
    notes.include(source.notes, source.path.name)
    return terms.pop("items"), terms, delimiter == ","


def _header(head: list[Row], options: ReadOptions, only_reserves: bool) -> tuple[int, dict[str, int]] | None:
    """The header's position, and its columns. A table with bidders or ids holds bids."""
    for position, (_, cells) in enumerate(head):
        roles, terms = vocabulary.roles_in(cells[:500], {}), hints.item_terms_in(cells[:500], options.buy)
        if "items" in roles and roles["items"][0] > 0 and vocabulary.is_faint(cells[roles["items"][0]], {}):
            del roles["items"]  # `Blocks` beside `Band` counts them
        if terms and not roles.keys() - terms.keys() and 0 not in terms.values():
            roles["items"] = [0]
        if only_reserves and roles.keys() == {"items", "price"}:
            terms.setdefault("reserve", roles["price"][0])
        if only_reserves and "items" in roles and "reserve" in terms:
            return position, {"items": roles["items"][0], "reserve": terms["reserve"]}
        holds_bids = "price" in roles and roles.keys() & {"bidder", "id"}
        is_title = not terms and any(len(trimmed(below)) > len(trimmed(cells)) for _, below in head[position + 1 :])
        if not only_reserves and "items" in roles and not holds_bids and not is_title:
            return position, {"items": roles["items"][0], **terms}
    return None


def _without_total(columns: dict[str, Column], notes: Notes) -> dict[str, Column]:
    """A last row named `Total` whose figures add up those above."""
    items, figures = columns["items"], [rough_amounts(column) for role, column in columns.items() if role != "items"]
    if len(items.codes) < 2 or not figures or not vocabulary.is_total(items.cell(-1)):
        return columns
    if not all(np.isnan(values[-1]) or np.isclose(values[-1], np.nansum(values[:-1])) for values in figures):
        return columns
    notes.leave_out_lines(items.lines[-1:].tolist(), "a total")
    return {role: column.take(np.arange(len(items.codes) - 1)) for role, column in columns.items()}


def _note_columns(headings: list[Cell], columns: list[Column], roles: dict[str, int], notes: Notes) -> None:
    """A description is harmless. Figures or a status may have been meant to count."""
    by_position, doubtful = {at: role for role, at in roles.items()}, []
    for at, (heading, column) in enumerate(zip(headings, columns, strict=True)):
        if at in by_position:
            notes.note_term(by_position[at], text_of(heading))
            notes.use(
                column_name(heading, at), "item" if by_position[at] == "items" else f"each item's {by_position[at]}"
            )
        elif are_currencies(column):
            notes.use(column_name(heading, at), "currency")
            notes.note_currencies(currency_in(text_of(cell).upper()) for cell in column.cells)
        elif not column.blanks().all():
            notes.leave_out(column_name(heading, at), "its role is not known")
            if holds_amounts(column) or hints.is_state(heading):
                doubtful.append(text_of(heading))
    if doubtful:
        known = " and ".join(map(quote, TERMS)).replace(" and", ",", 1)
        notes.doubt(f"these columns are ignored: {quote_all(doubtful)}; --items reads {known}")
