"""A workbook's sheet, whatever its file format: its cells, and how they are shown."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from setpack.errors import InputError
from setpack.formats.limits import check_cell
from setpack.formats.messages import quote
from setpack.formats.tables import hints
from setpack.formats.tables.cells.amounts import currency_in, is_amount
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.cells.unsound import Failed, Unsaved
from setpack.formats.tables.table import Cell, Row, column_letters, is_blank

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384  # of any sheet in Excel
_CURRENCY = re.compile(r"\[\$([^\]-]+)|(?<!\[)([$€£¥])")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_SHOWN_SCALED = re.compile(r"[0#],+(?![0#,])")  # such as 0,"k", which shows 5000 as 5k


class Style(NamedTuple):
    is_struck: bool
    colours: str  # empty for black on white
    number_format: str


@dataclass
class Looks:
    """What a sheet shows beside its values. Rows count from 1, columns from 0, and a cell is a row and a column."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    # For each first row, the first column, last row and last column of its merged cells.
    merges: dict[int, list[tuple[int, int, int]]] = field(default_factory=lambda: defaultdict(list))
    # For each column, a row with each currency sign that its number formats show.
    currencies: dict[int, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))
    # For each column, a row with each unit that its number formats show, such as "per month", and with "" for none.
    units: dict[int, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))
    # For each row, the colours of its text and its backgrounds, where they are not the plain ones.
    colours: dict[int, set[str]] = field(default_factory=lambda: defaultdict(set))
    merged_amounts: list[str] = field(default_factory=list)
    # A cell with a formula whose saved value is 0, under True, and one with any other, under False.
    formulas: dict[bool, str] = field(default_factory=dict)
    # Whole sentences, for what only one format knows.
    doubts: list[str] = field(default_factory=list)

    def note_formula(self, line: int, column: int, is_zero: bool) -> None:
        self.formulas.setdefault(is_zero, address(line, column))

    def note_comment(self, line: int, column: int) -> None:
        self.doubts.append(f"the comment on cell {address(line, column)} is not read")

    def note_struck(self, what: str) -> None:
        self.doubts.append(f"{what} is struck through, and is read all the same; delete it if it does not count")

    def cell(self, line: int, column: int, value: Any, style: Style) -> Cell:
        """The value as a cell, once its style is noted."""
        if style.colours and value != "":
            self.colours[line].add(style.colours)
        if style.is_struck and value != "":
            self.struck.add((line, column))
        if type(value) not in (int, float):
            check_cell(len(text := str(value)))
            return text.replace("_x000D_", "") if text is value else text.removesuffix(" 00:00:00")
        self.units[column].setdefault(_unit_in(style.number_format), line)
        if found := _CURRENCY.search(style.number_format):
            self.currencies[column].setdefault(found[1] or found[2], line)
        return value if abs(value) < 2**53 else str(value)


@lru_cache(maxsize=256)
def _unit_in(number_format: str) -> str:
    """The words that the format shows beside a positive number, but for a currency and a scale that it applies."""
    positive = number_format[:200].partition(";")[0]
    text = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(positive))
    words = [word for word in re.findall(r"[^\W\d_]+\$?|/", text) if word != "E" and not currency_in(word)]
    unit = " ".join(words).casefold().replace("/", "per")
    return "" if _SHOWN_SCALED.search(positive) and hints.money_of(unit)[1] else unit


@dataclass(frozen=True)
class Sheet:
    """`read` fills in the `Looks` of a row before it yields that."""

    kind: str
    title: str
    is_visible: bool
    read: Callable[[Looks], Iterator[Row]]

    def rows(self, looks: Looks) -> Iterator[Row]:
        """A merged cell holds for each of its rows. Only a mark also holds for each of its columns."""
        above: dict[int, tuple[int, Cell]] = {}
        for line, cells in self._filled_rows(looks):
            if line > MOST_ROWS:
                raise InputError(f"the sheet has more than Excel's {MOST_ROWS:,} rows")
            above = {column: merged for column, merged in above.items() if line <= merged[0]}
            if not any(_is_price(cell) for _, cell in above.values()):  # under a merged price it is the same bid
                for column, (_, cell) in above.items():
                    _put(cells, column, cell)
            for left, last_row, right in looks.merges.get(line, ()):
                cell = cells[left] if left < len(cells) else ""
                is_mark = left and mark_of(cell)
                for column in range(left, min(right + 1, MOST_COLUMNS if is_mark else len(cells))):
                    _put(cells, column, cell if is_mark or column == left else "")
                    above[column] = last_row, cells[column]
                if left and _is_price(cell):
                    looks.merged_amounts.append(address(line, left))
            yield line, cells

    def _filled_rows(self, looks: Looks) -> Iterator[Row]:
        rows = (row for row in self.read(looks) if not all(map(is_blank, row[1])))
        while True:
            with as_refusal(self.kind):  # which must not stay in force while the caller runs
                batch = list(islice(rows, 50))
            if not batch:
                return
            yield from batch


def _is_price(cell: Cell) -> bool:
    return not mark_of(cell) and is_amount(cell)


def _put(cells: list[Cell], column: int, cell: Cell) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = cell


def address(line: int, column: int) -> str:
    return f"{column_letters(column)}{line}"


def stale(cell: str, why: str) -> str:
    return f"the formula in cell {cell} may be out of date, since {why}; recalculate and save"


def flawed(kind: type[Failed] | type[Unsaved], text: str, line: int, column: int) -> Cell:
    cell = kind(text)
    cell.address = address(line, column)
    return cell


@contextmanager
def as_refusal(kind: str) -> Iterator[None]:
    """The libraries fail on a damaged workbook with whatever error comes, and warn of styles that they do not know."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"this is not a readable .{kind} workbook: {quote(str(error))}") from None
