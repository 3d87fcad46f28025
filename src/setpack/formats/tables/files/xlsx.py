"""The sheets of an .xlsx workbook. openpyxl's streaming mode gives the values, and the XML the rest."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from html import unescape
from itertools import islice
from typing import Any

from setpack.formats.limits import check_bytes
from setpack.formats.tables.cells.unsound import Failed, Unsaved
from setpack.formats.tables.files.sheet import MOST_COLUMNS, Looks, Sheet, as_refusal, cell_of, flawed, stale
from setpack.formats.tables.table import Cell

_BATCH = 50
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"')
_HIDDEN = re.compile(
    rb"""<(?:\w+:)?(row|col) ([^>]*?\b(?:hidden=["'](?:1|true)|(?:ht|width)=["']0(?:\.0*)?["'])[^>]*)>"""
)
_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b[^>]*?(?:/>|>([^<]*)</(?:\w+:)?f>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_ADDRESS = re.compile(rb'\br="([A-Z]{1,3})(\d{1,7})"')
_STRUCK_TEXT = re.compile(rb'<(?:\w+:)?rPr>(?:(?!rPr>).){0,400}?<(?:\w+:)?strike(?: val="(?:1|true)")? ?/>')


def sheets(raw: bytes) -> list[Sheet]:
    with as_refusal("xlsx"):
        archive = zipfile.ZipFile(io.BytesIO(raw))
        # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
        check_bytes(sum(member.file_size for member in archive.infolist()), "unpacks to")
        from openpyxl import load_workbook

        book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
        return [
            Sheet(sheet.title, sheet.sheet_state == "visible", partial(_cells, sheet, archive))
            for sheet in book.worksheets
        ]


def _cells(sheet: Any, archive: zipfile.ZipFile, looks: Looks) -> Iterator[list[Cell]]:
    sheet.reset_dimensions()  # some writers state a wrong size
    with as_refusal("xlsx"):
        with sheet._get_source() as source:  # openpyxl's streaming mode has no other way to the XML
            xml = source.read()
        _note_layout(xml, looks)
        _note_remarks(xml, sheet, archive, looks)
        unsaved = _unsaved_formulas(xml, _member(archive, "xl/workbook.xml"), looks)
    rows, styles = enumerate(sheet.iter_rows(), 1), dict[int, tuple[bool, str, str]]()
    while True:
        with as_refusal("xlsx"):
            batch = [
                [unsaved.get((line, at)) or _cell(cell, line, at, styles, looks) for at, cell in enumerate(row)]
                for line, row in islice(rows, _BATCH)
            ]
        if not batch:
            return
        yield from batch


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b""


def _position(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _note_layout(xml: bytes, looks: Looks) -> None:
    for left, first_row, right, last_row in _MERGED.findall(xml):
        looks.merges[int(first_row)].append((_position(left), int(last_row), _position(right)))
    for kind, attributes in _HIDDEN.findall(xml):
        numbers = {name: int(value) for name, value in re.findall(rb"""\b(r|min|max)=["'](\d{1,7})""", attributes)}
        if kind == b"row" and b"r" in numbers:
            looks.hidden_rows.add(numbers[b"r"])
        elif kind == b"col":
            looks.hidden_columns.update(range(numbers.get(b"min", 1) - 1, min(numbers.get(b"max", 0), MOST_COLUMNS)))


def _note_remarks(xml: bytes, sheet: Any, archive: zipfile.ZipFile, looks: Looks) -> None:
    if any(b"strike" in text and _STRUCK_TEXT.search(text) for text in (xml, _member(archive, "xl/sharedStrings.xml"))):
        looks.doubts.append("part of the text in some cell of the workbook is struck through, and is read all the same")
    folder, _, name = sheet._worksheet_path.rpartition("/")
    for target in re.findall(rb'Target="[^"]*?(comments?/?\w*\.xml)"', _member(archive, f"{folder}/_rels/{name}.rels")):
        if cells := re.findall(rb'<comment [^>]*?ref="(\w{1,10})"', _member(archive, f"xl/{target.decode()}")):
            looks.doubts.append(f"the comment on cell {b', '.join(cells[:5]).decode()} is not read")


def _unsaved_formulas(xml: bytes, book: bytes, looks: Looks) -> dict[tuple[int, int], Cell]:
    """Programs that write formulas without working them out save no value, or 0, and ask for a recalculation."""
    formulas = (
        [found for found in _FORMULA.findall(xml) if _ADDRESS.search(found[0])]
        if re.search(rb"[<:]f[ >/]", xml)
        else []
    )
    asks_to_recalculate = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', book))
    unsaved = {}
    for attributes, formula, value in formulas:
        letters, row = _ADDRESS.findall(attributes)[0]
        line, column = int(row), _position(letters)
        if (value == b"0" and asks_to_recalculate) or (not value and b't="str"' not in attributes):
            unsaved[line, column] = flawed(Unsaved, "=" + unescape(formula.decode(errors="replace")), line, column)
        elif value:
            looks.note_formula(line, column, value == b"0")
    if looks.formulas and b'calcMode="manual"' in book:
        looks.doubts.append(stale(min(looks.formulas.values()), "the workbook is set to calculate by hand"))
    return unsaved


def _colour(cell: Any) -> str:
    """Empty for black on white, which are 1 and 0 in a theme."""
    text = cell.font.color.value if cell.font.color else 1
    ground = cell.fill.fgColor.value if getattr(cell.fill, "patternType", None) else 0
    is_shaded = ground == 0 and getattr(cell.fill, "patternType", None) and cell.fill.fgColor.tint
    is_plain = (text in (1, 8) or str(text).endswith("000000")) and (ground == 0 or str(ground).endswith("FFFFFF"))
    return "" if is_plain and not is_shaded else f"{text} on {ground}"


def _cell(cell: Any, line: int, column: int, styles: dict[int, tuple[bool, str, str]], looks: Looks) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return flawed(Failed, str(value), line, column)
    if cell._style_id not in styles:
        styles[cell._style_id] = (
            (bool(cell.font.strike), cell.number_format, _colour(cell)) if cell.has_style else (False, "", "")
        )
    is_struck, number_format, colour = styles[cell._style_id]
    if colour:
        looks.colours[line].add(colour)
    if is_struck:
        looks.struck.add((line, column))
    if type(value) in (int, float):
        looks.note_format(line, column, number_format)
        if type(value) is int and re.fullmatch("00+", number_format):  # a 7 that the sheet shows as 007
            return str(value).zfill(len(number_format))
    return cell_of(value)
