"""A table's cells under its headings, column by column."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, zip_longest

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import nearest, quote
from setpack.formats.tables.layout import Layout, unsettled
from setpack.formats.tables.table import (
    Cell,
    Column,
    Row,
    column_letters,
    filled_texts,
    gather,
    is_blank,
    is_named,
    text_of,
    trimmed,
)
from setpack.support.arrays import Flags, Longs

HEAD_ROWS = 200
# Among several tables, the lines of each begin at a multiple of this.
LINES_PER_TABLE = 10**14
_RANGE = re.compile(r"([A-Z]{1,3})(\d*):([A-Z]{0,3})(\d*)")
_BY_PLACE = re.compile(r"(?:column [A-Z]{1,3}|row \d+)")


class Table:
    """A sheet or a file. Its rows are gone through once, unless `rows` is asked for first."""

    def __init__(self, rows: Iterator[Row], name: str = "") -> None:
        self.name, self.head, self._rest = name, list(islice(rows, HEAD_ROWS)), rows

    @cached_property
    def rows(self) -> list[Row]:
        self._rest = rest = list(self._rest)  # type: ignore[assignment]
        return self.head + rest

    def __iter__(self) -> Iterator[Row]:
        return chain(self.head, self._rest)


@dataclass(frozen=True)
class Body:
    """`places` and `numbers` say where in the sheet each column and each row is. `above` ends with the headings."""

    headings: list[Cell]
    columns: list[Column]
    places: Sequence[int]
    numbers: Longs
    above: list[Row]
    beyond: Column
    is_transposed: bool = False
    tables: Column | None = None  # for each row, the name of its sheet or file

    @property
    def line(self) -> int | None:
        return self.above[-1][0] if self.above and not self.is_transposed else None

    def take(self, rows: Flags | Longs) -> "Body":
        columns, tables = [column.take(rows) for column in self.columns], self.tables and self.tables.take(rows)
        return replace(self, columns=columns, numbers=self.numbers[rows], tables=tables)

    def any_of(self, flags: Iterable[Flags]) -> Flags:
        return np.logical_or.reduce([np.zeros(len(self.numbers), np.bool_), *flags])

    def text(self, at: int) -> str:
        return text_of(self.headings[at])

    def row_text(self, row: int) -> str:
        return ", ".join(filled_texts([column.cell(row) for column in self.columns[:500]]))

    def place(self, at: int) -> str:
        return f"row {self.places[at]}" if self.is_transposed else f"column {column_letters(self.places[at])}"

    def part(self, at: int) -> str:
        """As the account names a column."""
        kind = "row" if self.is_transposed else "column"
        return f"{kind} {quote(self.text(at))}" if is_named(self.headings[at]) else self.place(at)

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for at, heading in enumerate(self.headings):
            found.setdefault(text_of(heading).casefold(), []).append(at)
        return found

    def key(self, at: int) -> str:
        """As a layout names a column."""
        text = text_of(self.headings[at])
        return text if is_named(text) and len(self._positions[text.casefold()]) == 1 else self.place(at)

    def find(self, key: str) -> int:
        found = self._positions.get(text_of(key).casefold(), [])
        if len(found) != 1 and _BY_PLACE.fullmatch(key):
            found = [at for at in range(len(self.columns)) if self.place(at) == key]
        if len(found) == 1:
            return found[0]
        if found:
            raise unsettled(f"several columns are headed {quote(key)}; name one as {self.place(found[0])!r}", self.line)
        known = {text_of(heading) for heading in self.headings} - {""}
        raise InputError(f"the layout names {quote(key)}, which is no heading{nearest(key, known)}", line=self.line)


def body_of(tables: Sequence[Table], layout: Layout) -> Body:
    """Several tables are put one under another, column by heading."""
    first, *others = bodies = [_cut(table, layout) for table in tables]
    if not others and layout.bidders_in not in ("sheets", "files"):
        return first
    keys, parts = [first.key(at) for at in range(len(first.columns))], []
    for number, (table, body) in enumerate(zip(tables, bodies, strict=True), 1):
        own = {body.key(at).casefold(): column for at, column in enumerate(body.columns)}
        extra = [key for key in own.keys() - set(map(str.casefold, keys)) if not own[key].blanks().all()]
        if extra or (layout.has_groups and body.above != first.above):
            raise unsettled(f"{quote(table.name)} has other headings than {quote(tables[0].name)}")
        lines, blank = body.numbers + number * LINES_PER_TABLE, Column.of([""] * len(body.numbers), body.numbers)
        columns = [*(own.get(key.casefold(), blank) for key in keys), body.beyond, replace(blank, cells=[table.name])]
        parts.append([replace(column, lines=lines) for column in columns])
    *columns, beyond, names = map(Column.stacked, zip(*parts, strict=True))
    above = [(n * LINES_PER_TABLE + line, row) for n, body in enumerate(bodies, 1) for line, row in body.above]
    return Body(first.headings, columns, first.places, names.lines, above, beyond, tables=names)


def located(text: str, tables: Sequence[Table]) -> str:
    """With the lines of several tables spelt as a spreadsheet does, like `North!7`."""

    def spelt(found: re.Match[str]) -> str:
        number, line = divmod(int(found[0]), LINES_PER_TABLE)
        return f"{tables[number - 1].name}!{line}" if number <= len(tables) and line < 10**8 else found[0]

    return re.sub(r"\b[1-9]\d{0,3}000000\d{8}\b", spelt, text)


def _cut(table: Table, layout: Layout) -> Body:
    rows, left = _cropped(table.rows if layout.transposed else table, layout.range)
    lines: list[int] = []
    if layout.transposed:
        rows = list(rows)
        lines = [line for line, _ in rows]
        turned = enumerate(map(list, zip_longest(*(cells for _, cells in rows), fillvalue="")), left + 1)
        rows = [row for row in turned if not all(map(is_blank, row[1]))]
        if rows and rows[-1][0] in layout.header_rows:  # the names are on the right
            rows = [rows[-1], *rows[:-1]]
    head = list(islice(rows := iter(rows), HEAD_ROWS))
    if not head:
        raise InputError("the table is empty")
    header_rows = _moved(head, layout)
    n_above = max((at + 1 for at, (line, _) in enumerate(head) if line in header_rows), default=0)
    headings = _headings(head, header_rows)
    if layout.has_groups or not header_rows:  # the last group's own headings may be blank
        width = max(len(trimmed(cells)) for _, cells in head[max(n_above - 1, 0) :])
        headings += [""] * (min(width, len(headings) + len(layout.each) - 1 if header_rows else width) - len(headings))
    *columns, beyond = gather(chain(head[n_above:], rows), max(len(headings), len(lines)))
    numbers, places = beyond.lines, lines or range(left, left + len(columns))
    if layout.transposed:
        headings += [""] * (len(columns) - len(headings))
        columns = [replace(column, lines=np.full(len(numbers), at)) for column, at in zip(columns, lines, strict=True)]
    return Body(headings, columns, places, numbers, head[:n_above], beyond, layout.transposed)


def _cropped(rows: Iterable[Row], stated: str | None) -> tuple[Iterable[Row], int]:
    """With the position of the first column."""
    if stated is None:
        return rows, 0
    if not (found := _RANGE.fullmatch(stated.upper())):
        raise InputError(f"the layout's range must be like B3:H40 or B3:H, not {quote(stated)}")
    left, right = (sum((ord(letter) - 64) * 26**power for power, letter in enumerate(found[at][::-1])) for at in (1, 3))
    top, bottom = int(found[2] or 0), int(found[4] or LINES_PER_TABLE)
    inside = ((line, cells[left - 1 : right or None]) for line, cells in rows if top <= line <= bottom)
    return (row for row in inside if not all(map(is_blank, row[1]))), left - 1


def _headings(head: list[Row], header_rows: Sequence[int]) -> list[Cell]:
    """The texts of several rows are joined."""
    rows = [trimmed(cells) for line, cells in head if line in header_rows]
    if len(rows) == 1:
        return rows[0]
    return [" ".join(dict.fromkeys(filter(None, map(text_of, cells)))) for cells in zip_longest(*rows, fillvalue="")]


def _moved(head: list[Row], layout: Layout) -> list[int]:
    """The header's rows. Under a longer or shorter title than the layout knows, they are found by their headings."""
    wanted = {text_of(key).casefold() for key in layout.columns if not _BY_PLACE.fullmatch(key)}

    def n_found(rows: list[int]) -> int:
        return len(wanted & {text_of(cell).casefold() for cell in _headings(head, rows)})

    if not layout.header_rows or n_found(layout.header_rows) == len(wanted):
        return layout.header_rows
    shifted = ([row + line - max(layout.header_rows) for row in layout.header_rows] for line, _ in head)
    return max([layout.header_rows, *shifted], key=n_found)
