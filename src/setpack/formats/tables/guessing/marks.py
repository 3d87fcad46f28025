"""Items that are spread over columns: a column of marks or units for each item, or `item 1`, `item 2`, …."""

from collections import Counter

import numpy as np

from setpack.formats.messages import quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import holds_amounts, rough_amounts
from setpack.formats.tables.cells.marks import are_marks, mark_of
from setpack.formats.tables.guessing.headings import missing_column
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.table import Column, is_named, text_of


def guess_marks(guess: Guess) -> None:
    body, listed = guess.body, guess.context.listed
    names = {at: name for at in guess.free if is_named(name := body.text(at)) and not vocabulary.is_total(name)}
    is_bid = ~np.isnan(rough_amounts(body.columns[guess.at("price") or 0]))
    for column in body.columns[:3]:
        is_bid &= ~column.where(lambda cell: isinstance(cell, str) and hints.SUM_WORD.search(cell))
    columns = {at: body.columns[at].take(is_bid) for at in names}
    numbered = [at for at in names if vocabulary.is_numbered_item(names[at])]
    is_listed = listed is not None and not listed.keys().isdisjoint(names.values())
    # Every bid has a first item, so an empty cell or a 0 there speaks for marks or quantities.
    if (
        numbered
        and not is_listed
        and False not in (marks := list(map(mark_of, columns[numbered[0]].cells)))
        and None in marks
    ):
        for at in numbered:
            guess.give(at, "items")
        return
    counts = (
        [at for at in {min(names), max(names)} if _counts_marks(at, columns)]
        if len(names) > 2 and listed is None
        else []
    )
    # Such as the bidders' numbers beside their names.
    labels = [
        at
        for at in names
        if vocabulary.role_name(names[at], {}) in ("bidder", "id")
        and names[at] not in (listed or ())
        and not are_marks(columns[at])
    ]
    columns = {at: column for at, column in columns.items() if at not in counts[:1] + labels}
    marked = [at for at, column in columns.items() if are_marks(column)]
    used = [at for at, each in columns.items() if at in marked or any(map(mark_of, each.cells)) or holds_amounts(each)]
    has_marks = any(mark_of(cell) for at in marked for cell in columns[at].cells)
    are_units = len(used) > 1 and all(holds_amounts(columns[at]) or at in marked for at in used)
    if is_listed:
        used = [at for at in columns if names[at] in (listed or ()) or (at in used and not columns[at].blanks().all())]
    elif not (len(marked) == len(columns) > 0 or (2 * len(used) >= len(columns) and (has_marks or are_units))):
        raise missing_column("items", body.headings, body.line)
    for at in set(guess.free) - set(used):
        is_count = at in counts or vocabulary.is_total(body.headings[at])
        guess.give(at, "ignore", *["it counts each bid's items"] * is_count)
    guess.layout.items_in, guess.layout.each = "headings", ["mark"]
    if listed is None:
        _doubt_odd_columns(guess, {at: columns[at] for at in used})


def _counts_marks(at: int, columns: dict[int, Column]) -> bool:
    marks = sum(column.where(mark_of) for other, column in columns.items() if other != at)
    return not are_marks(columns[at]) and bool((rough_amounts(columns[at]) == marks).all())


def _doubt_odd_columns(guess: Guess, columns: dict[int, Column]) -> None:
    """A column such as `Approved` has marks too, and as an item it would let only one of its bids win."""
    styles = {
        at: frozenset(text_of(cell).casefold()[:1] for cell in each.cells if mark_of(cell))
        for at, each in columns.items()
    }
    usual = Counter(style for style in styles.values() if style).most_common(1)
    sides = {at: sum(other < at for other, role in guess.roles.items() if role != "ignore") for at in columns}
    usual_side = Counter(sides.values()).most_common(1)[0][0]
    for at, column in columns.items():
        name = guess.body.text(at)
        if len(column.codes) > 1 and all(map(mark_of, column.cells)):
            doubt = "that every bid asks for, so only one can win"
        elif styles[at] and (styles[at] != usual[0][0] or sides[at] != usual_side or hints.is_state(name)):
            doubt = "though it is unlike the others"
        else:
            continue
        remedy = f"if it is no item, delete it or pass --where {quote(name + '=VALUE')}"
        guess.context.unsure(f"the column {quote(name)} is read as an item {doubt}; {remedy}")
