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
from setpack.formats.tables.cells.marks import are_marks
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.table import Column, text_of
from setpack.formats.terms.side_table import SideTable, placed, resembles

# Not 007, 5m or 95%, which a number would not give back.
_PLAIN_NUMBER = re.compile(r"-?(?!0\d)\d[\d.,]{0,14}(?:e-?\d\d?)?")
_OF_TERMS = vocabulary.words_of(
    "price cost costs fee charge fixed discount rebate capacity max maximum min minimum limit cap ceiling "
    "quantity qty baseline fallback reserve divisible exclude excluded"
)


def attributes_of(table: SideTable, decimal: str | None) -> dict[str, list[str | float | None]]:
    """For each column, the value in each row, with None for an empty cell."""
    return {heading: _values(column, decimal, table.comma_delimited) for heading, column in table.others.items()}


def _values(column: Column, decimal: str | None, comma_delimited: bool) -> list[str | float | None]:
    """Numbers if all are, and otherwise text."""
    is_stated = ~column.blanks()
    stated, values = column.take(is_stated), np.full(len(is_stated), None)
    values[is_stated] = [text_of(stated.cell(row)) for row in range(len(stated.codes))]
    if all(isinstance(cell, float) or _PLAIN_NUMBER.fullmatch(text_of(cell)) for cell in stated.cells):
        with suppress(InputError):  # dates and section numbers look alike
            values[is_stated] = parse_amounts(stated, decimal, comma_delimited=comma_delimited).tolist()
    return values.tolist()


def check_attributes(instance: Instance, table: SideTable, notes: Notes) -> None:
    """One that a rule names must be sound. The others change nothing, though some look as if they were meant to."""
    rules, idle = _spelling(instance.rules and instance.rules.to_dict()), []
    for heading, column in table.others.items():
        if _spelling(heading) in rules:
            with placed(table.path):
                refuse_unsound(column, heading)
        elif not column.blanks().all() and _may_be_meant(heading, column, table):
            idle.append(heading)
    if idle:
        place = "" if table.path is None else f"in {Path(table.path).name}, "
        notes.doubt(
            f"{place}these are attributes that no rule names, so they are ignored: {quote_all(idle)}; "
            f"what counts by itself is headed {quote_all(table.known)}"
        )


def _spelling(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).casefold().replace("_", " ")


def _may_be_meant(heading: str, column: Column, table: SideTable) -> bool:
    """Where the quantities are lacking, any figures may be those."""
    if holds_amounts(column) and "quantity" in table.known and "quantity" not in table.terms:
        return True
    is_named_so = resembles(heading, table.known) or not vocabulary.words_of(heading).isdisjoint(_OF_TERMS)
    return hints.is_state(heading) or (is_named_so and (holds_amounts(column) or are_marks(column)))
