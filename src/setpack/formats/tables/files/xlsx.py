"""Bid tables in Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from setpack.auction.instance import Instance
from setpack.errors import InputError, unknown_name
from setpack.formats.limits import check_bytes
from setpack.formats.messages import quote, quote_all
from setpack.formats.source import Source
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.amounts import holds_amounts
from setpack.formats.tables.grid import Cell, Column, Row, is_blank
from setpack.formats.tables.matrix import is_price_row
from setpack.formats.tables.shapes import HEAD_ROWS, find_header, read_table

_MOST_ROWS = 1_048_576  # of any sheet in Excel
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')


def read(source: Source) -> Instance:
    flagged = vocabulary.flagged_names(source.options)

    def holds_bids(rows: Iterator[Row]) -> bool:
        head = list(islice(rows, HEAD_ROWS))
        return find_header(head, flagged) is not None or any(
            is_price_row(cells, flagged) for _, cells in [*head, *rows]
        )

    try:
        return read_table(rows_of(source, source.options.sheet, holds_bids), source.options)
    except InputError as error:
        if error.cause != "the price is missing":
            raise
        hint = "if the cell holds a formula, open and save the workbook so that its value is stored"
        raise InputError(f"{error.cause}; {hint}", line=error.line) from None


def rows_of(source: Source, name: str | None, is_wanted: Callable[[Iterator[Row]], bool]) -> Iterator[Row]:
    """The rows of the sheet with this name, or of the only visible one that is wanted."""
    sheets = _sheets(source.raw)
    if name is not None:
        if name not in sheets:
            raise unknown_name("sheet", name, sheets)
        return _rows(sheets[name])
    visible = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"]
    if not visible:
        raise InputError("the workbook has no visible sheet; name one with --sheet")
    wanted = [title for title in visible if is_wanted(_rows(sheets[title]))] if len(visible) > 1 else visible
    if len(wanted) > 1:
        raise InputError(f"each of the sheets {quote_all(wanted)} could be the one to read; name one with --sheet")
    return _rows(sheets[(wanted or visible)[0]])


@contextmanager
def _as_refusal() -> Iterator[None]:
    """openpyxl fails on a damaged workbook with whatever error comes, and warns of styles that it does not know."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"this is not a readable .xlsx workbook: {quote(str(error))}") from None


def _sheets(raw: bytes) -> dict[str, Any]:
    with _as_refusal():
        # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
        check_bytes(sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist()), "unpacks to")
        from openpyxl import load_workbook

        book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
        return {sheet.title: sheet for sheet in book.worksheets}


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state a wrong size
    with _as_refusal():
        merges = _merges_by_first_row(sheet)
    merged: dict[int, tuple[int, Cell]] = {}
    for line, cells in enumerate(_cells_by_row(sheet), 1):
        if line > _MOST_ROWS:
            raise InputError(f"the sheet has more than Excel's {_MOST_ROWS:,} rows")
        if not all(map(is_blank, cells)):
            _fill(cells, {column: cell for column, (last_row, cell) in merged.items() if line <= last_row})
            merged.update(
                (column, (last, cells[column])) for column, last in merges.get(line, ()) if column < len(cells)
            )
            yield line, cells


def _fill(cells: list[Cell], from_above: dict[int, Cell]) -> None:
    """Repeat the merged cells that reach into this row. Under a merged price it is the same bid, and stays as it is."""
    if any(holds_amounts(Column.of([cell], [0])) for cell in from_above.values()):
        return
    for column, cell in from_above.items():
        cells += [""] * (column + 1 - len(cells))
        cells[column] = cell


def _cells_by_row(sheet: Any) -> Iterator[list[Cell]]:
    rows = sheet.iter_rows()
    while True:
        with _as_refusal():
            batch = [[_cell(cell) for cell in row] for row in islice(rows, HEAD_ROWS)]
        if not batch:
            return
        yield from batch


def _merges_by_first_row(sheet: Any) -> dict[int, list[tuple[int, int]]]:
    """The column and last row of cells merged downwards, as a bidder's name is beside its bids."""
    from openpyxl.utils import column_index_from_string

    merges = defaultdict(list)
    with sheet._get_source() as xml:  # openpyxl's streaming mode has no other way to them
        for column, first_row, last_row in _MERGED_DOWN.findall(xml.read()):
            merges[int(first_row)].append((column_index_from_string(column.decode()) - 1, int(last_row)))
    return merges


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").replace("_x000D_", "")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).removesuffix(" 00:00:00")
    # A 7 that the sheet shows as 007.
    if isinstance(value, int) and cell.has_style and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return value if abs(value) < 2**53 else str(value)
