"""What every shape of table comes down to: a few columns with one entry for each bid."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.limits import check_counts
from setpack.formats.messages import caution, first, first_repeat, quote
from setpack.formats.options import ReadOptions
from setpack.formats.tables.cells.bundles import MULTI_UNIT, Bundles
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.grid import Column, as_labels
from setpack.support.arrays import Floats, Ints, row_of_each


@dataclass(frozen=True)
class Draft:
    """`labels` has the column of each role that the table fills: `id`, `bidder`, `group`. `lines` are the bids'."""

    prices: Floats
    bundles: Bundles
    labels: dict[str, Column]
    lines: NDArray[np.int64]
    reserves: Floats | None = None

    def to_instance(self, options: ReadOptions) -> Instance:
        check_counts(len(self.prices), len(self.bundles.names))
        if len(self.prices) == 0:
            caution("the table has headings but no bids")
        columns = {role: column.as_text() for role, column in self.labels.items()}
        ids, bidders = columns.get("id"), columns.get("bidder")
        if ids and len(ids.cells) < len(ids.codes) and "" not in ids.cells:
            bid = first_repeat(ids.codes) or 0
            cause = f"bid id {quote(ids.cell(bid))} is used twice, first on line {ids.line_of(ids.codes[bid])}"
            raise InputError(cause, line=int(ids.lines[bid]))
        instance = Instance(
            self.prices,
            self.bundles.starts,
            self.bundles.items,
            len(self.bundles.names),
            _names(ids, "bid id"),
            as_labels(self.bundles.names),
            _names(bidders, "bidder"),
            _groups(columns["group"], bidders) if "group" in columns else None,
            None
            if self.reserves is None
            else np.where(np.isnan(self.reserves), np.inf if options.buy else 0, self.reserves),
            sense=options.sense or "sell",
        )
        if len(instance.bid_items) < len(self.bundles.items):
            raise self._repeated_item()
        return instance

    def _repeated_item(self) -> InputError:
        bids = row_of_each(self.bundles.starts).astype(np.int64)
        member = first_repeat(bids << 32 | self.bundles.items) or 0
        name = quote(self.bundles.names[self.bundles.items[member]])
        return InputError(f"the bid asks for item {name} twice; {MULTI_UNIT}", line=int(self.lines[bids[member]]))


def _names(column: Column | None, what: str) -> NDArray[Any] | None:
    if column is None or not any(column.cells):
        return None
    if "" in column.cells:
        raise InputError(f"the {what} is missing", line=column.line_of(column.cells.index("")))
    return as_labels(column.cells)[column.codes]


def _groups(groups: Column, bidders: Column | None) -> Ints | None:
    """A group's name counts within one bidder: P's group 1 has nothing to do with Q's."""
    names = [name.casefold() for name in groups.cells]
    is_yes_or_no = all(name in ("or", "xor", "") or (mark_of(name) is not None and len(name) > 1) for name in names)
    is_none = [name in ("", "-") or (is_yes_or_no and name != "xor" and not mark_of(name)) for name in names]
    grouped = ~np.array(is_none, np.bool_)[groups.codes]
    if first(grouped) is None:
        return None
    keys = np.zeros(len(grouped), np.int64) if is_yes_or_no else groups.codes.astype(np.int64)
    if bidders:
        keys |= bidders.codes.astype(np.int64) << 32
    numbers = np.full(len(keys), -1, np.int32)
    numbers[grouped] = np.unique(keys[grouped], return_inverse=True)[1]
    return numbers
