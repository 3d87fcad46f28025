"""Cells that name a bid's XOR group, or say that it has none."""

import numpy as np

from setpack.formats.messages import first
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.table import Column
from setpack.support.arrays import Ints

NO_GROUP = frozenset(
    "|-|--|–|—|n/a|n.a.|#n/a|<na>|not applicable|none|(none)|no group|null|nil|nan|no|false|nenhum|não|falso".split("|")  # noqa: SIM905
)


def group_numbers(groups: Column, bidders: Column | None) -> Ints | None:
    """A group's name counts within one bidder: P's group 1 has nothing to do with Q's."""
    names = [name.casefold() for name in groups.cells]
    stated = (name for name in names if name not in NO_GROUP)
    is_yes_or_no = all(name in ("or", "xor") or (mark_of(name) is not None and len(name) > 1) for name in stated)
    is_none = [name in NO_GROUP or (is_yes_or_no and name != "xor" and not mark_of(name)) for name in names]
    grouped = ~np.array(is_none, np.bool_)[groups.codes]
    if first(grouped) is None:
        return None
    keys = np.zeros(len(grouped), np.int64) if is_yes_or_no else groups.codes.astype(np.int64)
    if bidders:
        keys |= bidders.codes.astype(np.int64) << 32
    numbers = np.full(len(keys), -1, np.int32)
    numbers[grouped] = np.unique(keys[grouped], return_inverse=True)[1]
    return numbers
