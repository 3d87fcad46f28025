"""A table's further columns, kept for the items or the bidders that they describe."""

from typing import Any

import numpy as np

from setpack.formats.messages import quote
from setpack.formats.tables.cells.amounts import attribute_values
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.context import Context
from setpack.formats.tables.reading.quotes import Quotes
from setpack.formats.tables.table import Column


def attributes_of(quotes: Quotes, bundles: Bundles, context: Context) -> dict[str, Any]:
    """As the arguments of an `Instance`. A cell that is left empty may be filled in another row."""
    found: dict[str, Any] = {"item_attributes": {}, "bidder_attributes": {}}
    is_single, lines = np.diff(bundles.starts) == 1, np.zeros(len(bundles.starts) - 1, np.int64)
    items = Column(bundles.names, np.append(bundles.items, np.int32(0))[bundles.starts[:-1]], lines)
    for heading, column in quotes.attributes.items():
        is_stated = ~column.blanks()
        if (by_item := _by_key(items, column, is_stated & is_single, context)) is not None:
            found["item_attributes"][heading] = [by_item.get(name) for name in bundles.names]
        elif "bidder" in quotes.columns and (
            by_bidder := _by_key(quotes.columns["bidder"].as_text(), column, is_stated, context)
        ):
            found["bidder_attributes"][heading] = by_bidder
        else:
            context.notes.leave_out(f"column {quote(heading)}", "it is neither an item's nor a bidder's")
    return found


def _by_key(keys: Column, column: Column, rows: np.ndarray, context: Context) -> dict[str, Any] | None:
    keys, column = keys.take(rows), column.take(rows)
    if not keys.determines(column):
        return None
    firsts = np.unique(keys.codes, return_index=True)[1]
    return dict(
        zip(
            keys.cells,
            attribute_values(column.take(firsts), context.options.decimal, context.comma_delimited),
            strict=True,
        )
    )
