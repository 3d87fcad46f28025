"""Chvátal-Gomory cuts. The LP's basis proposes the multipliers, and each cut follows from them in whole numbers."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from setpack.engine.exact.standard_form import Box
from setpack.model.model import Model
from setpack.support.arrays import Floats, Longs, entries_of, totals

# Larger denominators give dense and weak cuts.
DENOMINATORS = np.arange(2, 25)
MIN_VIOLATION = 0.05
# With rows up to this size, no sum here can overflow.
MAX_ACTIVITY = 2**40


class Cut(NamedTuple):
    """`units @ x[columns] <= upper`: the `rows` times the `multipliers`, over `divisor`, and rounded."""

    columns: Longs
    units: Longs
    upper: int
    rows: Longs
    multipliers: Longs
    divisor: int


def separate(model: Model, box: Box, values: Floats, inverse_rows: Iterable[Floats]) -> list[Cut]:
    """Cuts that hold in the box and that `values` violate, within as many entries as the model has itself."""
    n, cuts, room = model.n_columns, dict[bytes, Cut](), len(model.units)
    if (np.abs(model.units).astype(float) @ model.column_upper[model.columns]) > MAX_ACTIVITY:
        return []
    is_high = box.upper - values <= values - box.lower
    for inverse_row in inverse_rows:
        both = (cut for sign in (1, -1) if (cut := _rounded(model, box, is_high, sign * inverse_row)) is not None)
        violated = [cut for cut in both if cut.units @ values[:n][cut.columns] > cut.upper + MIN_VIOLATION]
        if violated:
            cut = min(violated, key=lambda cut: len(cut.columns))
            cuts[cut.columns.tobytes() + cut.units.tobytes()] = cut
    sparsest = sorted(cuts.values(), key=lambda cut: len(cut.columns))
    return sparsest[: np.searchsorted(np.cumsum([len(cut.columns) for cut in sparsest]), room, "right")]


def _rounded(model: Model, box: Box, is_high: np.ndarray, inverse_row: Floats) -> Cut | None:
    n, rows = model.n_columns, np.flatnonzero(np.abs(inverse_row - np.rint(inverse_row)) > 1e-6)
    scaled = np.outer(DENOMINATORS, inverse_row[rows] % 1)
    fits = np.abs(scaled - np.rint(scaled)).max(axis=1, initial=0) < 1e-5
    if not len(rows) or not fits.any():
        return None
    divisor = int(DENOMINATORS[fits.argmax()])
    multipliers = np.rint(scaled[fits.argmax()]).astype(np.int64) - np.where(is_high[n + rows], 0, divisor)
    starts, columns, units = model.by_row
    starts, entries = entries_of(starts, rows)
    sums = totals(columns[entries], units[entries] * np.repeat(multipliers, np.diff(starts)), n)
    # Each column is rounded towards the bound that it is at, where rounding costs nothing.
    rounded = np.where(is_high[:n] & (box.upper[:n] > 0), -(-sums // divisor), sums // divisor)
    errors = divisor * rounded - sums
    most = errors @ np.where(errors > 0, box.upper[:n], box.lower[:n])
    most += multipliers @ np.where(multipliers > 0, box.upper[n + rows], box.lower[n + rows])
    kept = np.flatnonzero(rounded)
    return Cut(kept, rounded[kept], int(most) // divisor, rows, multipliers, divisor)
