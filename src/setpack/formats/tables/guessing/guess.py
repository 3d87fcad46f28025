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
    head, layout, shape = tables[0].head, context.layout, context.options.shape
    if not head:
        raise InputError("the table is empty")
    flagged = vocabulary.flagged_names(context.options)
    position = None if shape in ("matrix", "grid") else headings.find_header(head, flagged, shape)
    cells = [] if position is None else head[position][1][: headings.WIDEST]
    is_sure = any(vocabulary.is_sure_price(cell, flagged) for cell in cells)
    if len(tables) == 1 and not context.are_literal and (guess := _guess_across(tables, position, is_sure, context)):
        return guess.body
    if shape == "grid":
        raise unsettled("no row heads a column of names and columns of prices, as a grid needs")
    if not is_sure:
        found = headings.header_by_arithmetic(head), position, headings.faint_header(head, flagged)
        position = next((at for at in found if at is not None), None)
    header = headings.likeliest_header(head, flagged) if position is None else head[position]
    layout.header_rows, layout.columns = [header[0]], dict.fromkeys(filled_texts(header[1]), "ignore")
    if position is None:
        with suppress(InputError):  # only to leave a layout to correct
            guess_long(Guess(tables, context))
        raise headings.no_header(header, flagged)
    return guess_long(Guess(tables, context)).body


def _guess_across(tables: Sequence[Table], header: int | None, is_sure: bool, context: Context) -> Guess | None:
    """A tabulation, a matrix or a grid, if the table is one. `header` is where a table of rows would begin."""
    head, shape, flagged = tables[0].head, context.options.shape, vocabulary.flagged_names(context.options)
    may_be_grid = shape in (None, "grid") and "price" not in flagged
    if may_be_grid and (tabulation := find_tabulation(head, flagged)):
        context.layout.header_rows = tabulation.header_rows
        return guess_tabulation(Guess(tables, context), tabulation)
    grid = None if is_sure or shape not in (None, "grid") else headings.find_grid(head, flagged, shape == "grid")
    if grid is None and header is None and may_be_grid and context.options.buy:
        grid = headings.grid_by_arithmetic(head)
    if find_matrix(tables[0], header, is_sure, grid, context):
        return guess_matrix(Guess(tables, context))
    if grid is None and header is None and may_be_grid and context.options.buy:
        grid = headings.grid_by_looks(head, flagged)
        if grid is not None and headings.header_by_arithmetic(head) is None:
            context.unsure(
                "no heading is known, and this is read as a grid by its looks; pass --shape grid if it is one"
            )
    if grid is None or (shape is None and headings.header_by_arithmetic(head) == grid):
        return None
    context.layout.header_rows = [head[grid][0]]
    return guess_grid(Guess(tables, context))
