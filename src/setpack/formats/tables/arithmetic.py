"""A sheet's own arithmetic, which says what its columns are in any language."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from setpack.formats.tables.cells.amounts import rough_amounts
from setpack.formats.tables.table import Column
from setpack.support.arrays import Flags, Floats

# Most rows of two columns must multiply out to the third. Bidders' slips make the rest.
MOST = 0.6
_SAMPLE, _FEW_COLUMNS, _MOST_QUANTITIES, _NEAR = 200, 12, 30, (1, 2, 3, -1)


class Product(NamedTuple):
    """The positions of three columns, and the first of the rows that show it. The first two could change places."""

    quantity: int
    rate: int
    amount: int
    first_row: int
    n_rows: int


def multiplies_out(quantities: Floats, rates: Floats, amounts: Floats, *, loosely: bool = False) -> Flags:
    """To the amount's rounding; and to the rate's as well, in a column where most rates seem to be rounded."""
    errors = np.abs(quantities * rates - amounts) - 1e-12 * np.abs(amounts)
    slack = np.where(amounts % 1 == 0, 0.5, 0.00501)
    is_near = errors <= slack + np.abs(quantities) * np.where(rates % 1 == 0, np.minimum(0.5, rates / 2000), 0.00501)
    is_exact = is_near & (errors <= 0.5)
    return np.where(loosely | (2 * is_exact.sum(axis=0) < is_near.sum(axis=0)), is_near, is_exact)


def products_in(columns: Sequence[Column]) -> list[Product]:
    """Of a sample of the rows. A factor of 0 or 1 shows nothing."""
    samples = [column if len(column.codes) <= _SAMPLE else column.take(np.arange(_SAMPLE)) for column in columns[:500]]
    figures = {at: values for at, values in enumerate(map(rough_amounts, samples)) if (np.abs(values) > 1).any()}
    if len(figures) < 3:
        return []
    at, numbers, found = list(figures), np.column_stack(list(figures.values())), []
    is_telling = ~np.isin(numbers, (0, 1)) & ~np.isnan(numbers)
    offsets = range(1, len(at)) if len(at) <= _FEW_COLUMNS else _NEAR
    for q, offset in ((q, offset) for q in range(min(len(at), _MOST_QUANTITIES)) for offset in offsets):
        amounts = np.roll(numbers, -offset, axis=1)
        tells = is_telling & is_telling[:, [q]] & ~np.isnan(amounts)
        holds = tells & multiplies_out(numbers[:, [q]], numbers, amounts, loosely=True) & (np.abs(amounts) > 2)
        for r in np.flatnonzero(holds.sum(axis=0) >= np.maximum(MOST * tells.sum(axis=0), 1)).tolist():
            if len({q, r, a := (r + offset) % len(at)}) == 3:
                found.append(Product(at[q], at[r], at[a], int(holds[:, r].argmax()), int(holds[:, r].sum())))
    return found


def is_close(stated: Floats, figures: Floats, n_terms: int = 1) -> Flags:
    """To the last decimal that is stated, and to half a cent for each rounded term of a sum."""
    half_units = np.where(stated % 1 == 0, 0.5, np.where(np.round(stated, 1) == stated, 0.05, 0.005))
    return np.abs(stated - figures) <= np.maximum(half_units, min(0.005 * n_terms, 0.5)) + 1e-9 * np.abs(figures)
