"""Any table as one long one: a column for each role, and a row for each price that is quoted."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from setpack.formats.messages import first, first_repeat, quote
from setpack.formats.tables.cells.amounts import no_bids, rough_amounts
from setpack.formats.tables.cells.rate_columns import BAND_ROLES
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.context import Context
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.reading.formula import Formula
from setpack.formats.tables.reading.placing import Group, Placed, refuse_unnamed
from setpack.formats.tables.table import Cell, Column, text_of
from setpack.support.arrays import Flags, Longs

_NAMES = {
    "id": "bid id",
    "items": "item",
    "group": "XOR group",
    "reserve": "reserve price",
    "fallback": "fallback price",
}


@dataclass(frozen=True)
class Quotes:
    """`columns` has each role's, and those that the price's formula names. `attributes` go by their headings."""

    columns: dict[str, Column]
    attributes: dict[str, Column]
    headings: dict[str, Cell]
    others: list[str]  # the headings of the attributes, and of what is not read

    def take(self, rows: Flags | Longs) -> "Quotes":
        columns, attributes = (
            {key: one.take(rows) for key, one in each.items()} for each in (self.columns, self.attributes)
        )
        return replace(self, columns=columns, attributes=attributes)


def quotes_of(placed: Placed, context: Context) -> Quotes:
    body, layout = placed.body, context.layout
    columns = {role: body.columns[at] for at, role in placed.roles.items() if role not in ("attribute", "ignore")}
    for at in placed.at(*columns):
        refuse_unsound(body.columns[at], _NAMES.get(placed.roles[at], placed.roles[at]))
    if len(lists := placed.of("items")) > 1:
        rows = (tuple(filter(None, (text_of(each.cell(row)) for each in lists))) for row in range(len(body.numbers)))
        columns["items"] = Column.of([names or "" for names in rows], lists[0].lines)
    if body.tables and layout.bidders_in in ("sheets", "files"):
        columns["bidder"] = body.tables
    if "item" in columns:
        columns["item"] = item_names(placed.of("item"), layout.joined_by)
    elif layout.bidders_in == "headings" and "items" not in columns:
        columns["item"] = Column.of(list(map(context.place, body.numbers.tolist())), body.numbers)
    if layout.number_repeats and "item" in columns:
        columns["item"] = numbered(columns["item"], columns.get("bidder"))
    for name in Formula(layout.price).names if layout.price else ():
        if name.startswith("["):
            columns[name] = body.columns[body.find(name[1:-1])]
    attributes = {body.key(at): body.columns[at] for at in placed.at("attribute")}
    quotes = Quotes(columns, attributes, placed.headings, list(map(body.text, placed.at("attribute", "ignore"))))
    if layout.is_grid:
        quotes = _ungrouped(quotes, placed, context)
    if "bidder" in quotes.columns and (
        ignored := [name for name, role in layout.not_bidders.items() if role == "ignore"]
    ):
        context.notes.leave_out(", ".join(map(quote, ignored)), "no bidder")
        quotes = quotes.take(~quotes.columns["bidder"].as_text().says(set(map(text_of, ignored))))
    return quotes


def item_names(parts: list[Column], joined_by: str) -> Column:
    if len(parts) == 1:
        return parts[0].as_text()
    rows = zip(*(np.array((texts := part.as_text()).cells, object)[texts.codes] for part in parts), strict=True)
    return Column.of([joined_by.join(filter(None, row)) for row in rows], parts[0].lines)


def numbered(items: Column, bidders: Column | None) -> Column:
    """A bidder's second line with one name is `Kerb (2)`."""
    seen, names = Counter[tuple[int, int]](), []
    for key in zip(items.codes.tolist(), (0 * items.codes if bidders is None else bidders.codes).tolist(), strict=True):
        seen[key] += 1
        names.append(f"{name} ({seen[key]})" if (name := items.cells[key[0]]) and seen[key] > 1 else name)
    return Column.of(names, items.lines)


def _ungrouped(quotes: Quotes, placed: Placed, context: Context) -> Quotes:
    """Row by row, and within a row group by group."""
    body, layout = placed.body, context.layout
    across, down = ("bidder", "item") if layout.bidders_in == "headings" else ("item", "bidder")
    groups = [group for group in placed.groups if across == "item" or _is_used(group, placed, context)]
    if not groups or not len(body.numbers):
        raise unsettled(
            "no column of the grid holds prices" if len(body.numbers) else "the grid has headings but no rows",
            body.line,
        )
    refuse_unnamed(groups, body)
    for names in [quotes.columns[down].as_text()] if down in quotes.columns and "capacity" not in layout.each else []:
        if (row := first(names.blanks())) is not None:
            raise unsettled("the row has prices but no name", int(names.lines[row]))
        if (row := first_repeat(names.codes)) is not None and quotes.columns.keys().isdisjoint(BAND_ROLES):
            cause = "has a second row; if another column tells the rows apart, name it with --items-column"
            raise unsettled(f"{quote(names.cell(row))} {cause}", int(names.lines[row]))
    rows, owners = np.divmod(np.arange(len(body.numbers) * len(groups)), len(groups))
    quotes = quotes.take(rows)
    for role in set(layout.each) - {"ignore"}:
        cells = Column.stacked([body.columns[group.columns[role]] for group in groups])
        quotes.columns[role] = cells.take(owners * len(body.numbers) + rows)
        refuse_unsound(quotes.columns[role].take(~_ignored(groups, context)[owners]), role)
    quotes.columns[across] = Column([group.name for group in groups], owners.astype(np.int32), body.numbers[rows])
    for name, columns in groups:
        for role, at in columns.items():
            context.notes.use(
                body.part(at) if len(columns) == 1 else body.place(at),
                f"the {role}s of {quote(name)}" if role != "ignore" else "not read",
            )
    return quotes


def _ignored(groups: list[Group], context: Context) -> Flags:
    return np.array([context.layout.not_bidders.get(group.name) == "ignore" for group in groups])


def _is_used(group: Group, placed: Placed, context: Context) -> bool:
    """A form's spare columns hold nothing, or formulas that give 0."""
    for column in (placed.body.columns[at] for role, at in group.columns.items() if role != "ignore"):
        if (~no_bids(column) & ~column.blanks() & (rough_amounts(column) != 0)).any():
            return True
    context.notes.leave_out(
        quote(group.name) if group.name else placed.body.place(min(group.columns.values())), "it has no price"
    )
    return False
