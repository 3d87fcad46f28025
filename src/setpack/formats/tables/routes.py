"""Lanes that are given as an origin and a destination, in two columns."""

from collections.abc import Iterator
from itertools import chain

from setpack.formats.messages import quote
from setpack.formats.tables import vocabulary
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Cell, Row, text_of

_ENDS = ("origin, from, origin city, origem", "destination, to, dest, destination city, destino")


def with_lanes(head: list[Row], rows: Iterator[Row], context: Context) -> Iterator[Row]:
    """All the rows. Where no heading names the items, the two columns become one that is headed `Lane`."""
    flagged = vocabulary.flagged_names(context.options)
    for position, (line, cells) in enumerate(head if "items" not in flagged else ()):
        words = list(map(vocabulary.words_of, cells[:100]))
        ends = [at for names in _ENDS for at, own in enumerate(words) if own in vocabulary.words_of_each(names)]
        roles = vocabulary.roles_in(cells[:100], flagged)
        if "items" in roles and len(roles) > 1:
            break
        if len(ends) == 2 and len(cells) > 2 and "items" not in roles and words[ends[0]] != words[ends[1]]:
            names = " and ".join(quote(text_of(cells[at])) for at in ends)
            context.notes.use(f"columns {names}", "joined as the column 'Lane'")
            header = (line, _replaced(cells, ends, "Lane"))
            body = ((line, _replaced(row, ends, _lane(row, ends))) for line, row in chain(head[position + 1 :], rows))
            return chain(head[:position], [header], body)
    return chain(head, rows)


def _lane(cells: list[Cell], ends: list[int]) -> Cell:
    """A lane is one item, whatever commas its ends have."""
    origin, destination = (text_of(cells[at]) if at < len(cells) else "" for at in ends)
    return (f"{origin} → {destination}",) if origin and destination else origin or destination


def _replaced(cells: list[Cell], ends: list[int], lane: Cell) -> list[Cell]:
    cells = cells + [""] * (max(ends) + 1 - len(cells))
    cells[ends[0]], cells[ends[1]] = lane, ""
    return cells
