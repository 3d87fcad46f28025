"""Bid tables in CSV and TSV."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from setpack.errors import InputError
from setpack.formats.limits import MAX_BIDS, MAX_CELL, check_cell, check_lines, check_width
from setpack.formats.messages import line_at
from setpack.formats.source import Source
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.amounts import is_amount
from setpack.formats.tables.context import Context
from setpack.formats.tables.guessing.headings import TITLE_ROWS
from setpack.formats.tables.table import Row, tidy

_BATCH = 500
_FENCE = "```"  # around a table that was copied out of Markdown
_DELIMITERS = ",;\t|"
_EXCEL_HINT = re.compile(rb'"?sep=([^\n"\x80-\xff])"?[,;\t]*\n', re.IGNORECASE)


def find_delimiter(source: Source) -> str:
    """The one that brings out the most known headings, and then the most rows of one width."""
    if source.options.delimiter:
        return source.options.delimiter
    if hint := _EXCEL_HINT.match(source.utf8):
        return hint[1].decode()
    flagged, text = vocabulary.flagged_names(source.options), source.utf8[: 2**22]

    def merit(delimiter: str) -> tuple[int, int]:
        head: list[Row] = []
        with suppress(InputError):
            head.extend(row for row in islice(_rows(text, delimiter, []), TITLE_ROWS) if len(row[1]) > 1)
        n_roles = max((len(vocabulary.roles_in(cells[:50], flagged)) for _, cells in head), default=0)
        return n_roles, max(Counter(len(cells) for _, cells in head).values(), default=0)

    return max((delimiter for delimiter in _DELIMITERS if delimiter.encode() in text), key=merit, default=",")


def rows_of(source: Source, delimiter: str, context: Context) -> Iterator[Row]:
    text, comments = source.utf8, list[Row]()
    check_lines(text)
    for position in range(MAX_BIDS, len(text), MAX_BIDS):  # a row with too many cells reaches over one of these
        start, end = text.rfind(b"\n", 0, position) + 1, text.find(b"\n", position)
        check_width(text.count(delimiter.encode(), start, len(text) if end < 0 else end), line_at(text, start))
    source.check_code_page()
    yield from _rows(text, delimiter, comments)
    context.set_aside(comments, "a comment")


def _rows(text: bytes, delimiter: str, comments: list[Row]) -> Iterator[Row]:
    # The strict parser notices a quote that never closes, but takes no spaces after one that does.
    if delimiter != " ":
        text = re.sub(rb'"(?: |\xc2\xa0)++(?=%s|\n|\Z)' % re.escape(delimiter.encode()), b'"', text)
    lines = io.TextIOWrapper(io.BytesIO(text), "utf-8", "replace", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line, is_over = 1, False
    while not is_over:
        batch: list[Any] = []
        first_line, fault = line, None
        limit = csv.field_size_limit(MAX_CELL)  # the limit is the whole process's, so it is put back
        try:
            for cells in islice(reader, _BATCH):
                if cells and (cells[0][:1].isalnum() or _has_content(cells)):
                    batch.append((line, cells))
                elif cells and cells[0].startswith(("#", _FENCE)):
                    comments.append((line, list(cells)))
                line = reader.line_num + 1
        except csv.Error as error:
            fault = str(error)
        finally:
            csv.field_size_limit(limit)
        yield from batch
        if fault:
            check_cell(MAX_CELL + ("field limit" in fault), line)
            raise InputError("a quotation mark is not closed, or more text follows it in its cell", line=line)
        is_over = line == first_line


def _has_content(cells: list[str]) -> bool:
    """Empty rows have none, and neither have comments. `#1,P,28,A` and `#1 Logistics,28,A` are bids."""
    is_comment = cells[0].startswith("#") and not _is_label_of_a_bid(cells)
    return (
        bool(tidy("".join(cells)))
        and not cells[0].startswith(_FENCE)
        and not (is_comment and not _may_be_header(cells))
    )


def _is_label_of_a_bid(cells: list[str]) -> bool:
    if re.match(r"# ?\w*\d\w*$|#\S*$", cells[0]):
        return any(cells[1:])
    return not cells[0][1:2].isspace() and any(is_amount(cell) for cell in cells[1:50])


def _may_be_header(cells: list[str]) -> bool:
    """numpy's `savetxt` puts `# ` before the headings."""
    return len(vocabulary.roles_in(cells[:50], {})) > 1
