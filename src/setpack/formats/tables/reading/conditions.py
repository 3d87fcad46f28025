"""`--where`: keeping the rows that have a given value."""

from collections.abc import Sequence

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import nearest, quote, quote_all
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Cell, Column, text_of
from setpack.support.arrays import Flags


def condition_columns(headings: Sequence[Cell], context: Context) -> dict[int, tuple[str, ...]]:
    """For the position of each heading that `--where` names, the values to keep."""
    texts = list(map(text_of, headings))
    found: dict[int, tuple[str, ...]] = {}
    for name, values in (context.options.where or {}).items():
        positions = [at for at, text in enumerate(texts) if text.casefold() == text_of(name).casefold()]
        if len(positions) != 1:
            fault = "more than one heading" if positions else f"no heading{nearest(name, set(texts) - {''})}"
            raise InputError(f"--where names {quote(name)}, which is {fault}")
        found[positions[0]] = (*found.get(positions[0], ()), *values)
    return found


def meets(column: Column, heading: Cell, values: tuple[str, ...], context: Context) -> Flags:
    """Neither case nor the way that a number is written counts."""
    column, name = column.as_text(), text_of(heading)
    keys = [_key(cell) for cell in column.cells]
    for value in values:
        if _key(value) not in keys:
            cause = f"no row has {quote(value)} under {quote(name)}, which holds {quote_all(column.cells)}"
            raise InputError(f"--where: {cause}")
    wanted = set(map(_key, values))
    kept = np.array([key in wanted for key in keys], np.bool_)[column.codes]
    if "" in keys and "" not in wanted:
        context.notes.doubt(
            f"rows with nothing under {quote(name)} are left out; add --where {quote(name + '=')} to keep them"
        )
    return kept


def _key(text: str) -> str | float:
    try:
        return float(text) if text[:1].isdigit() and len(text) < 16 else text_of(text).casefold()
    except ValueError:
        return text_of(text).casefold()
