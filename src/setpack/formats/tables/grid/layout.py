"""Finding a grid among a sheet's rows, and which of its columns hold prices."""

import re
from collections.abc import Sequence

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import quote, quote_all
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import NO_BID, are_serial_numbers, rough_amounts
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.conditions import condition_columns, meets
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.asides import check_beyond
from setpack.formats.tables.hints import SUMMARY_WORD
from setpack.formats.tables.table import (
    Cell,
    Column,
    Row,
    column_name,
    filled_texts,
    gather,
    is_blank,
    is_named,
    text_of,
    trimmed,
)
from setpack.support.arrays import Flags

_NO_PRICE = re.compile(rf"[-–—x/.]*|n[./]?[abq]\.?|none|{NO_BID.pattern}", re.IGNORECASE)
_HEAD_ROWS, _SAMPLE_ROWS = 50, 200


def is_no_price(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_NO_PRICE.fullmatch(text_of(cell)))


def stated_rows(column: Column) -> Flags:
    return ~column.where(is_no_price)


def _holds_prices(column: Column) -> bool:
    """Mostly amounts, so that a stray word among them is refused rather than costing a bidder its column."""
    return 0 < stated_rows(column).sum() <= 2 * np.count_nonzero(~np.isnan(rough_amounts(column)))


def _side(headings: list[Cell], key: int) -> range:
    """Prices stand to the right of the names, unless those come last."""
    width = len(trimmed(headings))
    return range(key + 1, width) if key + 1 < width else range(key)


def find_grid(rows: Sequence[Row], context: Context) -> int | None:
    """The position of a row that names either items or bidders, and two or more columns of prices but no price."""
    flagged, is_told = vocabulary.flagged_names(context.options), context.options.shape == "grid"
    for position, (_, row) in enumerate(rows[:_HEAD_ROWS]):
        cells = row[:500]
        roles = vocabulary.roles_in(cells, flagged)
        keys = roles.keys() & {"items", "bidder"}
        has_price = any(
            vocabulary.is_sure_price(cell, flagged) or vocabulary.may_be_price(cell, flagged) for cell in cells
        )
        if len(filled_texts(cells)) < 2 or not (is_told or (len(keys) == 1 and not has_price and "id" not in roles)):
            continue
        sample = ((line, below[: len(cells)]) for line, below in rows[position + 1 : position + _SAMPLE_ROWS])
        columns = gather(sample, len(cells))[:-1]
        key = roles[min(keys)][0] if keys else 0
        priced = [columns[at] for at in _side(cells, key) if is_named(cells[at]) and _holds_prices(columns[at])]
        if len(priced) > (not is_told) and (is_told or any((rough_amounts(column) > 1).any() for column in priced)):
            return position
    return None


def grid_columns(rows: list[Row], headings: list[Cell], context: Context) -> tuple[list[Column], set[int]]:
    """The columns, and the positions of those that `--where` names."""
    context.notes.leave_out_lines([line for line, cells in rows if trimmed(cells) == headings], "the headings again")
    *columns, beyond = gather((row for row in rows if trimmed(row[1]) != headings), len(headings))
    check_beyond(beyond, context)
    conditions = condition_columns(headings, context)
    for at, values in conditions.items():
        kept = meets(columns[at], headings[at], values, context)
        context.notes.use(column_name(headings[at], at), "chooses the rows, by --where")
        context.notes.leave_out_lines(columns[at].lines[~kept].tolist(), f"{quote(text_of(headings[at]))} is another")
        columns = [column.take(kept) for column in columns]
    if all(column.blanks().all() for column in columns):
        raise InputError("the grid has headings but no rows")
    return columns, set(conditions)


def price_columns(headings: list[Cell], columns: list[Column], used: set[int], key: int, context: Context) -> list[int]:
    """Text before the prices describes the rows. Anything else that is left out is a doubt."""
    priced, doubtful, side = [], [], _side(headings, key)
    for at, (heading, column) in enumerate(zip(headings, columns, strict=True)):
        if at in used or (column.blanks().all() and is_blank(heading)):
            continue
        if at in side and not (hints.is_yardstick(heading) or SUMMARY_WORD.search(text_of(heading))):
            refuse_unsound(column.take(~columns[key].where(vocabulary.is_total)), "price")
        if at in side and is_named(heading) and _holds_prices(column):
            priced.append(at)
        elif not stated_rows(column).any():
            context.notes.leave_out(column_name(heading, at), "it holds no price")
        else:
            context.notes.leave_out(column_name(heading, at), "it is no column of prices")
            figures = rough_amounts(column)[~np.isnan(rough_amounts(column))]
            if priced or hints.is_state(heading) or (len(figures) and (at in side or not are_serial_numbers(figures))):
                doubtful.append(text_of(heading) or column_name("", at))
    if doubtful:
        context.notes.doubt(f"these columns of the grid are ignored: {quote_all(doubtful)}")
    return priced
