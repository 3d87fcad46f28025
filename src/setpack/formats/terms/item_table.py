"""The table that `--items` or `--reserves` names: a row for each item."""

from itertools import chain, islice

from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.formats.notes import Notes
from setpack.formats.options import FilePath, ReadOptions
from setpack.formats.source import Source
from setpack.formats.tables import vocabulary
from setpack.formats.tables.files import delimited, xlsx
from setpack.formats.tables.grid import Column, Row, gather
from setpack.formats.tables.shapes import HEAD_ROWS

# Each term of an item, and the field of `Instance` that holds it.
TERMS = {"quantity": "quantities", "reserve": "reserves", "fallback": "fallbacks"}


def item_columns(
    path: FilePath, options: ReadOptions, notes: Notes, only_reserves: bool
) -> tuple[Column, dict[str, Column], bool]:
    """The items, the column of each term, and whether commas separate the cells."""
    source, delimiter = Source(path, ReadOptions(encoding=options.encoding)), None
    if source.raw.startswith(b"PK\x03\x04"):
        rows = xlsx.rows_of(source, None, lambda rows: bool(_header(list(islice(rows, HEAD_ROWS)), only_reserves)))
    else:
        delimiter = delimited.find_delimiter(source)
        rows = delimited.rows_of(source, delimiter)
    head = list(islice(rows, HEAD_ROWS))
    if (found := _header(head, only_reserves)) is None:
        if only_reserves:
            raise InputError("a table of reserve prices needs the headings 'item' and 'reserve'")
        raise InputError("a table of items needs the heading 'item', and any of 'quantity', 'reserve' and 'fallback'")
    position, roles = found
    *columns, overflow = gather(chain(head[position + 1 :], rows), [*roles.values(), len(head[position][1])])
    if delimiter and (row := first(~overflow.blanks())) is not None:
        raise InputError("the row has more cells than there are headings", line=int(overflow.lines[row]))
    terms = dict(zip(roles, columns, strict=True))
    if only_reserves:
        stated = ~terms["reserve"].blanks()
        terms = {role: column.take(stated) for role, column in terms.items()}
    notes.use(f"file {quote(str(path))}", "reserve prices" if only_reserves else "items")
    return terms.pop("items"), terms, delimiter == ","


def _header(head: list[Row], only_reserves: bool) -> tuple[int, dict[str, int]] | None:
    """The header's position, and its columns. A table with bidders or ids holds bids."""
    for position, (_, cells) in enumerate(head):
        roles = {role: positions[0] for role, positions in vocabulary.roles_in(cells, {}).items()}
        if only_reserves and roles.keys() == {"items", "price"}:
            roles["reserve"] = roles["price"]
        if "items" in roles and ("reserve" in roles if only_reserves else "bidder" not in roles):
            return position, {r: roles[r] for r in ("items", *(["reserve"] if only_reserves else TERMS)) if r in roles}
    return None
