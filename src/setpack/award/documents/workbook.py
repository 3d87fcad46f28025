"""The award as a workbook, a sheet for each section. Amounts are numbers, and names are never formulas."""

import io
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from setpack.auction.prices import decimal_sum
from setpack.auction.result import Result
from setpack.auction.wording import printable, with_units
from setpack.award.documents.cells import Amounts, Cell, Money, Section, Share, Table, figure
from setpack.award.documents.contents import scope_of, sections_of, title_of
from setpack.award.documents.picture import Holder, holders_of, shares_of
from setpack.errors import InputError

MAX_ROWS, MAX_TEXT = 1_048_576, 32_767
# With more holders than this, the picture is a list and not a grid.
MAX_GRID_COLUMNS = 30
MAX_UNFILTERED_ROWS = 20
# In characters. The widest column holds a checksum on one line.
LEAST_WIDTH, MOST_WIDTH, PROSE_WIDTH = 11, 74, 100
LINE_HEIGHT, MAX_HEIGHT = 15, 409

_INK = "1C2430"
_FONTS = {
    "plain": Font(name="Calibri", size=11),
    "bold": Font(name="Calibri", size=11, bold=True),
    "muted": Font(name="Calibri", size=11, color="5D6775"),
    "header": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
    "heading": Font(name="Calibri", size=13, bold=True),
    "title": Font(name="Calibri", size=16, bold=True),
}
_ALIGNMENTS = {side: Alignment(side, "top", wrap_text=True, indent=int(side == "left")) for side in ("left", "right")}
_LIGHT_LINE, _TOTAL_LINE = Border(bottom=Side("thin", "DDE1E6")), Border(top=Side("thin", _INK))
# A spreadsheet would turn text like `_x0041_` into the letter that it codes.
_CODED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def as_workbook(result: Result) -> bytes:
    book, money = Workbook(), Amounts(result)
    book.remove(book.worksheets[0])
    book.properties.creator = "setpack"
    first, *others = sections_of(result, money)
    _Sheet(book, first, title_of(result), scope_of(result)).fill()
    if holders := holders_of(result):
        _draw(book, result, holders)
    for section in others:
        _Sheet(book, section, section.title).fill()
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _draw(book: Workbook, result: Result, holders: list[Holder]) -> None:
    """A row for each item and a column for each holder, with the units in the holder's colour."""
    takers, as_grid = shares_of(result, holders), len(holders) <= MAX_GRID_COLUMNS
    if as_grid:
        numbers = range(len(holders))
        rows: list[list[Cell]] = [
            [item, *(figure(own[n]) if n in own else None for n in numbers)] for item, own in takers.items()
        ]
        total = [figure(decimal_sum(own[n] for own in takers.values() if n in own)) for n in numbers]
        header = ["Item", *(holder.name for holder in holders)]
        table = Table("", header, rows, "The units of each item that go to each winner.", ["Units", *total])
    else:
        shares = {item: with_units((holders[n].name, own[n]) for n in own) for item, own in takers.items()}
        table = Table("", ["Item", "Goes to"], [[item, "; ".join(names)] for item, names in shares.items()])
    sheet = _Sheet(book, Section("Who gets what", [table]), "Who gets what")
    for row, own in enumerate(takers.values(), sheet.fill()):
        for number in own:
            cell = sheet.cells.cell(row, 2 + number * as_grid)
            cell.fill, cell.alignment = _fill(holders[number].tint), _ALIGNMENTS["right" if as_grid else "left"]


def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", fgColor=colour)


class _Sheet:
    def __init__(self, book: Workbook, section: Section, title: str, scope: str = "") -> None:
        self.cells, self._tables, self._row = book.create_sheet(section.title), section.tables, 0
        if sum(len(table.rows) + 6 for table in self._tables) > MAX_ROWS:
            raise InputError(
                f"the sheet {section.title!r} would pass a workbook's {MAX_ROWS:,} rows; write a .json file"
            )
        self._widths = _widths(self._tables)
        for column, width in enumerate(self._widths, 1):
            self.cells.column_dimensions[get_column_letter(column)].width = width
        self.cells.sheet_view.showGridLines = False
        self.cells.sheet_properties.pageSetUpPr.fitToPage = True
        self.cells.page_setup.orientation, self.cells.page_setup.fitToHeight = "landscape", 0
        self.cells.oddFooter.center.text = "&A, page &P of &N"
        self._prose([title], ["title"])
        if scope:
            self._prose([scope], ["muted"])

    def fill(self) -> int:
        """Returns the number of the last table's first row."""
        first = 0
        for table in self._tables:
            self._row += 1
            for text, font in ((table.title, "heading"), (table.note, "muted")):
                if text:
                    self._prose([text], [font])
            first = self._row + 2
            self._columns(table) if table.header else self._facts(table)
        if len(self._tables) == 1 and self._tables[0].header:
            self.cells.print_title_rows = f"{first - 1}:{first - 1}"
            self.cells.freeze_panes = f"B{first}"
            if len((table := self._tables[0]).rows) > MAX_UNFILTERED_ROWS:
                corner = f"{get_column_letter(len(table.header))}{first + len(table.rows) - 1}"
                self.cells.auto_filter.ref = f"A{first - 1}:{corner}"
        return first

    def _facts(self, table: Table) -> None:
        for label, fact in table.rows:
            cells = self._prose(
                [label, fact], ["muted", "bold" if label == "Status" or isinstance(fact, Money) else "plain"]
            )
            for cell in cells if label == "Warning" else []:
                cell.fill = _fill("FBEDC8")

    def _columns(self, table: Table) -> None:
        sides = ["right" if numeric else "left" for numeric in table.numeric]
        for cell in self._line(table.header, ["header"] * len(sides), sides, self._widths):
            cell.fill = _fill(_INK)
        for row in table.rows:
            for cell in self._line(row, ["plain"] * len(sides), sides, self._widths):
                cell.border = _LIGHT_LINE
        for cell in self._line(table.total, ["bold"] * len(sides), sides, self._widths) if table.total else []:
            cell.border = _TOTAL_LINE

    def _prose(self, row: Sequence[Cell], fonts: list[str]) -> list[Any]:
        """The last cell runs to the sheet's right edge."""
        last = len(row) - 1
        cells = self._line(row, fonts, ["left"] * len(row), [*self._widths[:last], sum(self._widths[last:])])
        if len(self._widths) > len(row):
            self.cells.merge_cells(None, self._row, len(row), self._row, len(self._widths))
        return cells

    def _line(self, row: Sequence[Cell], fonts: list[str], sides: list[str], widths: list[float]) -> list[Any]:
        self._row += 1
        cells, height = [], 0.0
        for column, (value, font, side, width) in enumerate(zip(row, fonts, sides, widths, strict=False), 1):
            cell = self.cells.cell(self._row, column)
            _put(cell, value)
            cell.font, cell.alignment = _FONTS[font], _ALIGNMENTS[side]
            cells.append(cell)
            # No spreadsheet fits a row's height to merged cells, so it is worked out here.
            size = _FONTS[font].size / 11
            lines = _count_lines(value, int((width - 3) / size)) if isinstance(value, str) else 1
            height = max(height, max(lines, 1) * LINE_HEIGHT * size)
        self.cells.row_dimensions[self._row].height = min(height + 2, MAX_HEIGHT)
        return cells


def _count_lines(text: str, width: int) -> int:
    return 1 if len(text) <= width else len(textwrap.wrap(text[:MAX_TEXT], width))


def _put(cell: Any, value: Cell) -> None:
    if isinstance(value, str):
        text = _CODED.sub("_x005F_", printable(value))
        cell.value = text if len(text) <= MAX_TEXT else text[: MAX_TEXT - 1] + "…"
        cell.data_type = "s"
    elif isinstance(value, Money):
        digits = "#,##0." + "0" * value.decimals if value.decimals else "#,##0"
        cell.value, cell.number_format = value.value, f"+{digits};-{digits};{digits}" if value.is_change else digits
    elif isinstance(value, Share):
        digits = f"{0:.{value.decimals}%}"
        cell.value, cell.number_format = value.value, f"+{digits};-{digits};{digits}" if value.is_change else digits
    elif value is not None:
        cell.value, cell.number_format = value, "#,##0" if isinstance(value, int) else "General"


def _widths(tables: list[Table]) -> list[float]:
    """Wide enough for every number, and together for the prose that runs across them."""
    widths = [float(LEAST_WIDTH)] * max(2, *(len(table.header) for table in tables))
    for table in tables:
        heads: list[Cell] = [name if len(name) < 16 else max(name.split() or [""], key=len) for name in table.header]
        for row in [heads, *table.rows, table.total] if table.header else [row[:1] for row in table.rows]:
            for column, cell in enumerate(row):
                widths[column] = max(widths[column], min(len(str(cell)) * 1.05 + 4, MOST_WIDTH))
    if any(not table.header or table.note for table in tables) and sum(widths) < PROSE_WIDTH:
        extra = (PROSE_WIDTH - sum(widths)) / (len(widths) - 1)
        widths[1:] = [width + extra for width in widths[1:]]
    return widths
