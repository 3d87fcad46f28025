"""From a table's cells to its layout."""

from collections.abc import Sequence
from contextlib import suppress

from setpack.errors import InputError
from setpack.formats.tables import vocabulary
from setpack.formats.tables.body import Body, Table
from setpack.formats.tables.context import Context
from setpack.formats.tables.guessing import headings
from setpack.formats.tables.guessing.grid import guess_grid
from setpack.formats.tables.guessing.long import guess_long
from setpack.formats.tables.guessing.matrix import find_matrix, guess_matrix
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.guessing.tabulation import find_tabulation, guess_tabulation
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.table import filled_texts


def guess_layout(tables: Sequence[Table], context: Context) -> Body:
    """It fills in `context.layout`, as far as it gets, and returns the cells under the headings."""
    table, layout, shape = tables[0], context.layout, context.options.shape
    head, flagged = table.head, vocabulary.flagged_names(context.options)
    if not head:
        raise InputError("the table is empty")
    position = None if shape in ("matrix", "grid") else headings.find_header(head, flagged, shape)
    is_sure = position is not None and any(
        vocabulary.is_sure_price(cell, flagged) for cell in head[position][1][: headings.WIDEST]
    )
    if len(tables) == 1 and not context.are_literal:
        if shape in (None, "grid") and "price" not in flagged and (tabulation := find_tabulation(head, flagged)):
            layout.header_rows = tabulation.header_rows
            return guess_tabulation(Guess(tables, context), tabulation).body
        grid = None if is_sure or shape not in (None, "grid") else headings.find_grid(head, flagged, shape == "grid")
        if find_matrix(table, position, is_sure, grid, context):
            return guess_matrix(Guess(tables, context)).body
        if grid is not None and (shape or headings.header_by_arithmetic(head) != grid):
            layout.header_rows = [head[grid][0]]
            return guess_grid(Guess(tables, context)).body
    if shape == "grid":
        raise unsettled("no row heads a column of names and columns of prices, as a grid needs")
    if not is_sure and not context.are_literal:
        position = next((at for at in (headings.header_by_arithmetic(head), position) if at is not None), None)
    header = headings.likeliest_header(head, flagged) if position is None else head[position]
    layout.header_rows, layout.columns = [header[0]], dict.fromkeys(filled_texts(header[1]), "ignore")
    if position is None:
        with suppress(InputError):
            guess_long(Guess(tables, context))
        raise headings.no_header(header, flagged)
    return guess_long(Guess(tables, context)).body
