"""Cells that say how much of an item a bid asks for: 1 or x for one, 0 or nothing for none, or a number of units."""

import re
import unicodedata
from functools import lru_cache

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.formats.tables.cells.amounts import parse_units, rough_amounts
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Cell, Column, text_of
from setpack.support.arrays import Longs

_YES = re.compile(r"1([.,]0*)?(e[-+]?0+)?|[x×✓✔✅☑●ys]|yes|true|sim|verdadeiro")
_NO = re.compile(r"0([.,]0*)?(e[-+]?0+)?|[-–—.n☐]?|no|false|n[aã]o|falso")
_MAY_BE_A_THOUSAND = ("1,000", "1.000")


@lru_cache(maxsize=256)
def mark_of(cell: Cell) -> bool | None:
    """None if the cell is no mark."""
    text = unicodedata.normalize("NFKC", text_of(cell)).casefold().removesuffix("\ufe0f")
    return True if _YES.fullmatch(text) else False if _NO.fullmatch(text) else None


def are_marks(column: Column) -> bool:
    return all(mark_of(cell) is not None for cell in column.cells)


def units_in(column: Column, context: Context, has_quantities: bool, item: str) -> Longs:
    """For each row. Other numbers than 0 and 1 are units only where the items are known to have quantities."""
    marks = [None if has_quantities and cell in _MAY_BE_A_THOUSAND else mark_of(cell) for cell in column.cells]
    units = np.array([-1 if mark is None else mark for mark in marks], np.int64)[column.codes]
    if (is_other := units < 0).any():
        others = column.take(is_other)
        if (row := first(np.isnan(rough_amounts(others)))) is not None or not has_quantities:
            remedy = "; if it is a number of units, give each item's quantity with --items" if row is None else ""
            cause = "stands where 1, x, 0 or nothing should say who asks for an item"
            remedy += f"; if {quote(item)} is no item, delete it"
            raise InputError(
                f"{quote(text_of(others.cell(row or 0)))} {cause}{remedy}", line=int(others.lines[row or 0])
            )
        units[is_other] = parse_units(others, context.options.decimal, least=0)
    return units
