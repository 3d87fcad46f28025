"""XOR groups that may be none, or one, or several, or no alternatives at all."""

import re

import numpy as np

from setpack.auction.instance import Instance
from setpack.formats.messages import quote
from setpack.formats.tables import vocabulary
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.lookalikes import are_serial, likeness
from setpack.formats.tables.table import Cell, Column, text_of
from setpack.support.arrays import Ints, row_of_each

_MAY_BE_NONE = ("0", "0.0", "n", "na")
_LIST = re.compile(r"[;,|+&/]| and ")
_MOST_COMPARED = 20_000


def doubt_groups(instance: Instance, groups: Column, heading: Cell, context: Context) -> None:
    numbers, options = instance.xor_groups, context.options
    if numbers is None or options.xor in ("none", "bidder"):
        return
    _doubt_names(instance, numbers, groups, context)
    if options.xor is None:
        _doubt_nothings(numbers, groups, context)
    if options.xor is None and options.group_column is None:
        _doubt_heading(instance, numbers, groups, heading, context)


def _doubt_nothings(numbers: Ints, groups: Column, context: Context) -> None:
    """A 0 is surely a group only among other numbers. With 1 alone, and no empty cell, the two may be no and yes."""
    n_numbers = sum(map(str.isdigit, groups.cells))
    is_numbered = n_numbers > 2 or (n_numbers == 2 and bool((numbers < 0).any()))
    for name in groups.cells:
        if name.casefold() in _MAY_BE_NONE and not (name == "0" and is_numbered):
            own = numbers[groups.holds(name) & (numbers >= 0)]
            if len(np.unique(own)) < len(own):
                context.unsure(
                    f"{quote(name)} is read as an XOR group, of which a bidder wins one bid at most; "
                    "clear those cells if it means no group, or pass --xor group if it is one"
                )


def _doubt_names(instance: Instance, numbers: Ints, groups: Column, context: Context) -> None:
    """Two groups of one bidder that look alike, or of which one lists the other."""
    if are_serial([name for name in groups.cells if name]):
        return
    distinct, firsts = np.unique(numbers, return_index=True)
    seen: dict[tuple[object, str], str] = {}
    for bid in np.sort(firsts[distinct >= 0])[:_MOST_COMPARED].tolist():
        name, owner = groups.cell(bid), None if instance.bidders is None else instance.bidder(bid)
        for part in filter(str.strip, [name, *_LIST.split(name[:200])]):
            if (other := seen.setdefault((owner, likeness(part)), name)) != name:
                are_alike = likeness(name) == likeness(other)
                remedy = "if they are one, spell them alike" if are_alike else "a bid can be in one group only"
                names = f"{quote(other)} and {quote(name)}"
                context.notes.doubt(f"{names} are read as different XOR groups; {remedy}", remedy)


def _doubt_heading(instance: Instance, numbers: Ints, groups: Column, heading: Cell, context: Context) -> None:
    """A column called `Group` may as well sort the lots or the bidders."""
    is_grouped, name = numbers >= 0, quote(text_of(heading))
    largest = np.bincount(numbers[is_grouped]).max()
    is_wordy = any(
        sum(map(str.isalpha, cell)) > 2 and not re.search(r"(?i)xor|alt|opt|gr", cell)
        for cell in groups.take(is_grouped).cells[:100]
    )
    if largest > 1 and vocabulary.role_of(heading, {}) == ("group", 1) and (is_wordy or _sorts_items(instance, groups)):
        context.unsure(
            f"{name} is read as marking alternatives, of which a bidder wins one at most; pass --xor group if it "
            "does, or --xor none if it only sorts the lots or the bidders"
        )
    elif largest == 1 and is_grouped.sum() > 1:
        context.unsure(
            f"no bidder has two bids with the same {name}, so none are alternatives; give alternatives the same "
            "name there, or pass --xor none"
        )


def _sorts_items(instance: Instance, groups: Column) -> bool:
    """Whether each item is in one group whoever bids for it, with several groups and some item bid for twice."""
    pairs = np.unique(instance.bid_items.astype(np.int64) << 32 | groups.codes[row_of_each(instance.bid_starts)])
    n_items = len(np.unique(instance.bid_items))
    return len(pairs) == n_items < len(instance.bid_items) and sum(map(bool, groups.cells)) > 1
