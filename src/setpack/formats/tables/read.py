"""From tables to an auction: a layout is given or guessed, the reader applies it, and the checks look it over."""

from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np

from setpack.auction.account import Use
from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.messages import quote, quote_all
from setpack.formats.tables.body import LINES_PER_TABLE, Table, body_of, located
from setpack.formats.tables.cells.amounts import is_amount
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.asides import check_beyond
from setpack.formats.tables.doubts.sense import check_sense
from setpack.formats.tables.guessing.guess import guess_layout
from setpack.formats.tables.layout import SETTLED, Layout, set_flags, with_flags_of
from setpack.formats.tables.reading.placing import Placed, cells_of, name_row_in, place
from setpack.formats.tables.reading.reader import read_by_layout
from setpack.formats.tables.reading.rows import named_rows
from setpack.formats.tables.summaries import Summaries
from setpack.formats.tables.table import filled_texts


def layout_for(context: Context) -> Layout:
    """The one that the options give, or an empty one to be guessed. Flags take the place of its fields."""
    layout = Layout()
    if context.options.layout is not None:
        from setpack.formats.tables.layout_file import load_layout

        layout = load_layout(context.options.layout, context.notes)
    set_flags(layout, context.options)
    context.notes.layout = context.layout = layout
    return layout


def read_tables(tables: Sequence[Table], context: Context) -> Instance:
    notes = context.notes
    try:
        return _read(tables, context)
    except InputError as error:
        if (error.line or 0) < LINES_PER_TABLE:
            raise InputError(located(error.cause, tables), error.path, error.line) from None
        raise InputError(located(f"{notes.unit} {error.line}: {error.cause}", tables), error.path) from None
    finally:
        if context.layout.bidders_in in ("sheets", "files") or len(tables) > 1:
            notes.doubts = [located(doubt, tables) for doubt in notes.doubts]
            notes.used, notes.left_out = (
                [Use(located(part, tables), why) for part, why in uses] for uses in (notes.used, notes.left_out)
            )


def _read(tables: Sequence[Table], context: Context) -> Instance:
    layout, is_given = context.layout, context.options.layout is not None
    body = body_of(tables, layout) if is_given else guess_layout(tables, context)
    context.options = with_flags_of(layout, context.options)
    placed = place(layout, body)
    _note_titles(tables[0], placed, context)
    check_beyond(body.beyond, context)
    headings = placed.headings | ({"items": body.headings[0]} if layout.transposed else {})
    ignored = [body.headings[at] for at in placed.at("ignore", "attribute")]
    check_sense(headings, ignored, context, "its grid of prices" * layout.is_grid)
    if is_given:
        _check_totals(placed, context)
        _check_names(placed, context)
    try:
        instance = read_by_layout(placed, context).to_instance(context)
    except InputError as error:  # a wrong guess can be behind any of them
        cause = error.cause.removesuffix(SETTLED) + SETTLED * (not context.are_literal)
        raise (error if is_given else InputError(cause, error.path, error.line)) from None
    if body.tables and not is_given and len(instance.bid_items) == instance.n_items:
        context.unsure(f"each of {quote_all(body.tables.cells)} is read as a bidder, but no two bid for one item")
    return instance


def _note_titles(table: Table, placed: Placed, context: Context) -> None:
    body, layout = placed.body, context.layout
    if layout.transposed:
        context.set_aside([row for row in table.head if row[0] < body.places[0]], "outside the matrix")
        return
    lasts, names = {line // LINES_PER_TABLE: line for line, _ in body.above}, name_row_in(layout, body)
    titles = [row for row in body.above if row[0] <= lasts[row[0] // LINES_PER_TABLE] - len(layout.header_rows)]
    is_of_bidders = names is not None or body.tables is not None
    context.set_aside([row for row in titles if row[0] != names], "above the headings", is_of_bidders)
    for row in titles if not (layout.is_grid or body.tables) else ():
        if len(texts := filled_texts(row[1])) > 1 and any(map(is_amount, cells_of(row, placed.at("price")))):
            doubt = "is above the headings and is not read, though it holds an amount"
            context.doubt_row(row[0], ", ".join(texts), doubt)


def _check_totals(placed: Placed, context: Context) -> None:
    """A layout may be last year's. A guess has dealt with its totals already."""
    body, not_bids = placed.body, context.layout.not_bids
    is_out, verdicts = named_rows(body, not_bids), Summaries(placed, context).verdicts()
    for row, verdict in ((row, verdict) for row, verdict in verdicts.items() if verdict.is_summary and verdict.span):
        if not is_out[row]:
            context.doubt_row(body.numbers[row], placed.label(row), "is read as a bid, but it sums up other rows")
        elif verdict.doubt:
            context.notes.doubt(f"{context.place(body.numbers[row])} {verdict.doubt}")
    is_whole = placed.is_priced & ~body.any_of(
        each.blanks() for each in placed.of("item", "items", "bidder", "quantity")
    )
    for row in np.flatnonzero(
        is_whole & named_rows(body, [name for name in not_bids if isinstance(name, int)])
    ).tolist():
        if row not in verdicts:
            doubt = "is left out by its number, though it looks like a bid; name it by a text"
            context.doubt_row(body.numbers[row], placed.label(row), doubt)


def _check_names(placed: Placed, context: Context) -> None:
    """A name that the file lacks may be of last year's bidder, but one that it nearly has is misspelt."""
    body, layout = placed.body, context.layout
    names = [*layout.not_bidders, *(name for name in layout.not_bids if isinstance(name, str))]
    cells = [cell for column in body.columns[:20] if names for cell in column.cells[:2000] if isinstance(cell, str)]
    known = {*filled_texts(cells), *(group.name for group in placed.groups)}
    for name in (name for name in names if name not in known):
        for near in get_close_matches(name, known.difference(names), n=1, cutoff=0.8):
            context.notes.doubt(f"the layout leaves out {quote(name)}, which this table lacks; it has {quote(near)}")
    line = name_row_in(layout, body)
    spans = [list(group.columns.values()) for group in placed.groups]
    for row in (row for row in body.above if line != layout.name_row and row[0] == (line or 0) - 1):
        if all(filled_texts(cells_of(row, span)) for span in spans):
            context.unsure(f"{quote(placed.groups[0].name)} is read as a name, but the row above could hold the names")
