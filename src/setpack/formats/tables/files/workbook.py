"""Bid tables in workbooks: which sheet to read, and what its looks and the other sheets say."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from itertools import islice
from string import ascii_uppercase

from setpack.errors import InputError
from setpack.formats.messages import nearest, quote, quote_all
from setpack.formats.source import Source
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.body import Table
from setpack.formats.tables.cells.amounts import currency_in, is_amount
from setpack.formats.tables.context import Aside, Context
from setpack.formats.tables.files import ods, xls, xlsx
from setpack.formats.tables.files.sheet import Looks, Sheet, address, stale
from setpack.formats.tables.guessing.headings import TITLE_ROWS, find_header
from setpack.formats.tables.guessing.sheets import kind_of, sheets_with_bids
from setpack.formats.tables.table import Row, column_letters, filled_texts, is_blank

_SHEETS = {"xlsx": xlsx.sheets, "xls": xls.sheets, "ods": ods.sheets}
_MOST_SHOWN = 5


def tables_in(source: Source, context: Context) -> list[tuple[Table, Looks]]:
    """The sheets that hold the bids. The others are noted."""
    sheets, layout, flagged = sheets_of(source), context.layout, vocabulary.flagged_names(source.options)
    chosen = [chosen_sheet(sheets, name, "") for name in layout.sheets]
    if not chosen and sum(sheet.is_visible for sheet in sheets) > 1:
        tables = {sheet.title: Table(sheet.rows(Looks())) for sheet in sheets if sheet.is_visible}
        titles = sheets_with_bids(tables, flagged, layout, source.options.layout is not None)
        chosen = [sheet for sheet in sheets if sheet.title in titles]
    chosen = chosen or [chosen_sheet(sheets, None, "")]
    if len(chosen) == 1 < len(sheets) and layout.bidders_in != "files":
        layout.sheets = [chosen[0].title]
    for sheet in sheets:
        if sheet in chosen:
            context.notes.use(f"sheet {quote(sheet.title)}", "the bids")
            context.asides.append(
                Aside("the sheet's name", sheet.title, layout.bidders_in != "column" or len(sheet.title) < 2)
            )
        else:
            _note_other_sheet(sheet, source, context)
    return [
        (Table(shown_rows(sheet, looks, context), sheet.title), looks)
        for sheet, looks in ((each, Looks()) for each in chosen)
    ]


def sheets_of(source: Source) -> list[Sheet]:
    return _SHEETS[source.workbook_kind or "xlsx"](source.raw)


def chosen_sheet(sheets: list[Sheet], name: str | None, remedy: str, *tests: Callable[[Iterator[Row]], bool]) -> Sheet:
    """The sheet with this name, or the only visible one that passes the first of the tests that any does."""
    by_title = {sheet.title: sheet for sheet in sheets}
    if name is not None:
        if name not in by_title:
            raise InputError(
                f"unknown sheet {quote(name)}{nearest(name, by_title)} There are {quote_all(list(by_title))}"
            )
        return by_title[name]
    visible = [sheet for sheet in sheets if sheet.is_visible]
    if not visible:
        raise InputError("the workbook has no visible sheet; name one with --sheet")
    for test in tests if len(visible) > 1 else ():
        wanted = [sheet.title for sheet in visible if test(sheet.rows(Looks()))]
        if len(wanted) > 1:
            raise InputError(f"each of the sheets {quote_all(wanted)} could be the one to read; {remedy}")
        if wanted:
            return by_title[wanted[0]]
    return visible[0]


def _note_other_sheet(sheet: Sheet, source: Source, context: Context) -> None:
    part, rows = f"{'sheet' if sheet.is_visible else 'hidden sheet'} {quote(sheet.title)}", []
    with suppress(InputError):
        rows = list(islice(sheet.rows(Looks()), TITLE_ROWS))
    is_side_file = any(path.resolve() == source.path.resolve() for path in source.options.files())
    terms = [hints.item_terms_in(cells[:100], source.options.buy) for _, cells in rows[:10]]
    has_bidders = source.options.bidders is not None and any(
        "bidder" in vocabulary.roles_in(row[:100], {}) for _, row in rows[:10]
    )
    if is_side_file and (any(terms) or (has_bidders and find_header(rows, {}) is None)):
        return
    context.notes.leave_out(part, "it is empty" if not rows else "another sheet holds the bids")
    if source.options.sheet is not None:
        return
    figures = [
        cells for _, cells in rows if len(filled_texts(cells)) > 1 and any(is_amount(cell) for cell in cells[:100])
    ]
    named = [vocabulary.roles_in(cells[:100], {}) for _, cells in rows[:10]]
    is_known = any(named) and not any(terms) and not any("items" in roles and len(roles) > 1 for roles in named)
    if figures and is_known and kind_of(Table(iter(rows)), {}) not in ("tabulation", "bids", "grid"):
        return
    if figures:
        remedy = "name this file with --items too" if any(terms) else "copy them over, or choose a sheet with --sheet"
        what = "the items' terms" if any(terms) else "bids"
        context.unsure(f"{part} is not read, though it holds figures; if they are {what}, {remedy}")
    else:
        context.asides += [Aside(part, ", ".join(filled_texts(cells))) for _, cells in rows]


def shown_rows(sheet: Sheet, looks: Looks, context: Context) -> Iterator[Row]:
    """The rows, but for those that are struck through. `looks` is cut down to the cells that hold something."""
    struck_rows, hidden_rows, filled_columns = [], set(), set()
    for line, cells in sheet.rows(looks):
        if looks.struck or looks.hidden_columns:
            filled = [column for column, cell in enumerate(cells) if not is_blank(cell)]
            filled_columns.update(filled)
            if all((line, column) in looks.struck for column in filled):
                struck_rows.append(line)
                continue
        if line in looks.hidden_rows:
            hidden_rows.add(line)
        yield line, cells
    looks.hidden_rows, looks.hidden_columns = hidden_rows, looks.hidden_columns & filled_columns
    context.notes.leave_out_lines(struck_rows, "struck through")
    if struck_rows:
        places = context.notes.places(struck_rows)
        context.notes.doubt(
            f"what is struck through ({places}) is left out; delete it, or clear that format if it counts"
        )


def _oddly_coloured(looks: Looks, bid_lines: Collection[int]) -> list[int]:
    """The bids in other colours than most have, unless they make bands."""
    lines = sorted(set(map(int, bid_lines))) if looks.colours else []
    colours = [frozenset(looks.colours.get(line, ())) for line in lines]
    counts = Counter(colours)
    usual = max(counts, key=lambda own: (counts[own], -len(own)), default=None)
    are_bands = len(lines) > 3 and colours[2:] == colours[:-2]
    return [] if are_bands else [line for line, own in zip(lines, colours, strict=True) if own != usual]


def doubt_looks(looks: Looks, context: Context) -> None:
    notes, is_across = context.notes, context.layout.is_grid or context.layout.transposed
    doubts = looks.doubts[:_MOST_SHOWN]
    if list(looks.formulas) == [True]:
        doubts.append(stale(looks.formulas[True], "every formula's saved value is 0"))
    if hidden := sorted(looks.hidden_rows - notes.lines_left_out):
        doubts.append(
            f"what is hidden ({notes.places(hidden)}) is read all the same; delete it, or show it if it counts"
        )
    if looks.hidden_columns:
        letters = ", ".join(map(column_letters, sorted(looks.hidden_columns)[:_MOST_SHOWN]))
        doubts.append(f"what is hidden (column {letters}) is treated like the rest; delete it, or show it if it counts")
    if struck := sorted(cell for cell in looks.struck if cell[0] not in notes.lines_left_out):
        cells = ", ".join(address(*cell) for cell in struck[:_MOST_SHOWN])
        doubts.append(f"what is struck through (cell {cells}) is read all the same; delete it if it does not count")
    lines = set(map(int, context.bid_lines)) if looks.merged_amounts and is_across else set()
    for cell in [cell for cell in looks.merged_amounts if int(cell.lstrip(ascii_uppercase)) in lines][:1]:
        doubts.append(f"cell {cell} is merged, and its amount is read for its first place alone")
    if not is_across and (odd := _oddly_coloured(looks, context.bid_lines)):
        doubts.append(f"what is coloured unlike the other bids ({notes.places(odd)}) is read like them")
    signs = {sign: address(line, column) for column, found in looks.currencies.items() for sign, line in found.items()}
    if len(signs) > 1:
        shown = " and ".join(f"{quote(sign)} in cell {cell}" for sign, cell in list(signs.items())[:2])
        notes.doubt(f"amounts are compared as they are, though the sheet shows {shown}", "money")
    notes.note_currencies(map(currency_in, signs))
    for doubt in doubts:
        notes.doubt(doubt)
    _doubt_units(looks, context)


def _doubt_units(looks: Looks, context: Context) -> None:
    """A number format may show a unit that the cell's value lacks."""
    columns = [
        {unit: address(line, column) for unit, line in found.items() if line not in context.notes.lines_left_out}
        for column, found in looks.units.items()
    ]
    everywhere = {unit: cell for units in columns for unit, cell in units.items()}
    # In a grid, prices are compared across columns.
    rates = {unit: cell for unit, cell in everywhere.items() if unit.startswith("per ") and context.layout.is_grid}
    multiplies = context.options.price_per is None and any(
        (count or 0) > 1 for count in (context.listed or {}).values()
    )
    lone = [
        {unit: cell}
        for unit, cell in everywhere.items()
        if (unit != "m" and hints.money_of(unit)[1]) or (multiplies and vocabulary.is_per_unit(unit))
    ]
    for units in [*(units for units in (*columns, rates) if len(units) > 1), *lone]:
        shown = [f"{quote(unit) if unit else 'no unit'} in cell {cell}" for unit, cell in islice(units.items(), 2)]
        context.notes.doubt(
            f"numbers are read without the units that their formats show: {' and '.join(shown)}; "
            "convert them to one unit, and clear the format",
            "units",
        )
