"""The header of a table that has its bids in rows: which column holds what."""

from dataclasses import dataclass
from typing import Self

from setpack.errors import InputError
from setpack.formats.tables import vocabulary
from setpack.formats.tables.grid import Cell, Row, is_blank, text_of


@dataclass(frozen=True)
class Header:
    """`spread` are the columns that hold the items where no single column does.

    Where the price's heading is unsure, such as `bid`, `rivals` are the unknown columns that may hold it instead.
    """

    line: int
    cells: list[Cell]
    roles: dict[str, int]
    spread: list[int]
    rivals: list[int]
    price_is_unsure: bool

    @classmethod
    def of(cls, row: Row, flagged: dict[str, str]) -> Self:
        line, cells = row
        cells = cells[: max(position for position, cell in enumerate(cells) if not is_blank(cell)) + 1]
        roles = vocabulary.one_each(cells, flagged, line)
        if "price" not in roles:
            price = max(position for position, cell in enumerate(cells) if vocabulary.may_be_price(cell))
            roles = {role: position for role, position in roles.items() if position != price} | {"price": price}
        is_unsure = not vocabulary.is_sure_price(cells[roles["price"]], flagged)
        others = [position for position, cell in enumerate(cells) if position not in roles.values() and _is_named(cell)]
        if "items" in roles:
            rivals = [position for position in others if is_unsure and not vocabulary.role_of(cells[position], flagged)]
            return cls(line, cells, roles, [], rivals, is_unsure)
        spread = [position for position in others if not vocabulary.is_total(cells[position])]
        if not spread:
            raise missing_column("items", row)
        return cls(line, cells, roles, spread, [], is_unsure)

    @property
    def unknown(self) -> list[int]:
        """The named columns that have no role."""
        return [at for at, cell in enumerate(self.cells) if at not in self.roles.values() and _is_named(cell)]

    def lacks(self, role: str) -> InputError:
        return missing_column(role, (self.line, self.cells))


def missing_column(role: str, row: Row) -> InputError:
    cause = f"no column is known to hold the {role}: name it with --{role}-column. The headings are "
    return InputError(cause + vocabulary.listed(row[1]), line=row[0])


def _is_named(cell: Cell) -> bool:
    """pandas writes its index under an empty heading, and reads that back as `Unnamed: 0`."""
    return not is_blank(cell) and not text_of(cell).startswith("Unnamed: ")
