"""The sheets of an OpenDocument spreadsheet.

calamine does not serve here: it tells nothing of hidden rows, struck text, merged cells and errors, and it writes out
a row that is repeated a billion times. Once the XML is walked for those, the values are at hand.
"""

import io
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from setpack.errors import InputError
from setpack.formats.limits import MAX_BIDS, check_bytes
from setpack.formats.tables.cells.unsound import Failed, Unsaved
from setpack.formats.tables.files.sheet import (
    MOST_COLUMNS,
    MOST_ROWS,
    Looks,
    Sheet,
    address,
    as_refusal,
    cell_of,
    flawed,
)
from setpack.formats.tables.table import Cell

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_FO = "{urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0}"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MOST_XML = 100 * 2**20  # as a tree it takes over ten times that


def sheets(raw: bytes) -> list[Sheet]:
    from defusedxml.ElementTree import fromstring

    with as_refusal("ods"):
        archive = zipfile.ZipFile(io.BytesIO(raw))
        check_bytes(size := archive.getinfo("content.xml").file_size, "unpacks to")
        if size > _MOST_XML:
            raise InputError(f"an .ods file may unpack to {_MOST_XML // 2**20} MiB at most; save the sheet as CSV")
        root = fromstring(archive.read("content.xml"))
        styles = {
            style.get(f"{_STYLE}name"): {key: value for part in style for key, value in part.items()}
            for style in root.iter(f"{_STYLE}style")
        }
        return [
            Sheet(
                table.get(f"{_TABLE}name", ""),
                styles.get(table.get(f"{_TABLE}style-name"), {}).get(f"{_TABLE}display") != "false",
                partial(_cells, table, styles),
            )
            for table in root.iter(f"{_TABLE}table")
        ]


def _count(element: Any, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _strikes(style: dict[str, str] | None) -> bool:
    return (style or {}).get(f"{_STYLE}text-line-through-style", "none") != "none"


def _is_hidden(element: Any) -> bool:
    return bool(element.get(f"{_TABLE}visibility", "visible") != "visible")


def _cells(table: Any, named: dict[str | None, dict[str, str]], looks: Looks) -> Iterator[list[Cell]]:
    rows: list[list[Cell]] = []
    with as_refusal("ods"):
        styles: list[str | None] = []
        for column in table.iter(f"{_TABLE}table-column"):
            count = min(_count(column, "columns-repeated"), MOST_COLUMNS - len(styles))
            looks.hidden_columns.update(range(len(styles), len(styles) + count * _is_hidden(column)))
            styles += [column.get(f"{_TABLE}default-cell-style-name")] * count
        line, size = 1, 0
        for row in table.iter(f"{_TABLE}table-row"):
            count = _count(row, "rows-repeated")
            cells = _row(row, line, styles, named, looks)
            size += count * len(cells)
            if cells and (line + count > MOST_ROWS + 1 or size > MAX_BIDS):
                raise InputError(f"the sheet has more than {MOST_ROWS:,} rows or {MAX_BIDS:,} cells")
            if cells:
                looks.hidden_rows.update(range(line, line + count * _is_hidden(row)))
                rows += [[]] * (line - 1 - len(rows)) + [cells] * count
            line += count
    return map(list, rows)


def _row(
    row: Any, line: int, styles: list[str | None], named: dict[str | None, dict[str, str]], looks: Looks
) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for element in row:
        count, cell = _count(element, "columns-repeated"), _cell(element, line, column)
        if cell != "" and element.tag == f"{_TABLE}table-cell":
            if column + count > MOST_COLUMNS:
                raise InputError(f"the sheet has more than {MOST_COLUMNS:,} columns", line=line)
            cells += [""] * (column - len(cells)) + [cell] * count
            style = element.get(f"{_TABLE}style-name") or next(iter(styles[column : column + 1]), None)
            text, ground = (named.get(style, {}).get(key) for key in (f"{_FO}color", f"{_FO}background-color"))
            if text not in (None, "#000000") or ground not in (None, "transparent", "#ffffff"):
                looks.colours[line].add(f"{text} on {ground}")
            if _strikes(named.get(style)):
                looks.struck.update((line, at) for at in range(column, column + count))
            if any(_strikes(named.get(span.get(f"{_TEXT}style-name"))) for span in element.iter(f"{_TEXT}span")):
                looks.doubts.append(f"part of cell {address(line, column)} is struck through, and is read all the same")
            if element.find(f"{_OFFICE}annotation") is not None:
                looks.doubts.append(f"the comment on cell {address(line, column)} is not read")
            if element.get(f"{_TABLE}formula"):
                looks.note_formula(line, column, cell == 0)
            if isinstance(cell, float):
                looks.note_format(line, column, '"' + "".join(element.itertext()) + '"')
            rows, columns = _count(element, "rows-spanned"), _count(element, "columns-spanned")
            if rows > 1 or columns > 1:
                looks.merges[line].append((column, line + rows - 1, column + columns - 1))
        column += count
    return cells


def _cell(element: Any, line: int, column: int) -> Cell:
    kind, formula = element.get(f"{_OFFICE}value-type"), element.get(f"{_TABLE}formula")
    paragraphs = element.findall(f"{_TEXT}p")
    text = "\n".join(map(_text, paragraphs))
    if element.get(_CALC_TYPE) == "error" or (formula and text.startswith(("#", "Err:"))):
        return flawed(Failed, text, line, column)
    if formula and kind is None and not paragraphs:
        return flawed(Unsaved, "=" + formula.partition("=")[2], line, column)
    if kind in ("float", "percentage", "currency"):
        is_padded = text.isdigit() and text.startswith("0") and len(text) > 1  # a 7 that the sheet shows as 007
        return text if is_padded else cell_of(float(element.get(f"{_OFFICE}value")))
    if kind == "date":
        return str(element.get(f"{_OFFICE}date-value")).replace("T", " ").removesuffix(" 00:00:00")
    return str(element.get(f"{_OFFICE}boolean-value")).title() if kind == "boolean" else cell_of(text)


def _text(element: Any) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return "\n" if element.tag.endswith("break") else " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
