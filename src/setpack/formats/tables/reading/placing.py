"""A layout's roles and groups of columns, found in a table's body."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import quote, quote_all
from setpack.formats.tables.body import Body
from setpack.formats.tables.cells.amounts import rough_amounts
from setpack.formats.tables.layout import Layout, unsettled
from setpack.formats.tables.table import Cell, Column, Row, filled_texts, is_named, text_of
from setpack.support.arrays import Flags, Floats

_REPEATABLE = ("item", "items", "attribute", "ignore")


class Group(NamedTuple):
    """The columns under one bidder's or item's name, by their roles."""

    name: str
    columns: dict[str, int]


@dataclass(frozen=True)
class Placed:
    """`spare` are the columns that the layout says nothing of."""

    body: Body
    roles: dict[int, str]
    groups: list[Group]
    spare: list[int]

    def at(self, *roles: str) -> list[int]:
        return [at for at, role in self.roles.items() if role in roles]

    def of(self, *roles: str) -> list[Column]:
        return [self.body.columns[at] for at in self.at(*roles)]

    def everywhere(self, *roles: str) -> list[Column]:
        """In the groups too."""
        grouped = (group.columns[role] for group in self.groups for role in roles if role in group.columns)
        return [*self.of(*roles), *(self.body.columns[at] for at in grouped)]

    def lacks(self, *roles: str) -> Flags:
        """The rows with nothing in any column of these roles."""
        return ~self.body.any_of(~column.blanks() for column in self.everywhere(*roles))

    @property
    def bidders(self) -> Column | None:
        return next(iter(self.of("bidder")), self.body.tables)

    @property
    def headings(self) -> dict[str, Cell]:
        """By role. Those of an item and of a rate also stand for the items and the price."""
        grouped = self.groups[0].columns if self.groups and len(self.groups[0].columns) > 1 else {}
        found = {role: self.body.headings[at] for role, at in grouped.items()}
        found |= {role: self.body.headings[at] for at, role in self.roles.items()}
        return found | {role: found[own] for role, own in (("items", "item"), ("price", "rate")) if own in found}

    @cached_property
    def amounts(self) -> Floats:
        """Roughly, for weighing evidence: a column for each group with prices, or else one. NaN is none."""
        stated, worked_out = self.figures("price"), self.figures("rate") * self.quantities[:, None]
        return np.where(np.isnan(stated), worked_out, stated)

    @property
    def is_priced(self) -> Flags:
        return np.asarray(~np.isnan(self.amounts).all(axis=1))

    @property
    def quantities(self) -> Floats:
        stated = map(rough_amounts, self.of("quantity", "units"))
        return np.nan_to_num(next(stated, np.ones(len(self.body.numbers))), nan=1)

    def figures(self, role: str) -> Floats:
        columns = list(map(rough_amounts, self.everywhere(role)))
        return np.column_stack(columns or [np.full(len(self.body.numbers), np.nan)])

    def label(self, row: int) -> str:
        """The row's cells but for its prices."""
        cells = [self.body.columns[at].cell(row) for at, role in self.roles.items() if role not in ("price", "rate")]
        return ", ".join(filled_texts(cells)) or self.body.row_text(row)

    def take(self, rows: Flags) -> "Placed":
        return self if rows.all() else replace(self, body=self.body.take(rows))


def place(layout: Layout, body: Body) -> Placed:
    roles = dict(sorted((body.find(key), role) for key, role in layout.columns.items()))
    for role in set(roles.values()).difference(_REPEATABLE):
        if len(rivals := [key for key, own in layout.columns.items() if own == role]) > 1:
            raise InputError(f"the layout gives the role {role!r} to each of {quote_all(rivals)}")
    chosen = {text_of(key).casefold() for key in layout.where}
    spare = [at for at in range(len(body.columns)) if at not in roles and body.text(at).casefold() not in chosen]
    spare = [at for at in spare if is_named(body.headings[at]) or not body.columns[at].blanks().all()]
    if not layout.has_groups:
        return Placed(body, roles, [], spare)
    if len(spare) % (size := len(layout.each)):
        headings = quote_all(list(dict.fromkeys(map(body.text, spare))))
        raise unsettled(f"the {len(spare)} columns that are left, headed {headings}, do not make groups of {size}")
    spans = [spare[start : start + size] for start in range(0, len(spare), size)]
    groups = [Group(_name(layout, body, span), dict(zip(layout.each, span, strict=True))) for span in spans]
    return Placed(body, roles, groups, [])


def name_row_in(layout: Layout, body: Body) -> int | None:
    """It moves with the header."""
    if layout.name_row is None or not body.above or body.tables:
        return layout.name_row
    return layout.name_row + body.above[-1][0] - max(layout.header_rows)


def _name(layout: Layout, body: Body, span: Sequence[int]) -> str:
    """A name that is missing from its row is the nearest text above or below, but for the last row of headings."""
    if (line := name_row_in(layout, body)) is None:
        return name_in([body.headings[at] for at in span])
    rows = [row for row in body.above if row is not body.above[-1] or row[0] == line]
    return next(
        filter(None, (name_in(cells_of(row, span)) for row in sorted(rows, key=lambda r: abs(r[0] - line)))), ""
    )


def cells_of(row: Row, span: Sequence[int]) -> list[Cell]:
    return [row[1][at] for at in span if at < len(row[1])]


def name_in(cells: Sequence[Cell]) -> str:
    """What a group's cells begin or end with, as `Ash rate` and `Ash total` do; or else the first."""
    texts = filled_texts(cells)
    for way in (1, -1) if len(texts) > 1 else ():
        words = zip(*(text.split()[::way] for text in texts), strict=False)
        if common := [alike[0] for alike in takewhile(lambda alike: len(set(alike)) == 1, words)]:
            return " ".join(common[::way]).strip(" -–:_")
    return texts[0] if texts else ""


def refuse_unnamed(groups: Sequence[Group], body: Body) -> None:
    seen: set[str] = set()
    for name, columns in groups:
        at = min(columns.values())
        if not name or name in seen:
            second = (
                f"item {quote(name)} has a second row" if body.is_transposed else f"{quote(name)} has a second column"
            )
            line = body.places[at] if body.is_transposed else body.line
            raise unsettled(second if name else f"{body.place(at)} has no name", line)
        seen.add(name)
