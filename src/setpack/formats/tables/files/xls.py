"""The sheets of an old .xls workbook. calamine gives the values, and the file's own records what it leaves out."""

import io
import struct
from collections.abc import Iterator
from functools import partial
from typing import Any

from setpack.errors import InputError
from setpack.formats.tables.cells.unsound import Failed
from setpack.formats.tables.files.sheet import Looks, Sheet, as_refusal, cell_of, flawed
from setpack.formats.tables.table import Cell

# Record types of BIFF8.
_FONT, _STYLE, _SHEET, _END, _ROW, _COLUMNS, _NOTE = 0x31, 0xE0, 0x85, 0x0A, 0x208, 0x7D, 0x1C
_FORMULA, _TRUTH_OR_ERROR, _NUMBERS, _FORMAT = 0x06, 0x205, 0xBD, 0x41E
_TEXTS = (0xFD, 0x204)
_CELLS = (_FORMULA, _TRUTH_OR_ERROR, _NUMBERS, *_TEXTS, 0x203, 0x27E)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_BLACKS, _WHITE = (0, 8, 0x7FFF), 9
_SMALL_SECTOR, _SMALLEST_STREAM = 64, 4096


def sheets(raw: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    with as_refusal("xls"):
        if len(raw) < 512:
            raise InputError("this old .xls workbook is cut off")
        stream = _workbook_stream(raw)
        records = list(_records(stream, 0))
        fonts = [data for kind, data in records if kind == _FONT]
        fonts.insert(4, bytes(6))  # no font has this number
        formats = dict(_number_format(data) for kind, data in records if kind == _FORMAT)
        styles = [_style(data, fonts, formats) for kind, data in records if kind == _STYLE]
        offsets = [struct.unpack_from("<I", data)[0] for kind, data in records if kind == _SHEET]
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        return [
            Sheet(
                about.name,
                str(about.visible).endswith(".Visible"),
                partial(_cells, book, about.name, stream, offset, styles),
            )
            for about, offset in zip(book.sheets_metadata, offsets, strict=True)
            if str(about.typ).endswith("WorkSheet")
        ]


def _style(data: bytes, fonts: list[bytes], formats: dict[int, str]) -> tuple[bool, str, str]:
    """Whether it strikes text through, its colours unless they are black on white, and its number format."""
    font = fonts[min(struct.unpack_from("<H", data)[0], len(fonts) - 1)]
    text = struct.unpack_from("<H", font, 4)[0]
    ground = data[18] & 0x7F if len(data) >= 20 and data[17] >> 2 else _WHITE
    colours = "" if text in _BLACKS and ground == _WHITE else f"{text} on {ground}"
    return bool(font[2] & 8), colours, formats.get(struct.unpack_from("<H", data, 2)[0], "")


def _number_format(data: bytes) -> tuple[int, str]:
    return struct.unpack_from("<H", data)[0], data[5:].decode(
        "utf-16-le" if data[4:5] == b"\1" else "latin-1", "replace"
    )


def _cells(
    book: Any, name: str, stream: bytes, offset: int, styles: list[tuple[bool, str, str]], looks: Looks
) -> Iterator[list[Cell]]:
    with as_refusal("xls"):
        errors = _note_looks(_records(stream, offset), styles, looks)
        sheet = book.get_sheet_by_name(name)
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            looks.merges[top + 1].append((left, bottom + 1, right))
        rows = sheet.to_python(skip_empty_area=False)
    for line, row in enumerate(rows, 1):
        yield [errors.get((line, column)) or cell_of(value) for column, value in enumerate(row)]


def _note_looks(
    records: Iterator[tuple[int, bytes]], styles: list[tuple[bool, str, str]], looks: Looks
) -> dict[tuple[int, int], Cell]:
    """Returns the cells that hold an error, which calamine gives as empty."""
    errors = {}
    for kind, data in records:
        if kind == _ROW and data[12] & 0x20:
            looks.hidden_rows.add(struct.unpack_from("<H", data)[0] + 1)
        elif kind == _COLUMNS and data[8] & 1:
            first, last = struct.unpack_from("<HH", data)
            looks.hidden_columns.update(range(first, last + 1))
        elif kind == _NOTE and not looks.doubts:
            looks.doubts.append(f"the comment on a cell in row {struct.unpack_from('<H', data)[0] + 1} is not read")
        elif kind in _CELLS:
            row, first = struct.unpack_from("<HH", data)
            for column, start in enumerate(range(4, len(data) - 2, 6) if kind == _NUMBERS else [4], first):
                style = struct.unpack_from("<H", data, start)[0]
                is_struck, colour, number_format = styles[style] if style < len(styles) else (False, "", "")
                if kind not in _TEXTS:
                    looks.note_format(row + 1, column, number_format)
                if is_struck:
                    looks.struck.add((row + 1, column))
                if colour:
                    looks.colours[row + 1].add(colour)
            if kind == _FORMULA:
                looks.note_formula(row + 1, first, data[6:14] == bytes(8))
            if (kind == _TRUTH_OR_ERROR and data[7]) or (
                kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff"
            ):
                code = data[6 if kind == _TRUTH_OR_ERROR else 8]
                errors[row + 1, first] = flawed(Failed, _ERRORS.get(code, "#N/A"), row + 1, first)
    return errors


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins at `offset`."""
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        if kind == _END:
            return
        yield kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size


def _workbook_stream(raw: bytes) -> bytes:
    """An .xls file is a small file system, whose table gives the next sector after each."""
    size = 1 << struct.unpack_from("<H", raw, 30)[0]
    directory, _, _, small_table, _, more_table = struct.unpack_from("<6i", raw, 48)
    body, table_sectors = raw[size:], _numbers(raw[76:512])
    while more_table >= 0 and len(table_sectors) * size <= len(raw):
        *further, more_table = _numbers(body[more_table * size : (more_table + 1) * size])
        table_sectors += further
    table = _numbers(b"".join(body[at * size : (at + 1) * size] for at in table_sectors if at >= 0))
    listing = _chain(body, table, directory, size)
    entries = [listing[start : start + 128] for start in range(0, len(listing), 128)]
    for entry in entries:
        if entry[:64].decode("utf-16-le", "replace").partition("\0")[0].casefold() in ("workbook", "book"):
            first, length = struct.unpack_from("<iI", entry, 116)
            if length >= _SMALLEST_STREAM:
                return _chain(body, table, first, size)[:length]
            small = _chain(body, table, struct.unpack_from("<i", entries[0], 116)[0], size)
            return _chain(small, _numbers(_chain(body, table, small_table, size)), first, _SMALL_SECTOR)[:length]
    raise InputError("this is a password-protected workbook, or another kind of Office file; save it as .xlsx or CSV")


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}i", data))


def _chain(body: bytes, table: list[int], sector: int, size: int) -> bytes:
    pieces: list[bytes] = []
    while sector >= 0:
        if len(pieces) * size > len(body):
            raise ValueError("its sectors go round in a circle")
        pieces.append(body[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(pieces)
