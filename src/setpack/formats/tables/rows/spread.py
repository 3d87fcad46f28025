"""Items that are spread over columns: a column of marks or units for each item, or `item 1`, `item 2`, …."""

from collections import Counter

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import nearest, quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import holds_amounts, rough_amounts
from setpack.formats.tables.cells.marks import are_marks, mark_of, units_in
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.context import Context
from setpack.formats.tables.rows.body import Body
from setpack.formats.tables.table import Column, Part, text_of


def collected(body: Body, positions: list[int], context: Context) -> tuple[Column, dict[int, str]]:
    """One column of bundles, and the role of each position that it came from."""
    names = {at: text_of(body.header.cells[at]) for at in positions}
    numbered = [at for at in positions if vocabulary.is_numbered_item(names[at])]
    is_listed = context.listed is not None and not context.listed.keys().isdisjoint(names.values())
    bundles: list[list[Part]] = [[] for _ in body.lines]
    if numbered and not is_listed and _holds_names(body.columns[numbered[0]]):
        for at in numbered:
            refuse_unsound(column := body.columns[at], "item")
            for row in np.flatnonzero(~column.blanks()).tolist():
                bundles[row].append(text_of(column.cell(row)))
        return _as_column(bundles, body), dict.fromkeys(numbered, "one of each bid's items")
    used, context.shape = _marked_columns(body, _without_count(body, names, context), context), "marks"
    for at in used:
        refuse_unsound(body.columns[at], "mark")
        units = units_in(body.columns[at], context, context.listed is not None, names[at])
        for row, count in zip(np.flatnonzero(units).tolist(), units[units > 0].tolist(), strict=True):
            bundles[row].append(names[at] if count == 1 else (names[at], count))
    if context.listed is None:
        _doubt_odd_columns(body, {at: names[at] for at in used}, context)
    return _as_column(bundles, body), dict.fromkeys(used, "an item")


def _as_column(bundles: list[list[Part]], body: Body) -> Column:
    """A row with no item at a price of 0 is the bid for nothing, which some programs list for each bidder."""
    is_free = (rough_amounts(body.of("price")) == 0).tolist()
    cells = [tuple(bundle) if bundle or free else "" for bundle, free in zip(bundles, is_free, strict=True)]
    return Column.of(cells, body.lines.tolist())


def _without_count(body: Body, names: dict[int, str], context: Context) -> dict[int, str]:
    """A column at either end may count each bid's marks."""
    for at in {min(names), max(names)} if len(names) > 2 and context.listed is None else ():
        if not are_marks(body.columns[at]):
            marks = sum(body.columns[other].where(mark_of) for other in names if other != at)
            if (rough_amounts(body.columns[at]) == marks).all():
                return {other: name for other, name in names.items() if other != at}
    return names


def _marked_columns(body: Body, names: dict[int, str], context: Context) -> list[int]:
    """Those that stand for items. The others hold text without any mark or number."""
    names = {at: name for at, name in names.items() if not _holds_labels(name, body.columns[at], context)}
    columns = {at: body.columns[at] for at in names}
    marked = [at for at, column in columns.items() if are_marks(column)]
    used = [
        at for at, column in columns.items() if at in marked or any(map(mark_of, column.cells)) or holds_amounts(column)
    ]
    if context.listed is not None and not context.listed.keys().isdisjoint(names.values()):
        for at in (at for at in used if names[at] not in context.listed and not columns[at].blanks().all()):
            cause = f"item {quote(names[at])} is not among those of --items{nearest(names[at], context.listed)}"
            raise InputError(cause, line=body.header.line)
        return [at for at in names if names[at] in context.listed]
    has_marks = any(mark_of(cell) for at in marked for cell in columns[at].cells)
    are_units = len(used) > 1 and all(holds_amounts(columns[at]) or at in marked for at in used)
    if not (len(marked) == len(names) > 0 or (2 * len(used) >= len(names) and (has_marks or are_units))):
        raise body.header.lacks("items")
    return used


def _doubt_odd_columns(body: Body, names: dict[int, str], context: Context) -> None:
    """A column such as `Approved` has marks too, and as an item it would let only one of its bids win."""
    styles = {
        at: frozenset(text_of(cell).casefold()[:1] for cell in body.columns[at].cells if mark_of(cell)) for at in names
    }
    usual = Counter(style for style in styles.values() if style).most_common(1)
    sides = {at: sum(role < at for role in body.header.roles.values()) for at in names}
    usual_side = Counter(sides.values()).most_common(1)[0][0]
    for at, name in names.items():
        remedy = f"if it is no item, delete it or pass --where {quote(name + '=VALUE')}"
        if len(body.lines) > 1 and all(map(mark_of, body.columns[at].cells)):
            doubt = "that every bid asks for, so only one can win"
        elif styles[at] and (styles[at] != usual[0][0] or sides[at] != usual_side or hints.is_state(name)):
            doubt = "though it is unlike the others"
        else:
            continue
        context.notes.doubt(f"the column {quote(name)} is read as an item {doubt}; {remedy}")


def _holds_names(first_items: Column) -> bool:
    """Every bid has a first item, so an empty cell or a 0 there speaks for marks or quantities."""
    marks = [mark_of(cell) for cell in first_items.cells]
    return False not in marks and None in marks


def _holds_labels(name: str, column: Column, context: Context) -> bool:
    """Such as the bidders' numbers beside their names."""
    is_label = vocabulary.role_name(name, {}) in ("bidder", "id") and name not in (context.listed or ())
    return is_label and holds_amounts(column) and not are_marks(column)
