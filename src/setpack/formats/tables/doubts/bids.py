"""Bids that can be read, but are unlikely to have been meant."""

import re
from collections.abc import Mapping

import numpy as np

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.formats.tables import vocabulary
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Cell, Column, text_of
from setpack.support.arrays import Longs, row_of_each

_NOBODY = re.compile(
    r"(?i)[-–—?]+|n/a|none|no bids?|unsold|unknown|tb[acd]|(?:reserve|estimate|budget|target)(?: price)?"
)
_REMARK = re.compile(
    r"(?i).*(?:\*|\b(?:withdrawn|late|revised|invalid|cancell?ed|rejected|disqualified|alt\w*|option \w+)\W*)"
)
_MOST_BIDDERS = 10_000


def check_bids(instance: Instance, lines: Longs, headings: Mapping[str, Cell], context: Context) -> None:
    if instance.n_bids == 0 and not context.are_literal:
        context.notes.doubt("the table has headings but no bids")
    _check_units(instance, lines, context)
    if context.are_literal:
        return
    if (
        instance.sense == "buy"
        and (bid := first((instance.prices <= 0) & (np.diff(instance.bid_starts) > 0))) is not None
    ):
        context.notes.doubt(
            f"{context.place(lines[bid])} has a price of {instance.prices[bid]:g}, which is read as an offer to supply "
            "for nothing or less; if it means no bid, clear it"
        )
    if instance.sense == "buy" and vocabulary.words_of(headings.get("reserve", "")) & {
        "min",
        "minimum",
        "minimo",
        "floor",
    }:
        context.notes.doubt(
            f"in a tender a reserve is a ceiling, and {quote(text_of(headings['reserve']))} is read as one"
        )
    names = [] if instance.bidders is None else instance.bidders[: _MOST_BIDDERS * 10].tolist()
    for name in [name for name in dict.fromkeys(names) if isinstance(name, str)][:_MOST_BIDDERS]:
        if _NOBODY.fullmatch(name) or _REMARK.fullmatch(name[-200:]):
            what = "does not look like one" if _NOBODY.fullmatch(name) else "has a remark in its name"
            context.notes.doubt(f"{quote(name)} is read as a bidder like any other, but {what}")


def _check_units(instance: Instance, lines: Longs, context: Context) -> None:
    """An item has one unit unless something says otherwise, and a bid for more then could not win."""
    if instance.bid_units is None:
        return
    listed = context.listed or {}
    is_unstated = np.array([listed.get(str(instance.item_name(item))) is None for item in range(instance.n_items)])
    items = instance.bid_items
    if (entry := first((instance.bid_units > 1) & (is_unstated & (instance.item_quantities == 1))[items])) is None:
        return
    if instance.quantities is not None:
        return
    line = int(lines[row_of_each(instance.bid_starts)[entry]])
    found = f"the quantity is '{instance.bid_units[entry]}', not 1; a multi-unit auction needs each item's quantity"
    name = quote(instance.item_name(items[entry]))
    cause = f"{found}, and nothing gives that of {name}: pass --items with a column 'quantity'"
    if context.listed is None and not (context.are_literal or context.options.allow_surplus):
        raise InputError(cause, line=line)
    context.notes.doubt(f"in {context.place(line)} {cause}")


def doubt_groups(instance: Instance, groups: Column, heading: Cell, context: Context) -> None:
    """A column called `Group` may as well sort the lots or the bidders."""
    if instance.xor_groups is None or context.options.xor is not None or context.options.group_column is not None:
        return
    is_grouped, name = instance.xor_groups >= 0, quote(text_of(heading))
    largest = np.bincount(instance.xor_groups[is_grouped]).max()
    is_wordy = any(
        sum(map(str.isalpha, cell)) > 2 and not re.search(r"(?i)xor|alt|opt|gr", cell) for cell in groups.cells[:100]
    )
    if largest > 1 and vocabulary.role_of(heading, {}) == ("group", 1) and (is_wordy or _sorts_items(instance, groups)):
        context.notes.doubt(
            f"{name} is read as marking alternatives, of which a bidder wins one at most; pass --xor group if it "
            "does, or --xor none if it only sorts the lots or the bidders"
        )
    elif largest == 1 and is_grouped.sum() > 1:
        context.notes.doubt(
            f"no bidder has two bids with the same {name}, so none are alternatives; give alternatives the same "
            "name there, or pass --xor none"
        )


def _sorts_items(instance: Instance, groups: Column) -> bool:
    """Whether each item is in one group whoever bids for it, with several groups and some item bid for twice."""
    pairs = np.unique(instance.bid_items.astype(np.int64) << 32 | groups.codes[row_of_each(instance.bid_starts)])
    n_items = len(np.unique(instance.bid_items))
    return len(pairs) == n_items < len(instance.bid_items) and sum(map(bool, groups.cells)) > 1
