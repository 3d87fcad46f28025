"""A table beside the bids, with a row for each item or for each bidder: from a file, a frame or a mapping."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain, islice
from numbers import Real
from typing import Any, cast

import numpy as np

from setpack.errors import InputError, unknown_name
from setpack.formats.frame_rows import FrameTable
from setpack.formats.messages import by_rows, first, first_repeat, naming, quote, quote_all
from setpack.formats.notes import Notes
from setpack.formats.options import ReadOptions, is_file, is_frame, path_of
from setpack.formats.source import Source
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import (
    are_currencies,
    currencies_of,
    currency_in,
    holds_amounts,
    parse_amounts,
    rough_amounts,
)
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.context import Context
from setpack.formats.tables.files import delimited, workbook
from setpack.formats.tables.files.sheet import Looks
from setpack.formats.tables.guessing.headings import TITLE_ROWS
from setpack.formats.tables.table import Cell, Column, Row, column_name, gather, is_missing, is_named, text_of, trimmed
from setpack.support.arrays import Floats

# From a table's first rows: the header's position, and the position of each role's column. The names come first.
FindHeader = Callable[[list[Row]], tuple[int, dict[str, int]] | None]


@dataclass(frozen=True)
class SideTable:
    """`terms` are the columns that have a role, and `others` are the rest, by their headings.

    `known` are the terms that such a table may have. Without any, it has no attributes either.
    """

    known: Sequence[str]
    names: Column
    terms: dict[str, Column]
    others: dict[str, Column]
    given: Any = None  # the file or the frame
    name: str | None = None
    comma_delimited: bool = False


def is_table(given: Any) -> bool:
    return is_file(given) or is_frame(given)


@contextmanager
def placed(given: Any) -> Iterator[None]:
    """Name the table in refusals. A mapping has no name and no lines."""
    if is_frame(given):
        with naming("the given frame"), by_rows():
            yield
        return
    try:
        yield
    except InputError as error:
        path = path_of(given) or ("the given file" if is_file(given) else None)
        raise InputError(error.cause, error.path or path, error.line if path else None) from None


def _file_rows(source: Source, find: FindHeader, looks: Looks, context: Context) -> tuple[Iterator[Row], str | None]:
    """With the delimiter, if there is one."""
    if not source.workbook_kind:
        delimiter = delimited.find_delimiter(source)
        return delimited.rows_of(source, delimiter, context), delimiter
    source.notes.unit = "row"

    def n_roles(rows: Iterator[Row]) -> int:
        return len((find(list(islice(rows, TITLE_ROWS))) or (0, {}))[1])

    tests = (lambda rows: n_roles(rows) > 1, lambda rows: n_roles(rows) > 0)
    sheet = workbook.chosen_sheet(workbook.sheets_of(source), None, "save it as a file of its own", *tests)
    return workbook.shown_rows(sheet, looks, context), None


def _frame_rows(frame: Any, key: str, find: FindHeader) -> Iterator[Row]:
    """An index with no name holds the names, unless a column does."""
    table = FrameTable.of(frame)
    if table.n_of_index:
        has_names = any(frame.index.names) or key in vocabulary.roles_in(table.headings, {})
    else:
        has_names = find(list(islice(table.rows(), 1))) is not None
    return (table if has_names or frame.index.nlevels > 1 else FrameTable.of(frame.rename_axis(key))).rows()


def from_table(
    given: Any,
    kind: str,
    find: FindHeader,
    needs: str,
    options: ReadOptions,
    notes: Notes,
    known: Sequence[str] = (),
) -> SideTable:
    """From a file or a frame. `kind` is what it holds, and `needs` is the refusal of a table that has no header."""
    looks, delimiter = Looks(), cast(str | None, ",")
    if is_frame(given):
        name, context = f"the frame of {kind}", Context(options, Notes("row"))
        rows = _frame_rows(given, "bidder" if kind == "bidders" else "items", find)
    else:
        source = Source(given, ReadOptions(encoding=options.encoding))
        name, context = source.path.name, Context(options, source.notes)
        rows, delimiter = _file_rows(source, find, looks, context)
        notes.use(f"file {name}", f"{kind}, SHA-256 {source.sha256}")
    head = list(islice(rows, TITLE_ROWS))
    if (found := find(head)) is None:
        raise InputError(needs)
    position, roles = found
    context.set_aside(head[:position], "above the headings")
    headings = trimmed(head[position][1])
    *columns, beyond = gather(chain(head[position + 1 :], rows), len(headings))
    if delimiter and (row := first(~beyond.blanks())) is not None:
        raise InputError("the row has more cells than there are headings", line=int(beyond.lines[row]))
    columns = _without_total(columns, list(roles.values()), context.notes)
    for role, at in roles.items():
        refuse_unsound(columns[at], role)
    others = _other_columns(headings, columns, roles, context.notes, bool(known))
    workbook.doubt_looks(looks, context)
    notes.include(context.notes, name)
    (_, names), *terms = ((role, columns[at]) for role, at in roles.items())
    return SideTable(known, names.as_text(), dict(terms), others, given, name, delimiter == ",")


def is_title(head: list[Row], position: int) -> bool:
    """Whether a row below is wider."""
    return any(len(trimmed(below)) > len(trimmed(head[position][1])) for _, below in head[position + 1 :])


def _without_total(columns: list[Column], roles: list[int], notes: Notes) -> list[Column]:
    """A last row named `Total` whose figures add up those above."""
    names, figures = columns[roles[0]], [rough_amounts(columns[at]) for at in roles[1:]]
    if len(names.codes) < 2 or not figures or not vocabulary.is_total(names.cell(-1)):
        return columns
    if not all(np.isnan(values[-1]) or np.isclose(values[-1], np.nansum(values[:-1])) for values in figures):
        return columns
    notes.leave_out_lines(names.lines[-1:].tolist(), "a total")
    return [column.take(np.arange(len(names.codes) - 1)) for column in columns]


def _other_columns(
    headings: list[Cell], columns: list[Column], roles: dict[str, int], notes: Notes, has_attributes: bool
) -> dict[str, Column]:
    """The attributes. The use of every column is noted."""
    by_position, kind, doubtful = {at: role for role, at in roles.items()}, next(iter(roles)), []
    others: dict[str, Column] = {}
    for at, (heading, column) in enumerate(zip(headings, columns, strict=True)):
        part, text = column_name(heading, at), text_of(heading)
        if at in by_position:
            notes.note_term(by_position[at], text)
            notes.use(part, kind if by_position[at] == kind else f"each {kind}'s {by_position[at]}")
        elif are_currencies(column):
            notes.use(part, "currency")
            notes.note_currencies(currency_in(text_of(cell).upper()) for cell in column.cells)
        elif has_attributes and is_named(heading) and text not in others:
            notes.use(part, f"an attribute of each {kind}")
            others[text] = column
        elif not column.blanks().all():
            notes.leave_out(part, "its role is not known")
            doubtful += [text] * (text in others or holds_amounts(column) or hints.is_state(heading))
    if doubtful:
        notes.doubt(f"these columns are ignored: {quote_all(doubtful)}")
    return others


def from_mapping(given: Any, what: str, terms: Sequence[str]) -> SideTable:
    """From each name to a mapping of its terms and attributes, or to the first of `terms` alone."""
    if not hasattr(given, "items"):
        raise InputError(f"{what}s must map each {what} to its {terms[0]} or its terms, or be a table")
    rows = [row if hasattr(row, "keys") else {terms[0]: row} for _, row in given.items()]
    keys = dict.fromkeys(key for row in rows for key in row.keys())  # noqa: SIM118
    for key in (key for key in keys if key not in terms and resembles(str(key), terms)):
        raise unknown_name(f"term of {'an' if what == 'item' else 'a'} {what}", str(key), terms)
    lines = range(len(rows))
    names = Column.of(["" if is_missing(name) else str(name) for name, _ in given.items()], lines).as_text()
    columns = {str(key): Column.of([_cell(row.get(key)) for row in rows], lines) for key in keys}
    return SideTable(terms, names, {term: columns.pop(term) for term in terms if term in columns}, columns)


def resembles(heading: str, terms: Sequence[str]) -> bool:
    return bool(get_close_matches(heading[:200].casefold(), terms, cutoff=0.85))  # not "quality"


def _cell(value: Any) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool):
        return "" if is_missing(value) or value == math.inf else float(value)
    return "" if is_missing(value) else str(value)


def amounts_of(table: SideTable, term: str, what: str, options: ReadOptions, notes: Notes) -> Floats:
    """Money that cannot be negative, with NaN for an empty cell. `what` is like "reserve price of item"."""
    is_stated = ~table.terms[term].blanks()
    stated, amounts = table.terms[term].take(is_stated), np.full(len(is_stated), np.nan)
    amounts[is_stated] = parse_amounts(stated, options.decimal, what.partition(" of ")[0], table.comma_delimited)
    notes.note_currencies(currencies_of(stated), table.name or "the given prices")
    if (row := first(amounts < 0)) is not None:
        raise InputError(f"the {what} {quote(table.names.cell(row))} is negative", line=int(table.names.lines[row]))
    return amounts


def check_names(names: Column, kind: str, repeat: str = "is listed twice") -> None:
    if "" in names.cells:
        raise InputError(f"the {kind}'s name is missing", line=names.line_of(names.cells.index("")))
    if (row := first_repeat(names.codes)) is not None:
        raise InputError(f"{kind} {quote(names.cell(row))} {repeat}", line=int(names.lines[row]))
