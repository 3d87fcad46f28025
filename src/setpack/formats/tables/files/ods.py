"""The sheets of an OpenDocument spreadsheet.

Libraries tell nothing of hidden rows, struck text and errors, or they write out a row that is repeated a billion times.
"""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from setpack.errors import InputError
from setpack.formats.limits import MAX_BIDS
from setpack.formats.tables.cells.unsound import Failed, Unsaved
from setpack.formats.tables.files.sheet import MOST_COLUMNS, MOST_ROWS, Looks, Sheet, Style, as_refusal, flawed
from setpack.formats.tables.table import Cell, Row

_OFFICE, _TABLE, _TEXT, _STYLE, _FO = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "xsl-fo-compatible")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MOST_XML = 100 * 2**20  # as a tree it takes over ten times that
_PLAIN = Style(False, "", "")


def sheets(raw: bytes) -> list[Sheet]:
    with as_refusal("ods"):
        archive = ZipFile(io.BytesIO(raw))
        parts = ["styles.xml"] * ("styles.xml" in archive.namelist()) + ["content.xml"]
        if sum(archive.getinfo(part).file_size for part in parts) > _MOST_XML:
            raise InputError(f"an .ods file may unpack to {_MOST_XML // 2**20} MiB at most; save the sheet as CSV")
        roots = [fromstring(archive.read(part)) for part in parts]
        named = {style.get(f"{_STYLE}name"): style for root in roots for style in root.iter(f"{_STYLE}style")}
        styles = {name: _style(_properties(style, named)) for name, style in named.items()}
        styles |= {style.get(f"{_STYLE}display-name", name): styles[name] for name, style in named.items()}
        hidden = [name for name, style in named.items() if style.find(f"*[@{_TABLE}display='false']") is not None]
        return [
            Sheet("ods", name, table.get(f"{_TABLE}style-name") not in hidden, partial(_rows, table, roots[-1], styles))
            for table in roots[-1].iter(f"{_TABLE}table")
            for name in [table.get(f"{_TABLE}name", "")]
        ]


def _properties(style: Any, named: dict[str, Any]) -> dict[str, str]:
    parent = named.get(style.get(f"{_STYLE}parent-style-name"))
    return ({} if parent is None else _properties(parent, named)) | dict(pair for p in style for pair in p.items())


def _style(properties: dict[str, str]) -> Style:
    text, ground = properties.get(f"{_FO}color", "#000000"), properties.get(f"{_FO}background-color", "#ffffff")
    colours = "" if text == "#000000" and ground in ("transparent", "#ffffff") else f"{text} on {ground}"
    is_struck = any(properties.get(f"{_STYLE}text-line-through-{key}", "none") != "none" for key in ("style", "type"))
    return Style(is_struck, colours, "")


def _count(element: Any, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _is_hidden(element: Any) -> bool:
    return bool(element.get(f"{_TABLE}visibility", "visible") != "visible")


def _rows(table: Any, root: Any, styles: dict[str, Style], looks: Looks) -> Iterator[Row]:
    for holder, tag, key, what in (
        (table, f"{_TEXT}span", f"{_TEXT}style-name", "part of the text in some cell"),
        (table, f"{_CALC}condition", f"{_CALC}apply-style-name", "what meets a conditional format"),
        (root, f"{_STYLE}map", f"{_STYLE}apply-style-name", "what meets a conditional format"),
    ):
        if any(styles.get(element.get(key), _PLAIN).is_struck for element in holder.iter(tag)):
            looks.note_struck(what)
    defaults: list[str] = []
    for column in table.iter(f"{_TABLE}table-column"):
        count = min(_count(column, "columns-repeated"), MOST_COLUMNS - len(defaults))
        looks.hidden_columns.update(range(len(defaults), len(defaults) + count * _is_hidden(column)))
        defaults += [column.get(f"{_TABLE}default-cell-style-name")] * count
    defaults += [""] * (MOST_COLUMNS - len(defaults))
    first, size = 1, 0
    for row in table.iter(f"{_TABLE}table-row"):
        count, filled = _count(row, "rows-repeated"), list(_filled(row))
        size += count * filled[-1][0] if filled else 0
        if filled and (first + count > MOST_ROWS + 1 or size > MAX_BIDS or filled[-1][0] >= MOST_COLUMNS):
            raise InputError(
                f"the sheet has more than {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or {MAX_BIDS:,} cells"
            )
        for line in range(first, first + count) if filled else ():
            cells: list[Cell] = [""] * (filled[-1][0] + 1)
            for at, cell in filled:
                name = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name") or defaults[at]
                cells[at] = _cell(cell, line, at, styles.get(name, _PLAIN), looks)
            if _is_hidden(row):
                looks.hidden_rows.add(line)
            yield line, cells
        first += count


def _filled(row: Any) -> Iterator[tuple[int, Any]]:
    """Each cell that holds something, with its column."""
    column = 0
    for element in row:
        count = _count(element, "columns-repeated")
        has_content = len(element) or element.get(f"{_TABLE}formula") or element.get(f"{_OFFICE}value-type")
        if element.tag == f"{_TABLE}table-cell" and has_content:
            yield from ((at, element) for at in range(column, min(column + count, MOST_COLUMNS + 1)))
        column += count


def _cell(element: Any, line: int, column: int, style: Style, looks: Looks) -> Cell:
    kind, formula = element.get(f"{_OFFICE}value-type"), element.get(f"{_TABLE}formula")
    paragraphs = element.findall(f"{_TEXT}p")
    value: Any = (text := "\n".join(map(_text, paragraphs)))
    if element.find(f"{_OFFICE}annotation") is not None:
        looks.note_comment(line, column)
    if element.get(f"{_CALC}value-type") == "error" or (formula and text.startswith(("#", "Err:"))):
        return flawed(Failed, text, line, column)
    if formula and kind is None and not paragraphs:
        return flawed(Unsaved, "=" + formula.partition("=")[2], line, column)
    is_padded = text.isdigit() and text.startswith("0") and len(text) > 1  # a 7 that the sheet shows as 007
    if kind in ("float", "percentage", "currency") and not is_padded:
        value = float(element.get(f"{_OFFICE}value"))
        style = style._replace(number_format=f'"{text}"') if text.strip("0123456789.,") else style
    elif kind in ("date", "boolean"):
        value = element.get(f"{_OFFICE}{kind}-value").removesuffix("T00:00:00").replace("T", " ").title()
    if formula and value != "":
        looks.note_formula(line, column, value == 0)
    if (span := (_count(element, "rows-spanned"), _count(element, "columns-spanned"))) != (1, 1):
        looks.merges[line].append((column, line + span[0] - 1, column + span[1] - 1))
    return looks.cell(line, column, value, style)


def _text(element: Any) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return "\n" if element.tag.endswith("break") else " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
