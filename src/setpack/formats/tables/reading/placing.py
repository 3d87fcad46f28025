"""A layout's roles and groups of columns, found in a table's body."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os.path import commonprefix
from typing import NamedTuple

from setpack.errors import InputError
from setpack.formats.messages import quote, quote_all
from setpack.formats.tables.body import Body
from setpack.formats.tables.layout import Layout, unsettled
from setpack.formats.tables.table import Cell, Column, Row, filled_texts, is_named, text_of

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

    @property
    def headings(self) -> dict[str, Cell]:
        grouped = self.groups[0].columns if self.groups and len(self.groups[0].columns) > 1 else {}
        return {
            role: self.body.headings[at] for role, at in [*grouped.items(), *((r, at) for at, r in self.roles.items())]
        }

    def with_body(self, body: Body) -> "Placed":
        return replace(self, body=body)


def place(layout: Layout, body: Body) -> Placed:
    roles = dict(sorted((body.find(key), role) for key, role in layout.columns.items()))
    for role in set(roles.values()).difference(_REPEATABLE):
        if len(rivals := [key for key, own in layout.columns.items() if own == role]) > 1:
            raise InputError(f"the layout gives the role {role!r} to each of {quote_all(rivals)}")
    named = {body.find(key) for key in layout.where if key.casefold() in map(str.casefold, map(text_of, body.headings))}
    spare = [
        at
        for at, column in enumerate(body.columns)
        if at not in roles and at not in named and (is_named(body.headings[at]) or not column.blanks().all())
    ]
    if not layout.has_groups:
        return Placed(body, roles, [], spare)
    if not (size := len(layout.each)) or len(spare) % size:
        raise unsettled(
            f"{len(spare)} columns are left for groups of {size}, from {body.part(spare[0]) if spare else 'none'}"
        )
    spans = [spare[start : start + size] for start in range(0, len(spare), size)]
    shift = body.above[-1][0] - max(layout.header_rows) if body.above and not body.tables else 0
    row = None if layout.name_row is None else layout.name_row + shift
    return Placed(
        body, roles, [Group(_name(body, span, row), dict(zip(layout.each, span, strict=True))) for span in spans], []
    )


def _name(body: Body, span: Sequence[int], row: int | None) -> str:
    """A name that is missing from its row is the nearest text above or below."""
    if row is None:
        return name_in([body.headings[at] for at in span])
    rows = sorted(body.above[:-1] or body.above, key=lambda each: abs(each[0] - row))
    return next(filter(None, (name_in(cells_of(each, span)) for each in rows)), "")


def cells_of(row: Row, span: Sequence[int]) -> list[Cell]:
    return [row[1][at] for at in span if at < len(row[1])]


def name_in(cells: Sequence[Cell]) -> str:
    """What a group's cells begin or end with, as `Ash rate` and `Ash total` do; or else the first."""
    words = [text.split() for text in filled_texts(cells)]
    common = commonprefix(words) or commonprefix([each[::-1] for each in words])[::-1] or (words or [[]])[0]
    return " ".join(common).strip(" -–:_") if len(words) > 1 else " ".join(common)


def refuse_unnamed(groups: Sequence[Group], body: Body) -> None:
    seen: set[str] = set()
    for name, columns in groups:
        if not name:
            raise unsettled(f"{body.place(min(columns.values()))} holds prices under no name", body.line)
        if name in seen:
            raise unsettled(f"{quote(name)} has a second {'row' if body.is_transposed else 'column'}", body.line)
        seen.add(name)
