"""Each row's items where they are not listed in a cell, and what a table says of its items."""

import re
from dataclasses import replace

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, nearest, quote, quote_all
from setpack.formats.tables.cells import shorthand
from setpack.formats.tables.cells.amounts import no_bids, parse_quantities, parse_units
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.cells.marks import mark_of, units_in
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.context import Context
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.reading.placing import Placed, refuse_unnamed
from setpack.formats.tables.reading.prices import figures_of
from setpack.formats.tables.table import Column, is_blank, numbering, text_of
from setpack.support.arrays import Flags, Floats, pack, row_of_each, starts_of

_PARTS = re.compile(rf"\s*[,;|]\s*|{shorthand.JOINERS.pattern}")
_LUMP_SUM = re.compile(r"(?i)l\.? ?s\.?|lump(?: sum)?|sum|item|job|lot")


def named_bundles(column: Column, context: Context) -> Bundles:
    """In a grid, a name that is made of the names of other rows is a bid for all of those."""
    names, numbers, lists = column.cells, numbering(), []
    for name in names:
        parts = parts_of(name, names, context) if context.layout.is_grid and len(context.layout.each) == 1 else None
        lists.append([numbers[part] for part in parts or [name] if part])
        if parts:
            context.notes.use(quote(name), f"a bundle of {quote_all(parts)}")
    starts, items = pack(lists)
    return Bundles(starts, items.astype(np.int32), list(numbers)).take(column.codes)


def parts_of(name: str, names: list[str], context: Context) -> list[str] | None:
    if shorthand.means_all(name):
        parts = [other for other in names if other != name and len(_PARTS.split(other)) == 1]
    elif (span := shorthand.range_of(name)) and 0 < span.high - span.low < len(context.listed or names):
        parts = span.members()
    else:
        parts = _PARTS.split(name)
    if len(parts) < 2 or name in (context.listed or ()):
        return None
    known = context.listed or names
    return next((each for each in (parts, shorthand.in_full(parts)) if all(part in known for part in each)), None)


def marked_bundles(placed: Placed, rows: Flags, has_quantities: bool, context: Context) -> Bundles:
    """Of these rows. A matrix lists every item; otherwise the items come in the order of their first bids."""
    body, listed, names = placed.body, context.listed, [group.name for group in placed.groups]
    refuse_unnamed(placed.groups, body)
    units = np.zeros((int(rows.sum()), len(names)), np.int64)
    for number, (name, columns) in enumerate(placed.groups):
        refuse_unsound(column := body.columns[columns["mark"]].take(rows), "mark")
        if listed is not None and name not in listed and not column.blanks().all():
            raise InputError(f"item {quote(name)} is not among those of --items{nearest(name, listed)}", line=body.line)
        units[:, number] = units_in(column, context, has_quantities or listed is not None, name)
    context.notes.use(f"{len(names):,} {'rows' if body.is_transposed else 'columns'}", "an item each")
    bids, items = np.nonzero(units)
    counts = units[bids, items]
    if not body.is_transposed:
        order = items[np.sort(np.unique(items, return_index=True)[1])]
        names, items = [names[item] for item in order], np.argsort(order)[np.searchsorted(np.sort(order), items)]
    starts = starts_of(np.bincount(bids, minlength=len(units)))
    return Bundles(starts, items.astype(np.int32), names, None if (counts == 1).all() else counts)


def quantities_in(column: Column, context: Context) -> Floats:
    """NaN where none is given, as for a lump sum."""
    is_stated = ~(column.blanks() | no_bids(column) | column.where(lambda cell: _LUMP_SUM.fullmatch(text_of(cell))))
    quantities = np.full(len(is_stated), np.nan)
    quantities[is_stated] = parse_quantities(column.take(is_stated), context.options.decimal)
    return quantities


def term_values(column: Column, term: str, context: Context) -> Floats:
    return quantities_in(column, context) if term == "quantity" else figures_of(column, f"{term} price", context)


def per_item(values: Floats, lines: np.ndarray, term: str, bundles: Bundles) -> Floats:
    """A figure beside a single item is that item's. NaN is none."""
    rows, what = np.flatnonzero(~np.isnan(values)), term + " price" * (term != "quantity")
    if (row := first(np.diff(bundles.starts)[rows] != 1)) is not None:
        flag = "--reserves" if term == "reserve" else "--items"
        raise unsettled(f"a {what} belongs to one item, not to a bundle; give them with {flag}", int(lines[rows[row]]))
    items, found = bundles.items[bundles.starts[rows]], np.full(len(bundles.names), np.nan)
    found[items[::-1]] = values[rows][::-1]
    if (row := first(found[items] != values[rows])) is not None:
        plural = "quantities" if term == "quantity" else f"{what}s"
        raise unsettled(f"item {quote(bundles.names[items[row]])} has two different {plural}", int(lines[rows[row]]))
    return found


def with_units(bundles: Bundles, column: Column, is_rate: Flags, context: Context) -> Bundles:
    """Units stand beside a single item, and an empty cell there is 1."""
    if context.listed is None and all(is_blank(cell) or mark_of(cell) for cell in column.cells):
        return bundles
    sizes, is_stated = np.diff(bundles.starts), ~column.blanks() & ~is_rate
    units, stated, decimal = np.ones(len(sizes)), column.take(is_stated), context.options.decimal
    has_decimals = any((quantity or 0) % 1 for quantity in (context.listed or {}).values())
    units[is_stated] = parse_quantities(stated, decimal) if has_decimals else parse_units(stated, decimal, least=1)
    if context.listed is None and (units == sizes).all():
        context.notes.use("the quantities", "they count each bid's items")
        return bundles
    own = np.ones(len(bundles.items), np.int64) if bundles.units is None else bundles.units
    totals = np.bincount(row_of_each(bundles.starts), own, len(sizes))
    if (row := first((units != 1) & (totals != 1))) is not None:
        cause = "a quantity belongs to a single item; give each item a row, or write its units in the list, as in A:2"
        raise InputError(cause, line=int(column.lines[row]))
    if (row := first(~is_stated & ~is_rate & (sizes == 1))) is not None and units.max() > 1:
        context.unsure(f"{context.place(column.lines[row])} has no quantity, and is read as one unit")
    return replace(bundles, units=own * np.repeat(units, sizes))
