"""A DataFrame, and Python's values, as the rows and cells of a table."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Self

from setpack.auction.fields import MAX_UNITS
from setpack.errors import InputError
from setpack.formats.messages import quote
from setpack.formats.tables import vocabulary
from setpack.formats.tables.table import Cell, Row, is_blank, is_missing, text_of

if TYPE_CHECKING:
    from pandas import DataFrame

_NO_HEADING = re.compile(r"Unnamed: \d+_level_\d+")  # as pandas reads an empty cell among several rows of headings


@dataclass(frozen=True)
class FrameTable:
    """Each column has a heading on each level, with the bidders' names above and the others last."""

    stacks: list[list[Cell]]
    columns: list[list[Cell]]
    n_levels: int
    n_of_index: int  # the first columns are the levels of the index, unless that only numbers the rows

    @classmethod
    def of(cls, frame: "DataFrame") -> Self:
        index, n_levels = frame.index, frame.columns.nlevels
        is_plain = all(name is None for name in index.names) and index.dtype.kind in "iu"
        levels = [] if is_plain else [index.get_level_values(level) for level in range(index.nlevels)]
        stacks = [[*[""] * (n_levels - 1), cell_of(level.name)] for level in levels]
        own = _stacks(list(frame.columns)) if n_levels > 1 else {at: [cell_of(name)] for at, name in enumerate(frame)}
        columns = [*levels, *(frame.iloc[:, at] for at in own)]
        return cls([*stacks, *own.values()], list(map(column_cells, columns)), n_levels, len(levels))

    @property
    def headings(self) -> list[Cell]:
        return [stack[-1] for stack in self.stacks]

    @property
    def first_line(self) -> int:
        """Rows count from 1. Several rows of headings count too, so that a layout can name them."""
        return 1 if self.n_levels == 1 else self.n_levels + 1

    def led_by(self, heading: str, cells: list[Cell]) -> Self:
        stack: list[Cell] = [*[""] * (self.n_levels - 1), heading]
        return replace(self, stacks=[stack, *self.stacks], columns=[cells, *self.columns])

    def rows(self) -> Iterator[Row]:
        for line, headings in enumerate(zip(*self.stacks, strict=True), self.first_line - self.n_levels):
            yield line, list(headings)
        for line, cells in enumerate(zip(*self.columns, strict=True), self.first_line):
            if not all(map(is_blank, cells)):
                yield line, list(cells)


def _stacks(names: list[tuple[Any, ...]]) -> dict[int, list[Cell]]:
    """By the columns' positions, with each bidder's together. A pivot has the prices' headings above the bidders."""
    stacks = [[cell_of(part) for part in name] for name in names]
    stacks = [[cell for cell in stack if not (is_blank(cell) or _NO_HEADING.fullmatch(str(cell)))] for stack in stacks]
    grouped = [stack for stack in stacks if len(stack) > 1]
    top, bottom = (sum(vocabulary.role_name(stack[at], {}) == "price" for stack in grouped) for at in (0, -1))
    stacks = [[*stack[1:], *stack[:1]] if top > bottom else stack for stack in stacks]
    firsts: dict[tuple[Cell, ...], int] = {(): -1}
    places = [firsts.setdefault(tuple(stack[:-1]), at) for at, stack in enumerate(stacks)]
    order = sorted(range(len(stacks)), key=places.__getitem__)
    return {at: [*[""] * (len(names[at]) - len(stacks[at])), *stacks[at]] for at in order}


def column_cells(column: Any) -> list[Cell]:
    # A float32 holds 0.1 as 0.10000000149; its text is what was meant.
    values = column.astype(str).astype(float) if column.dtype == "float32" else column
    return [
        "" if missing else cell_of(value)
        for value, missing in zip(values.tolist(), column.isna().tolist(), strict=True)
    ]


def cell_of(value: Any) -> Cell:
    if isinstance(value, str):
        return value
    if is_missing(value):
        return ""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, Integral):
        return int(value) if abs(int(value)) < 2**53 else str(value)
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, Mapping):
        return tuple(
            (_item(item), _units(item, units)) for item, units in value.items() if is_missing(units) or units != 0
        )
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        names = [member if isinstance(member, str) else _item(member) for member in value]
        return tuple(sorted(names) if isinstance(value, set | frozenset) else names)
    return str(value)


def _item(name: Any) -> str:
    if is_missing(name):
        raise InputError(f"a bid lists {name} among its items, where a name should be")
    return text_of(cell_of(name))


def _units(item: Any, units: Any) -> float:
    """Whether a fraction suits the item is seen once its quantity is known."""
    if isinstance(units, bool) or not isinstance(units, Real | Decimal) or not 0 < float(units) <= MAX_UNITS:
        raise InputError(f"{quote(units)} units of item {quote(item)}: it must be above 0, and up to {MAX_UNITS:,}")
    return float(units) if units % 1 else int(float(units))
