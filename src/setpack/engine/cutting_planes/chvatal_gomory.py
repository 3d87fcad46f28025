"""Chvátal-Gomory cuts from given multipliers, in whole numbers."""

import numpy as np

from setpack.engine.cutting_planes.graph_cuts import VIOLATION
from setpack.support.arrays import Floats, Ints, Longs
from setpack.support.compiled.jit import kernel

# The multipliers' common denominator. Every number up to 16 divides it.
PARTS = 720_720
# The largest right-hand side. Larger ones make the LP slow and ill-conditioned.
MAX_LIMIT = 1000


@kernel("(i8[::1], i4[::1], i8[::1], i8[::1], f8[::1], i4[::1], i8[::1], i4[::1], i8[::1])", allocates=False)
def rounded_sum(
    starts: Longs,
    bids: Ints,
    units: Longs,
    row_upper: Longs,
    fractions: Floats,
    rows: Ints,
    parts: Longs,
    cut_bids: Ints,
    sums: Longs,
) -> tuple[int, int, float]:
    """Add up the `rows` times `parts / PARTS` and round down, which is valid for any `parts` >= 0.

    Returns the cut's size, right-hand side and efficacy, or zeros unless the `fractions` violate it. Its bids are left
    in `cut_bids`, and their coefficients at the start of `sums`. Any one bid is an allocation, so no coefficient passes
    the right-hand side, and nothing overflows.
    """
    upper = 0
    for index in range(len(rows)):
        upper += row_upper[rows[index]] * parts[index]
    upper //= PARTS
    if upper > MAX_LIMIT:
        return 0, 0, 0.0
    for bid in range(len(sums)):
        sums[bid] = 0
    for index in range(len(rows)):
        for entry in range(starts[rows[index]], starts[rows[index] + 1]):
            sums[bids[entry]] += units[entry] * parts[index]
    size, excess, norm = 0, -float(upper), 0.0
    for bid in range(len(sums)):
        if sums[bid] >= PARTS:
            cut_bids[size], sums[size] = bid, sums[bid] // PARTS
            excess, norm = excess + sums[size] * fractions[bid], norm + sums[size] * sums[size] * (fractions[bid] > 0)
            size += 1
    return (size, upper, excess / np.sqrt(norm)) if excess > VIOLATION else (0, 0, 0.0)
