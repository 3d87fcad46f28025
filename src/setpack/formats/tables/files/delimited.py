"""Bid tables in CSV and TSV."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.limits import MAX_BYTES
from setpack.formats.source import Source
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.amounts import holds_amounts
from setpack.formats.tables.grid import Column, Row, tidy
from setpack.formats.tables.shapes import HEAD_ROWS, read_table

_DELIMITERS = ",;\t|"
_EXCEL_HINT = re.compile(rb'"?sep=([^\n"\x80-\xff])"?[,;\t]*\n', re.IGNORECASE)


def read_csv(source: Source) -> Instance:
    delimiter = find_delimiter(source)
    return read_table(rows_of(source, delimiter), source.options, comma_delimited=delimiter == ",")


def read_tsv(source: Source) -> Instance:
    return read_table(rows_of(source, source.options.delimiter or "\t"), source.options)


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
            head.extend(row for row in islice(_rows(text, delimiter), HEAD_ROWS) if len(row[1]) > 1)
        n_roles = max((len(vocabulary.roles_in(cells[:50], flagged)) for _, cells in head), default=0)
        return n_roles, max(Counter(len(cells) for _, cells in head).values(), default=0)

    return max((delimiter for delimiter in _DELIMITERS if delimiter.encode() in text), key=merit, default=",")


def rows_of(source: Source, delimiter: str) -> Iterator[Row]:
    source.check_code_page()
    return _rows(source.utf8, delimiter)


def _rows(text: bytes, delimiter: str) -> Iterator[Row]:
    # The strict parser notices a quote that never closes, but takes no spaces after one that does.
    if delimiter != " ":
        text = re.sub(rb'"(?: |\xc2\xa0)++(?=%s|\n|\Z)' % re.escape(delimiter.encode()), b'"', text)
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))
    lines = io.TextIOWrapper(io.BytesIO(text), "utf-8", "replace", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if cells and (cells[0][:1].isalnum() or _has_content(cells)):
                yield line, cells  # type: ignore[misc]
            line = reader.line_num + 1
    except csv.Error:
        raise InputError("a quotation mark is not closed, or more text follows it in its cell", line=line) from None


def _has_content(cells: list[str]) -> bool:
    """Empty rows have none, and neither have comments. `#1,P,28,A` and `#1 Logistics,28,A` are bids."""
    is_comment = cells[0].startswith("#") and not _is_label_of_a_bid(cells)
    return bool(tidy("".join(cells))) and not (is_comment and not _may_be_header(cells))


def _is_label_of_a_bid(cells: list[str]) -> bool:
    if re.match(r"# ?\w*\d\w*$|#\S*$", cells[0]):
        return any(cells[1:])
    return not cells[0][1:2].isspace() and any(holds_amounts(Column.of([cell], [0])) for cell in cells[1:50])


def _may_be_header(cells: list[str]) -> bool:
    """numpy's `savetxt` puts `# ` before the headings."""
    return len(vocabulary.roles_in(cells[:50], {})) > 1
