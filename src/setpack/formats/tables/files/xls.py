"""The sheets of an old .xls workbook. xlrd gives all but the formulas and the conditional formats."""

import io
import struct
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from setpack.errors import InputError
from setpack.formats.tables.cells.unsound import Failed
from setpack.formats.tables.files.sheet import Looks, Sheet, Style, as_refusal, flawed
from setpack.formats.tables.table import Row

_DATE, _TRUTH, _ERROR = 3, 4, 5  # xlrd's types of cell
_FORMULA, _COMMENT, _CONDITION = 0x06, 0x1C, 0x1B1  # types of record
_BLACKS, _WHITE = (0, 8, 0x7FFF), 9


class _UsedOnce(dict[int, int]):
    """Each small sector's next. xlrd would follow a damaged file's round in a circle for ever."""

    __getitem__ = dict.pop


def sheets(raw: bytes) -> list[Sheet]:
    from xlrd import compdoc, open_workbook

    if len(raw) < 512:
        raise InputError("this old .xls workbook is cut off")
    log = io.StringIO()
    with as_refusal("xls"):
        file = compdoc.CompDoc(raw, log, ignore_workbook_corruption=True)  # as some exporters need
        file.SSAT = _UsedOnce(enumerate(file.SSAT))
        found = file.locate_named_stream("Workbook")
        data, start, size = found if found[0] else file.locate_named_stream("Book")
        if not size:
            raise InputError("this is a password-protected workbook, or another kind of Office file; save it as CSV")
        stream = data[start : start + size]
        book = open_workbook(None, log, file_contents=stream, formatting_info=True, on_demand=True, ragged_rows=True)
    return [
        Sheet("xls", title, book._sheet_visibility[number] == 0, partial(_rows, book, number))
        for number, title in enumerate(book.sheet_names())
    ]


def _rows(book: Any, number: int, looks: Looks) -> Iterator[Row]:
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel
    from xlrd import error_text_from_code

    sheet, style_of = book.sheet_by_index(number), cache(partial(_style, book))
    _note_records(book, number, looks)
    looks.hidden_rows.update(row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden)
    looks.hidden_columns.update(column for column, about in sheet.colinfo_map.items() if about.hidden)
    for top, below, left, beyond in sheet.merged_cells:
        looks.merges[top + 1].append((left, below, beyond - 1))
    if any(book.font_list[font].struck_out for runs in sheet.rich_text_runlist_map.values() for _, font in runs):
        looks.note_struck("part of the text in some cell")
    for line in range(1, sheet.nrows + 1):
        cells = sheet.row_values(line - 1)
        for column, (value, kind) in enumerate(zip(cells, sheet.row_types(line - 1), strict=True)):
            if kind == _ERROR:
                cells[column] = flawed(Failed, error_text_from_code[value], line, column)
            elif value != "":
                if kind == _DATE and 0 <= value < 2**21:
                    value = from_excel(value, MAC_EPOCH if book.datemode else WINDOWS_EPOCH)
                style = style_of(sheet.cell_xf_index(line - 1, column))
                cells[column] = looks.cell(line, column, bool(value) if kind == _TRUTH else value, style)
        yield line, cells


def _style(book: Any, number: int) -> Style:
    style = book.xf_list[number]
    font, fill = book.font_list[style.font_index], style.background
    ground = fill.pattern_colour_index if fill.fill_pattern else _WHITE
    colours = "" if font.colour_index in _BLACKS and ground == _WHITE else f"{font.colour_index} on {ground}"
    return Style(bool(font.struck_out), colours, book.format_map[style.format_key].format_str or "")


def _note_records(book: Any, number: int, looks: Looks) -> None:
    """Up to the next sheet, since a chart inside this one has an end of its own."""
    book._position = start = book._sh_abs_posn[number]
    end = min(at for at in [*book._sh_abs_posn, book.stream_len - 3] if at > start)
    while book._position < end:
        kind, _, data = book.get_record_parts()
        if kind in (_FORMULA, _COMMENT):
            row, column = struct.unpack_from("<HH", data)
            if kind == _COMMENT:
                looks.note_comment(row + 1, column)
            else:
                looks.note_formula(row + 1, column, data[6:14] == bytes(8))
        elif kind == _CONDITION and data[9] & 4:  # it sets a font, which follows any number format
            font = 12 + (data[9] & 2 and (data[12] if data[10] & 1 else 2))
            if data[font + 68] & ~data[font + 92] & 0x80:
                looks.note_struck("what meets a conditional format")
