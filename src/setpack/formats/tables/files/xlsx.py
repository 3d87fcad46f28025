"""The sheets of an .xlsx workbook.

Only openpyxl's parts for cells and styles are used. `load_workbook` fails on odd print areas and charts, and when it
streams it tells nothing of merged cells, hidden rows and formulas.
"""

import io
import re
from collections.abc import Iterator
from functools import cache, partial
from typing import Any
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring, iterparse

from setpack.formats.limits import check_bytes
from setpack.formats.tables.cells.unsound import Failed, Unsaved
from setpack.formats.tables.files.sheet import MOST_COLUMNS, Looks, Sheet, Style, as_refusal, flawed, stale
from setpack.formats.tables.table import Cell, Row

# Cells and rows that have only a format may be millions. What follows one must not be placed by counting.
_EMPTY = (rb'<c r="[^>]*/>(?=<c r=|</row>)', rb'<row r="[^>]*(?:/>|></row>)(?=<row r=|</sheetData>)')
_STRUCK_TEXT = re.compile(rb'<(?:\w+:)?rPr>(?:(?!rPr>).){0,400}?<(?:\w+:)?strike(?: val="(?:1|true)")? ?/>')


def sheets(raw: bytes) -> list[Sheet]:
    from openpyxl.reader.excel import ExcelReader, apply_stylesheet

    with as_refusal("xlsx"):
        # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
        check_bytes(sum(member.file_size for member in ZipFile(io.BytesIO(raw)).infolist()), "unpacks to")
        file = ExcelReader(io.BytesIO(raw), keep_links=False)
        file.read_manifest()
        file.read_strings()
        file.read_workbook()
        apply_stylesheet(file.archive, file.wb)
        return [
            Sheet("xlsx", sheet.name, sheet.state == "visible", partial(_rows, file, part.target))
            for sheet, part in file.parser.find_sheets()
            if part.Type.endswith("/worksheet") and part.target in file.valid_files
        ]


def _rows(file: Any, path: str, looks: Looks) -> Iterator[Row]:
    from openpyxl.worksheet._reader import FORMULA_TAG, ROW_TAG, WorkSheetParser

    book, xml, settings = file.wb, file.archive.read(path), file.archive.read(file.parser.workbook_part_name)
    for empty in _EMPTY:
        xml = re.sub(empty, b"", xml)
    _note_surroundings(file, path, xml, looks)
    parser = WorkSheetParser(None, file.shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats)
    style_of = cache(partial(_style, book.create_sheet()))
    # Programs that write formulas without working them out save no value, or 0, and ask for a recalculation.
    unsaved = (None, 0) if re.search(rb'fullCalcOnLoad="(?:1|true)"', settings) else (None,)
    for row in (element for _, element in iterparse(io.BytesIO(xml)) if element.tag == ROW_TAG):
        (line, parsed), cells = parser.parse_row(row), list[Cell]()
        if _is_hidden(row, "ht"):
            looks.hidden_rows.add(line)
        for element, about in zip(row, parsed, strict=True):
            value, column, formula = about["value"], about["column"] - 1, element.find(FORMULA_TAG)
            cells += [""] * (column + 1 - len(cells))
            if formula is not None and value in unsaved and about["data_type"] not in ("str", "b"):
                cells[column] = flawed(Unsaved, f"={formula.text or ''}", line, column)
            elif about["data_type"] == "e":
                cells[column] = flawed(Failed, str(value), line, column)
            elif value is not None:
                cells[column] = looks.cell(line, column, value, style := style_of(about["style_id"] or 0))
                if type(value) is int and style.number_format[:2] == "00" and not style.number_format.strip("0"):
                    cells[column] = str(value).zfill(len(style.number_format))  # a 7 that the sheet shows as 007
                if formula is not None:
                    looks.note_formula(line, column, value == 0)
        row.clear()
        yield line, cells
    if looks.formulas and b'calcMode="manual"' in settings:
        looks.doubts.append(stale(min(looks.formulas.values()), "the workbook is set to calculate by hand"))


def _is_hidden(element: Any, size: str) -> bool:
    return element.get("hidden") in ("1", "true") or float(element.get(size) or 1) == 0


def _note_surroundings(file: Any, path: str, xml: bytes, looks: Looks) -> None:
    """All but the rows, since it is needed before them."""
    from openpyxl.packaging.relationship import get_dependents, get_rels_path
    from openpyxl.utils import range_boundaries

    sheet = fromstring(re.sub(rb"(?s)<(\w+:|)sheetData>.*</\1sheetData>", b"", xml))
    for left, top, right, bottom in (range_boundaries(each.get("ref")) for each in sheet.iterfind("*/{*}mergeCell")):
        looks.merges[top].append((left - 1, bottom, right - 1))
    for column in (column for column in sheet.iterfind("*/{*}col") if _is_hidden(column, "width")):
        looks.hidden_columns.update(range(int(column.get("min")) - 1, min(int(column.get("max")), MOST_COLUMNS)))
    formats = file.wb._differential_styles
    fonts = [formats[int(rule.get("dxfId"))].font for rule in sheet.iterfind("*/{*}cfRule[@dxfId]")]
    marks = [mark.get("val", "1") for mark in sheet.iterfind(".//{*}dxf/*/{*}strike")]  # newer rules hold their format
    if any(font and font.strike for font in fonts) or {"1", "true"} & set(marks):
        looks.note_struck("what meets a conditional format")
    texts = [xml, *(file.archive.read(name) for name in file.valid_files if name.endswith("sharedStrings.xml"))]
    if any(b"strike" in text and _STRUCK_TEXT.search(text) for text in texts):
        looks.note_struck("part of the text in some cell of the workbook")
    for part in get_dependents(file.archive, get_rels_path(path)) if get_rels_path(path) in file.valid_files else ():
        if part.Type.endswith("/comments") and part.target in file.valid_files:
            for comment in fromstring(file.archive.read(part.target)).iterfind("*/{*}comment"):
                column, line, *_ = range_boundaries(comment.get("ref"))
                looks.note_comment(line, column - 1)


def _style(sheet: Any, number: int) -> Style:
    """Black and white are 1 and 0 in a theme."""
    from openpyxl.cell.read_only import ReadOnlyCell

    cell = ReadOnlyCell(sheet, 1, 1, None, style_id=number)
    fill = cell.fill.fgColor if getattr(cell.fill, "patternType", None) else None
    text, ground = cell.font.color.value if cell.font.color else 1, fill.value if fill else 0
    is_white = (ground == 0 and not (fill and fill.tint)) or ground == 9 or str(ground).endswith("FFFFFF")
    is_plain = is_white and (text in (1, 8) or str(text).endswith("000000"))
    return Style(bool(cell.font.strike), "" if is_plain else f"{text} on {ground}", cell.number_format)
