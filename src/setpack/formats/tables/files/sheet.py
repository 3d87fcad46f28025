"""A workbook's sheet, whatever its file format: its cells, and how they are shown."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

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

    def note_format(self, line: int, column: int, number_format: str) -> None:
        self.units[column].setdefault(_unit_in(number_format), line)
        if found := _CURRENCY.search(number_format):
            self.currencies[column].setdefault(found[1] or found[2], line)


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
    """`cells` yields every row from the first, and fills in the `Looks` of a row before it yields that."""

    title: str
    is_visible: bool
    cells: Callable[[Looks], Iterator[list[Cell]]]

    def rows(self, looks: Looks) -> Iterator[Row]:
        merged: dict[int, tuple[int, Cell]] = {}
        for line, cells in enumerate(self.cells(looks), 1):
            if line > MOST_ROWS:
                raise InputError(f"the sheet has more than Excel's {MOST_ROWS:,} rows")
            if all(map(is_blank, cells)):
                continue
            _fill(cells, {column: cell for column, (last_row, cell) in merged.items() if line <= last_row})
            for left, last_row, right in looks.merges.get(line, ()):
                cell = cells[left] if left < len(cells) else ""
                columns = range(left, min(right, MOST_COLUMNS) + 1 if mark_of(cell) and left else left + 1)
                _fill(cells, dict.fromkeys(columns[1:], cell))
                merged.update((column, (last_row, cell)) for column in columns)
                if left and _is_price(cell):
                    looks.merged_amounts.append(address(line, left))
            yield line, cells


def _is_price(cell: Cell) -> bool:
    return not mark_of(cell) and is_amount(cell)


def _fill(cells: list[Cell], from_above: dict[int, Cell]) -> None:
    """Repeat the merged cells that reach into this row. Under a merged price it is the same bid, and stays as it is."""
    if any(map(_is_price, from_above.values())):
        return
    for column, cell in from_above.items():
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


def cell_of(value: Any) -> Cell:
    if value is None or isinstance(value, str):
        check_cell(len(value or ""))
        return (value or "").replace("_x000D_", "")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).removesuffix(" 00:00:00")
    return value if abs(value) < 2**53 else str(value)


@contextmanager
def as_refusal(kind: str) -> Iterator[None]:
    """The libraries fail on a damaged workbook with whatever error comes, and warn of styles that they do not know."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise InputError(f"this is not a readable .{kind} workbook: {quote(str(error))}") from None
