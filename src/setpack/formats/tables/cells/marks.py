"""Cells that say whether a bid asks for an item: 1 or x for yes, 0 or nothing for no."""

import re
import unicodedata
from functools import lru_cache

from setpack.errors import InputError
from setpack.formats.messages import quote
from setpack.formats.tables.cells.bundles import MULTI_UNIT
from setpack.formats.tables.grid import Cell, text_of

_YES = re.compile(r"1([.,]0*)?(e[-+]?0+)?|[x×✓✔ys]|yes|true|sim|verdadeiro")
_NO = re.compile(r"0([.,]0*)?(e[-+]?0+)?|[-–—.n]?|no|false|n[aã]o|falso")


@lru_cache(maxsize=256)
def mark_of(cell: Cell) -> bool | None:
    """None if the cell is no mark."""
    text = unicodedata.normalize("NFKC", text_of(cell)).casefold()
    return True if _YES.fullmatch(text) else False if _NO.fullmatch(text) else None


def not_a_mark(cell: Cell, line: int) -> InputError:
    text = text_of(cell)
    cause = f"; {MULTI_UNIT}" if text.isdigit() else ""
    return InputError(
        f"{quote(text)} stands where 1, x, 0 or nothing should say who asks for an item{cause}", line=line
    )
