"""What a DataFrame's index says that its columns do not."""

from dataclasses import replace
from typing import Any

import numpy as np

from setpack.formats.frame_rows import FrameTable, cell_of
from setpack.formats.messages import quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import rough_amounts
from setpack.formats.tables.context import Context
from setpack.formats.tables.guessing.headings import holds_prices
from setpack.formats.tables.layout import set_flags
from setpack.formats.tables.table import Column, text_of

_ALIKE = 3  # the factor within which two prices for one item usually lie


def with_index(table: FrameTable, labels: list[Any], context: Context) -> FrameTable:
    """With a column for what the index's `labels` mean: the names of a grid's rows, or which rows are one bid."""
    flagged = vocabulary.flagged_names(context.options)
    roles = vocabulary.roles_in(table.headings, flagged)
    for heading, role in context.layout.columns.items():
        found = [at for at, cell in enumerate(table.headings) if text_of(cell).casefold() == heading.casefold()]
        roles |= {"items" if role == "item" else role: found} if found and role != "ignore" else {}
    if table.n_levels == 1 and "price" in roles:
        return _with_bundles(table, labels, roles, context)
    if table.n_of_index or roles.keys() & {"id", "bidder"} or vocabulary.route_in(table.headings):
        return table
    are_items = [
        vocabulary.is_numbered_item(cell) or text_of(cell) in (context.listed or ()) for cell in table.headings
    ]
    kind = "bidder" if 2 * sum(are_items) > len(are_items) else "item"
    if any(not are_items[at] for at in roles.get("items", ())) or not _lacks_names(table, kind, context):
        return table
    context.notes.use("the index", f"it names each {kind}")
    return table.led_by(kind, list(map(cell_of, labels)))


def _lacks_names(table: FrameTable, kind: str, context: Context) -> bool:
    """Whether this is a grid that begins with figures. Whole numbers are names if they are unlike the prices."""
    if context.options.layout is not None:
        return kind in context.layout.columns
    columns = [Column.of(cells, range(len(cells))) for cells in table.columns]
    first = next((at for at, column in enumerate(columns) if not column.blanks().all()), None)
    if first is None or not holds_prices(columns[first]):
        return False
    if any(table.stacks[first][:-1]) or first in hints.item_terms_in(table.headings, context.options.buy).values():
        return True
    figures, *others = map(rough_amounts, columns[first:])
    rivals = np.array(others).reshape(-1, len(figures))
    are_alike = ((rivals <= _ALIKE * figures) & (figures <= _ALIKE * rivals)).any(axis=0)
    are_prices = bool(2 * are_alike.sum() > np.isfinite(rivals * figures).any(axis=0).sum())
    if not are_prices and context.options.shape != "grid":
        return False
    if (figures % 1 != 0).any() or not columns[first].is_unique:
        return True
    heading = text_of(table.headings[first])
    if are_prices == (len(figures) > 1 and (np.diff(figures) == 1).all()):
        reading = f"prices, and the index as the {kind}s" if are_prices else f"the {kind}s, and not as prices"
        context.notes.doubt(f"column {quote(heading)} is read as {reading}; an index named {kind!r} settles this")
    if not are_prices:
        told: dict[str, Any] = {"items_column" if kind == "item" else "bidder_column": heading}
        context.options = replace(context.options, **told)
    return are_prices


def _with_bundles(table: FrameTable, labels: list[Any], roles: dict[str, list[int]], context: Context) -> FrameTable:
    """`explode` gives a bundle a row for each item, with the same label and price. `concat` repeats labels too."""
    options = context.options
    is_told = options.shape or options.divisible or options.price_per in ("row", "unit") or context.layout.divisible
    is_index_read = any(at < table.n_of_index for found in roles.values() for at in found)
    if is_told or is_index_read or "items" not in roles or roles.keys() & {"id", "package", "divisible"}:
        return table
    keys = [table.columns[at] for role in ("price", "bidder", "group") for at in roles.get(role, ())]
    items = table.columns[roles["items"][0]]
    repeats = [row for row in range(1, len(labels)) if cell_of(labels[row]) == cell_of(labels[row - 1])]
    joined = [
        row
        for row in repeats
        if all(key[row] == key[row - 1] for key in keys)
        and items[row] != items[row - 1]
        and not isinstance(items[row], tuple)
    ]
    if not joined:
        return table
    if len(joined) < len(repeats):
        context.notes.doubt(
            f"{context.place(joined[0] + 1)} has the index label and the price of the row above, and is read as part "
            "of its bid, though other bids share a label too; pass shape='bids' if each row is a bid"
        )
    opens = np.ones(len(labels), np.int64)
    opens[joined] = 0
    context.notes.use("the index", "rows with one label and one price are one bid")
    context.options = replace(options, shape="long", id_column="id")
    set_flags(context.layout, context.options)
    return table.led_by("id", np.cumsum(opens).tolist())
