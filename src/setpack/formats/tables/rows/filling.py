"""Tables in outline form, where a name is written once and holds for the rows below it."""

import re

import numpy as np

from setpack.formats.tables.table import Column, text_of
from setpack.support.arrays import Flags

_DITTO = re.compile(r"\"|''|[〃”″]|-\"-|ditto|idem|do\.|same(?: as above)?|as above", re.IGNORECASE)


def gaps_in(column: Column) -> Flags:
    """The empty cells, and those that say "as above"."""
    if column.joined is not None and not _DITTO.search(column.joined):
        return column.blanks()
    return column.blanks() | column.where(lambda cell: _DITTO.fullmatch(text_of(cell)))


def is_outline(column: Column, gaps: Flags) -> bool:
    """Whoever leaves repeats out does not also write a name on two rows running."""
    codes = column.codes
    is_repeated = (codes[1:] == codes[:-1]) & ~gaps[1:]
    return bool(gaps.any() and not gaps[0] and not is_repeated.any())


def filled_down(column: Column, gaps: Flags, rows: Flags) -> Column:
    """These `rows` take the cell of the nearest row above that has no gap."""
    positions = np.arange(len(gaps))
    sources = np.where(rows & gaps, np.maximum.accumulate(np.where(gaps, 0, positions)), positions)
    taken = column.take(sources)
    return Column(taken.cells, taken.codes, column.lines)
