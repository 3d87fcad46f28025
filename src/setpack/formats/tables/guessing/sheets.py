"""Which of a workbook's sheets hold bids."""

from collections import defaultdict
from collections.abc import Mapping

from setpack.formats.messages import quote_all
from setpack.formats.tables import vocabulary
from setpack.formats.tables.body import Table
from setpack.formats.tables.cells.amounts import is_amount
from setpack.formats.tables.guessing.headings import find_grid, find_header, header_by_arithmetic
from setpack.formats.tables.guessing.tabulation import find_tabulation
from setpack.formats.tables.layout import Layout, unsettled
from setpack.formats.tables.reading.placing import cells_of
from setpack.formats.tables.table import filled_texts, text_of

# From the surest to the least sure.
_KINDS = ("tabulation", "bids", "grid", "prices")


def _header(table: Table, flagged: dict[str, str]) -> int | None:
    return next(
        (at for at in (find_header(table.head, flagged), header_by_arithmetic(table.head)) if at is not None), None
    )


def kind_of(table: Table, flagged: dict[str, str]) -> str | None:
    """A form with no price in it is of no kind."""
    head = table.head
    if not head or find_tabulation(head, flagged):
        return "tabulation" if head else None
    if (position := _header(table, flagged)) is not None:
        roles = vocabulary.roles_in(head[position][1][:500], flagged)
        if "price" not in roles or any(
            is_amount(cell) for row in head[position + 1 :] for cell in cells_of(row, roles["price"])
        ):
            return (
                "prices"
                if roles.keys() - {"price"} == {"bidder"} and len(filled_texts(head[position][1])) < 4
                else "bids"
            )
        return None
    if any(vocabulary.is_price_row(cells, flagged, surely=True) for _, cells in table.rows):
        return "bids"
    return (
        "grid"
        if find_grid(head, flagged) is not None
        else "prices"
        if any(vocabulary.is_price_row(cells, flagged) for _, cells in head)
        else None
    )


def sheets_with_bids(
    tables: Mapping[str, Table], flagged: dict[str, str], layout: Layout, *, is_given: bool
) -> list[str]:
    """Several with the same headings and no column of bidders are a bidder's each, which the layout then says."""
    if is_given:
        keys = {key.casefold() for key in layout.columns if not key.startswith(("column ", "row "))}
        titles = [
            title
            for title, table in tables.items()
            if keys <= {text_of(cell).casefold() for _, cells in table.head for cell in cells}
        ]
        if len(titles) < 2 or layout.bidders_in == "sheets":
            return titles
    else:
        kinds = {title: kind_of(table, flagged) for title, table in tables.items()}
        by_headings = defaultdict(list)
        for title in (title for title, kind in kinds.items() if kind == "bids"):
            if (at := _header(tables[title], flagged)) is not None and "bidder" not in vocabulary.roles_in(
                cells := tables[title].head[at][1], flagged
            ):
                by_headings[frozenset(map(str.casefold, filled_texts(cells)))].append(title)
        kind = next((kind for kind in _KINDS if kind in kinds.values()), "")
        titles = [title for title in tables if kinds[title] == kind]
        if len(titles) > 1 and titles in by_headings.values() and layout.bidders_in == "column":
            layout.bidders_in = "sheets"
        if len(titles) < 2 or layout.bidders_in == "sheets":
            return titles
    raise unsettled(f"each of the sheets {quote_all(titles)} could be the one to read; name one with --sheet")
