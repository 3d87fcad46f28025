"""The header of a table that has its bids in rows: which column holds what."""

from dataclasses import dataclass
from typing import Self

from setpack.errors import InputError
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.table import Cell, Row, is_named, trimmed


@dataclass(frozen=True)
class Header:
    """`spread` are the columns that may hold the items where no single column does."""

    line: int
    cells: list[Cell]
    roles: dict[str, int]
    spread: list[int]
    price_is_unsure: bool

    @classmethod
    def of(cls, row: Row, below: list[Row], flagged: dict[str, str]) -> Self:
        line, cells = row
        cells = trimmed(cells)
        # An item with a column of marks may well be called `Service` or `Route`.
        names = ["" if _heads_marks(cell, at, below, flagged) else cell for at, cell in enumerate(cells)]
        roles = vocabulary.one_each(names, flagged, line)
        if "price" not in roles:
            prices = [at for at, cell in enumerate(cells) if vocabulary.may_be_price(cell, flagged)]
            if not prices:
                raise missing_column("price", row)
            roles = {role: at for role, at in roles.items() if at != prices[-1]} | {"price": prices[-1]}
        is_unsure = not vocabulary.is_sure_price(cells[roles["price"]], flagged)
        if "items" in roles:
            heading = cells[roles["items"]]
            is_supported = roles.keys() & {"bidder", "id"} or vocabulary.words_of(heading) & {"lane", "lanes"}
            if vocabulary.is_faint(heading, flagged) and not is_supported:
                raise missing_column("items", row)
            return cls(line, cells, roles, [], is_unsure)
        others = [at for at, cell in enumerate(cells) if at not in roles.values() and is_named(cell)]
        spread = [at for at in others if not vocabulary.is_total(cells[at])]
        if not spread:
            raise missing_column("items", row)
        return cls(line, cells, roles, spread, is_unsure)

    @property
    def item_columns(self) -> list[int]:
        return self.spread or [self.roles["items"]]

    @property
    def headings(self) -> dict[str, Cell]:
        return {role: self.cells[at] for role, at in self.roles.items()}

    def lacks(self, role: str, remedy: str = "") -> InputError:
        return missing_column(role, (self.line, self.cells), remedy)


def _heads_marks(cell: Cell, at: int, below: list[Row], flagged: dict[str, str]) -> bool:
    if not vocabulary.is_faint(cell, flagged):
        return False
    marks = {mark_of(cells[at]) if at < len(cells) else False for _, cells in below}
    return None not in marks and len(marks) > 1


def missing_column(role: str, row: Row, remedy: str = "") -> InputError:
    cause = f"no column is known to hold the {role}: name it with --{role}-column. The headings are "
    return InputError(cause + vocabulary.listed(row[1]) + remedy, line=row[0])
