"""Small workbooks in each format, made in memory."""

import io
import struct
import zipfile
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.utils import coordinate_to_tuple, range_boundaries

_NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text", "style")
)


def xlsx(edit=lambda sheet: None, **sheets):
    """`edit` changes the last sheet."""
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    edit(sheet)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def ods(rows, hidden=(), struck=(), repeats=1, merged=(), commented=(), strikes_if=False):
    """`hidden` and `struck` are rows, from 1. `#N/A` is an error, and `=0` a formula that is saved as 0.

    The last row is repeated. `merged` are ranges and `commented` are cells, as in `B2`. `strikes_if` adds a
    conditional format that strikes through.
    """

    def cell(value, line, column):
        style = ' table:style-name="derived"' * (line in struck)
        for left, top, right, bottom in map(range_boundaries, merged):
            if (left, top) == (column, line):
                style += f' table:number-rows-spanned="{bottom - top + 1}"'
                style += f' table:number-columns-spanned="{right - left + 1}"'
        comment = "<office:annotation><text:p>late</text:p></office:annotation>" * (
            (line, column) in map(coordinate_to_tuple, commented)
        )
        value, is_formula = (0, True) if value == "=0" else (value, str(value).startswith("#"))
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        formula = ' table:formula="of:=NA()"' * is_formula
        text = f"{comment}<text:p>{escape(str(value))}</text:p>"
        return f"<table:table-cell office:value-type={kind}{style}{formula}>{text}</table:table-cell>"

    body = "".join(
        f'<table:table-row table:visibility="{"collapse" if line in hidden else "visible"}" '
        f'table:number-rows-repeated="{repeats if line == len(rows) else 1}">'
        f"{''.join(cell(value, line, column) for column, value in enumerate(row, 1))}</table:table-row>"
        for line, row in enumerate(rows, 1)
    )
    strike = '<style:text-properties style:text-line-through-style="solid"/>'
    condition = '<style:map style:apply-style-name="struck"/>' * strikes_if
    styles = f'<style:style style:name="derived" style:parent-style-name="struck">{condition}</style:style>'
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "styles.xml",
            f'<office:styles {_NAMESPACES}><style:style style:name="struck">{strike}</style:style></office:styles>',
        )
        archive.writestr(
            "content.xml",
            f"<office:document-content {_NAMESPACES}>{styles}"
            f'<table:table table:name="Bids">{body}</table:table></office:document-content>',
        )
    return content.getvalue()


def xls(rows, hidden=(), struck=(), merged=(), commented=(), strikes_if=False):
    """As for `ods`, in the records of Excel 97. The sheet holds a chart, which ends before the comments."""

    def record(kind, layout, *values, tail=b""):
        data = struct.pack("<" + layout, *values) + tail
        return struct.pack("<HH", kind, len(data)) + data

    def cell(value, *place):
        if value == "#N/A":
            return record(0x205, "3H2B", *place, 42, 1)
        if value == "=0":
            return record(0x06, "3Hd6xHBH", *place, 0, 3, 0x1E, 0)
        if isinstance(value, str):
            return record(0x204, "4HB", *place, len(value), 1, tail=value.encode("utf-16-le"))
        return record(0x203, "3Hd", *place, value)

    def opening(part):
        return record(0x809, "2H12x", 0x600, part)

    end = record(0x0A, "")
    head = opening(5) + b"".join(record(0x31, "3H10x", 200, strike, 8) for strike in (0, 8))
    head += b"".join(record(0xE0, "H18x", font) for font in (0, 1))
    stream = head + record(0x85, "I4B", len(head) + 20, 0, 0, 4, 0, tail=b"Bids") + end + opening(0x10)
    for line, row in enumerate(rows, 1):
        stream += record(0x208, "H10xI", line - 1, 0x20 * (line in hidden))
        stream += b"".join(cell(value, line - 1, at, line in struck) for at, value in enumerate(row))
    stream += opening(0x20) + end
    for left, top, right, bottom in map(range_boundaries, merged):
        stream += record(0xE5, "5H", 1, top - 1, bottom - 1, left - 1, right - 1)
    for line, column in map(coordinate_to_tuple, commented):
        stream += record(0x1C, "5HBc", line - 1, column - 1, 0, 1, 1, 0, b"P")
    stream += record(0x1B1, "2B2HI2x68xI46x", 2, 0, 0, 0, 1 << 26, 0x80 * strikes_if)
    return _compound_file((stream + end).ljust(4096, b"\0"))


def _compound_file(stream):
    """A header, the table of sectors, the directory, and the stream's eight sectors."""

    def entry(name, kind, child, first, size):
        text = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sH2B3i36xiQ", text, len(text), kind, 1, -1, -1, child, first, size)

    header = struct.pack("<8s16x5H6x", bytes.fromhex("d0cf11e0a1b11ae1"), 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<10i", 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    table = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, len(stream))
    return header.ljust(512, b"\xff") + table.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream
