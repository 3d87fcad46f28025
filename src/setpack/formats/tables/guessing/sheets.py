"""Which of a workbook's sheets hold bids."""

import re
from collections.abc import Mapping

from setpack.formats.messages import quote_all
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.body import Table
from setpack.formats.tables.cells.amounts import is_amount
from setpack.formats.tables.guessing import headings
from setpack.formats.tables.guessing.tabulation import find_tabulation
from setpack.formats.tables.layout import Layout, unsettled
from setpack.formats.tables.reading.placing import cells_of
from setpack.formats.tables.table import Cell, filled_texts, text_of

# From the surest to the least sure. The last has prices and no items, as a summary does.
_KINDS = ("tabulation", "bids", "grid", "prices")
_NO_NAME = re.compile(r"(?i)(?:sheet|tabelle|feuil|planilha|hoja|lot|round|bids?|late|draft|final|rev\w*|v)?[\W\d]*")


def _header(table: Table, flagged: dict[str, str]) -> int | None:
    head = table.head
    found = headings.find_header(head, flagged), headings.header_by_arithmetic(head)
    faint = headings.faint_header(head, flagged) if headings.find_grid(head, flagged) is None else None
    return next((at for at in (*found, faint) if at is not None), None)


def kind_of(table: Table, flagged: dict[str, str]) -> str | None:
    """A form with no price in it is of no kind."""
    if not (head := table.head) or find_tabulation(head, flagged):
        return "tabulation" if head else None
    if (position := _header(table, flagged)) is not None:
        roles = vocabulary.roles_in(cells := head[position][1][: headings.WIDEST], flagged)
        prices = (cell for row in head[position + 1 :] for cell in cells_of(row, roles.get("price", range(len(cells)))))
        is_summary = roles.keys() - {"price"} == {"bidder"} and len(filled_texts(cells)) < 4
        return None if not any(map(is_amount, prices)) else "prices" if is_summary else "bids"
    if any(vocabulary.is_price_row(cells, flagged, surely=True) for _, cells in table.rows):
        return "bids"
    if headings.find_grid(head, flagged) is not None:
        return "grid"
    return "prices" if any(vocabulary.is_price_row(cells, flagged) for _, cells in head) else None


def sheets_with_bids(tables: Mapping[str, Table], flagged: dict[str, str], layout: Layout, is_given: bool) -> list[str]:
    """Several with the same headings and no column of bidders are a bidder's each, which the layout then says."""
    if is_given:
        keys = {key.casefold() for key in layout.columns if not key.startswith(("column ", "row "))}
        texts = {
            title: {text_of(cell).casefold() for row in each.head for cell in row[1]} for title, each in tables.items()
        }
        titles = [title for title in tables if keys <= texts[title]]
    else:
        kinds = {title: kind_of(table, flagged) for title, table in tables.items()}
        kind = next((kind for kind in _KINDS if kind in kinds.values()), "")
        titles = [title for title in tables if kinds[title] == kind]
        if kind == "bids" and layout.bidders_in == "column" and _are_of_one_bidder_each(tables, titles, flagged):
            layout.bidders_in = "sheets"
    if len(titles) > 1 and layout.bidders_in != "sheets":
        raise unsettled(f"each of the sheets {quote_all(titles)} could be the one to read; name one with --sheet")
    return titles


def _are_of_one_bidder_each(tables: Mapping[str, Table], titles: list[str], flagged: dict[str, str]) -> bool:
    rows = [() if (at := _header(tables[title], flagged)) is None else tables[title].head[at][1] for title in titles]

    def names_bidders(cell: Cell) -> bool:
        return vocabulary.role_name(cell, flagged) == "bidder" and not vocabulary.is_faint(cell, flagged)

    are_alike = len({frozenset(map(str.casefold, filled_texts(row))) for row in rows}) == 1 and all(rows)
    are_names = not any(_NO_NAME.fullmatch(title) or hints.is_state(title) for title in titles)
    return len(titles) > 1 and are_alike and are_names and not any(map(names_bidders, rows[0]))
