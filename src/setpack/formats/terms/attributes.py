"""The further columns of the items and the bidders, by which rules select them."""

import json

from setpack.auction.instance import Instance
from setpack.formats.messages import quote_all
from setpack.formats.notes import Notes
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import attribute_values, holds_amounts
from setpack.formats.tables.cells.marks import are_marks
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.table import Column
from setpack.formats.terms.side_table import SideTable, placed, resembles

_OF_TERMS = vocabulary.words_of(
    "price cost costs fee charge fixed discount rebate capacity max maximum min minimum limit cap ceiling "
    "quantity qty baseline fallback reserve divisible exclude excluded"
)


def attributes_of(table: SideTable, decimal: str | None) -> dict[str, list[str | float | None]]:
    """For each column, the value in each row, with None for an empty cell."""
    return {
        heading: attribute_values(column, decimal, table.comma_delimited) for heading, column in table.others.items()
    }


def check_attributes(instance: Instance, table: SideTable, notes: Notes) -> None:
    """One that a rule names must be sound. The others change nothing, though some look as if they were meant to."""
    rules, idle = _spelling(instance.rules and instance.rules.to_dict()), []
    for heading, column in table.others.items():
        if _spelling(heading) in rules:
            with placed(table.given):
                refuse_unsound(column, heading)
        elif not column.blanks().all() and _may_be_meant(heading, column, table):
            idle.append(heading)
    if idle:
        place = "" if table.name is None else f"in {table.name}, "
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
