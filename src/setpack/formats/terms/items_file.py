"""The table that `--items` or `--reserves` names: a row for each item."""

from dataclasses import replace
from typing import Any

from setpack.formats.notes import Notes
from setpack.formats.options import ReadOptions
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.table import Row
from setpack.formats.terms.side_table import SideTable, from_table, is_title

# Each term of an item, and the field of `Instance` that holds it.
TERMS = {"quantity": "quantities", "reserve": "reserves", "fallback": "fallbacks", "baseline": "baselines"}


def items_table(given: Any, options: ReadOptions, notes: Notes) -> SideTable:
    needs = "a table of items needs the heading 'item', and any of 'quantity', 'reserve', 'fallback' and 'baseline'"
    return from_table(given, "items", lambda head: _header(head, options, False), needs, options, notes, list(TERMS))


def reserves_table(given: Any, options: ReadOptions, notes: Notes) -> SideTable:
    """Without the rows that state none."""
    needs = "a table of reserve prices needs the headings 'item' and 'reserve'"
    table = from_table(given, "reserve prices", lambda head: _header(head, options, True), needs, options, notes)
    stated = ~table.terms["reserve"].blanks()
    return replace(table, names=table.names.take(stated), terms={"reserve": table.terms["reserve"].take(stated)})


def _header(head: list[Row], options: ReadOptions, only_reserves: bool) -> tuple[int, dict[str, int]] | None:
    """The header's position, and its columns. A table with bidders or ids holds bids."""
    for position, (_, cells) in enumerate(head):
        roles, terms = vocabulary.roles_in(cells[:500], {}), hints.item_terms_in(cells[:500], options.buy)
        for at in [at for at, cell in enumerate(cells[:500]) if hints.is_baseline(cell)][:1]:
            terms["baseline"] = at
        if "items" in roles and roles["items"][0] > 0 and vocabulary.is_faint(cells[roles["items"][0]], {}):
            del roles["items"]  # `Blocks` beside `Band` counts them
        if terms and not roles.keys() - terms.keys() and 0 not in terms.values():
            roles["items"] = [0]
        if only_reserves and roles.keys() == {"items", "price"}:
            terms.setdefault("reserve", roles["price"][0])
        if only_reserves and "items" in roles and "reserve" in terms:
            return position, {"item": roles["items"][0], "reserve": terms["reserve"]}
        holds_bids = "price" in roles and roles.keys() & {"bidder", "id"}
        if not only_reserves and "items" in roles and not holds_bids and (terms or not is_title(head, position)):
            return position, {"item": roles["items"][0], **terms}
    return None
