"""The ways in which a bid can win, as the kernels take them."""

from typing import NamedTuple

import numba
import numpy as np

from setpack.support.arrays import Floats, Ints, Longs
from setpack.support.compiled.jit import inlined


class Choices(NamedTuple):
    """Of those with the same number in `bids`, which lie together, one is taken at most, with an `x` in its `ranges`.

    Its gain, and what it adds to each of its `rows`, are a fixed part and a part for each of `x`.
    """

    bids: Ints
    ranges: Floats
    gains: Floats
    starts: Longs
    rows: Ints
    entries: Floats


LONGS, INTS, FLOATS, TABLE = numba.int64[::1], numba.int32[::1], numba.float64[::1], numba.float64[:, ::1]
CHOICES = numba.types.NamedTuple([INTS, TABLE, TABLE, LONGS, INTS, TABLE], Choices)


@inlined
def reduced_gains(choices: Choices, choice: int, prices: Floats) -> tuple[float, float]:
    at = np.uint64(choice)  # an unsigned index needs no test for counting from the end
    fixed, slope = choices.gains[at, 0], choices.gains[at, 1]
    for entry in range(np.uint64(choices.starts[at]), np.uint64(choices.starts[at + np.uint64(1)])):
        price = prices[np.uint32(choices.rows[entry])]
        fixed, slope = fixed - price * choices.entries[entry, 0], slope - price * choices.entries[entry, 1]
    return fixed, slope


@inlined
def add_choice(choices: Choices, choice: int, ones: float, x: float, activities: Floats) -> None:
    for entry in range(choices.starts[choice], choices.starts[choice + 1]):
        activities[choices.rows[entry]] += ones * choices.entries[entry, 0] + x * choices.entries[entry, 1]
