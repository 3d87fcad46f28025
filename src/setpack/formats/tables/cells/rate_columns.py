"""The columns that say how much of its item a rate can win: their headings, and their cells."""

import re
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.amounts import holds_amounts, parse_amounts
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.context import Context
from setpack.formats.tables.layout import ROLES, unsettled
from setpack.formats.tables.table import Cell, Column, text_of
from setpack.support.arrays import Floats

BAND_ROLES = ("min_quantity", "from", "up_to")
RATE_ROLES = ("divisible", "capacity", *BAND_ROLES)
_MEASURES = ("quantity", "qty", "units", "unit", "volume", "order", "order quantity", "order qty", "band", "tier")


def _names(words: str) -> list[str]:
    return [f"{word} {measure}" for word, measure in product(words.split(", "), ("", *_MEASURES))]


_HEADINGS = {
    vocabulary.words_of(name): role
    for role, names in {
        "divisible": ["divisible", "divisivel"],
        "capacity": _names("capacity, max capacity, maximum capacity, capacidade, available, offered"),
        "min_quantity": [*_names("min, minimum"), "moq", "quantidade minima"],
        "from": _names("from, first, lower, lower bound, lower limit, start"),
        "up_to": _names("up to, upto, to, last, upper, upper bound, upper limit, end, ate"),
        "max": [*_names("max, maximum"), "quantidade maxima"],
    }.items()
    for name in names
    if name.strip() not in ("first", "last", "start", "end", "offered")
}
_UNLIMITED = re.compile(r"(?i)[-–—+∞]?|inf|unlimited|no limit|none|n/a|max|(?:(?:and|or|&) )?(?:above|more|over|up)")


def role_of(heading: Cell) -> str | None:
    return _HEADINGS.get(vocabulary.words_of(heading))


def rate_roles(headings: Sequence[Cell], columns: Mapping[int, Column], line: int | None) -> dict[str, int]:
    """Among the `columns` that have no other role. `From` and `To` may be places, so one word needs figures."""
    roles: dict[str, int] = {}
    for at, column in columns.items():
        if (role := role_of(headings[at])) is None:
            continue
        is_sure = len(words := vocabulary.words_of(headings[at])) > 1 or words <= set(RATE_ROLES) - {"from"}
        stated = _stated(column)[1]
        if (is_sure or holds_amounts(stated) or not stated.cells) and roles.setdefault(role, at) != at:
            rivals = vocabulary.listed([headings[roles[role]], headings[at]])
            raise unsettled(f"each of {rivals} could be {ROLES.get(role, ROLES['capacity'])}", line)
    if "max" in roles and (free := [role for role in ("up_to", "capacity") if role not in roles]):
        roles[free[0]] = roles["max"]
    return {role: at for role, at in roles.items() if role in RATE_ROLES}


def figures_in(column: Column, role: str, context: Context) -> Floats:
    """NaN where a cell is empty or says that there is no limit."""
    if role == "divisible":
        if (row := first(column.where(lambda cell: mark_of(cell) is None))) is not None:
            cause = f"'divisible' is yes or no, not {quote(text_of(column.cell(row)))}"
            raise InputError(cause, line=int(column.lines[row]))
        return np.where(column.blanks(), np.nan, column.where(mark_of))
    is_stated, stated = _stated(column)
    if role in ("from", "min_quantity"):  # 5000+
        cells = [cell.removesuffix("+") if isinstance(cell, str) else cell for cell in stated.cells]
        stated = Column(cells, stated.codes, stated.lines)
    figures = np.full(len(is_stated), np.nan)
    figures[is_stated] = parse_amounts(stated, context.options.decimal, f"{role!r} of")
    if (row := first(figures < 0)) is not None:
        raise InputError(f"{role!r} is negative", line=int(column.lines[row]))
    return figures


def _stated(column: Column) -> tuple[np.ndarray, Column]:
    is_stated = ~column.where(lambda cell: _UNLIMITED.fullmatch(text_of(cell)))
    return is_stated, column.take(is_stated)
