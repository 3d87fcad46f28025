"""The further columns of the items and the bidders, by which rules select them."""

import json
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.messages import quote_all
from setpack.formats.notes import Notes
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import holds_amounts, parse_amounts
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.table import Column, text_of
from setpack.formats.terms.side_table import SideTable, resembles

# Not 007, 5m or 95%, which a number would not give back.
_PLAIN_NUMBER = re.compile(r"-?(?!0\d)\d[\d.,]{0,14}(?:e-?\d\d?)?")
_OF_TERMS = vocabulary.words_of(
    "price cost costs fee charge fixed rate discount rebate capacity max maximum min minimum limit cap ceiling "
    "quantity qty baseline fallback reserve divisible exclude excluded"
)


def attributes_of(table: SideTable, decimal: str | None) -> dict[str, list[str | float | None]]:
    """For each column, the value in each row, with None for an empty cell."""
    return {
        heading: _values(column, heading, decimal, table.comma_delimited) for heading, column in table.others.items()
    }


def _values(column: Column, heading: str, decimal: str | None, comma_delimited: bool) -> list[str | float | None]:
    """Numbers if all are, and otherwise text."""
    refuse_unsound(column, heading)
    is_stated = ~column.blanks()
    stated, values = column.take(is_stated), np.full(len(is_stated), None)
    values[is_stated] = [text_of(stated.cell(row)) for row in range(len(stated.codes))]
    if all(isinstance(cell, float) or _PLAIN_NUMBER.fullmatch(text_of(cell)) for cell in stated.cells):
        with suppress(InputError):  # dates and section numbers look alike
            values[is_stated] = parse_amounts(stated, decimal, comma_delimited=comma_delimited).tolist()
    return values.tolist()


def doubt_attributes(instance: Instance, table: SideTable, notes: Notes) -> None:
    """An attribute that no rule names changes nothing, though some look as if they were meant to.

    In a table of items that lacks the quantities, any figures may be those.
    """
    rules = json.dumps(instance.rules and instance.rules.to_dict(), ensure_ascii=False).casefold()
    lacks_quantity = "quantity" in table.known and "quantity" not in table.terms
    idle = [
        heading
        for heading, column in table.others.items()
        if json.dumps(heading, ensure_ascii=False).casefold() not in rules
        and not column.blanks().all()
        and (
            resembles(heading, table.known)
            or hints.is_state(heading)
            or vocabulary.words_of(heading) & _OF_TERMS
            or (lacks_quantity and holds_amounts(column))
        )
    ]
    if idle and table.path is not None:
        notes.doubt(
            f"in {Path(table.path).name}, these columns are attributes that no rule names, so they are ignored: "
            f"{quote_all(idle)}; those that count by themselves are {quote_all(table.known)}"
        )
