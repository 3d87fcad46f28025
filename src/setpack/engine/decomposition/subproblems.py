"""The bidders' subproblems at given multipliers, exactly and smoothed (Nesterov, 2005).

Exactly, each bid takes its best choice or none, and each bidder their best mode or none. Smoothed, a bid's share rises
from 0 to 1 over a ramp of reduced gains, and a bidder's modes get shares by a softmax.
"""

from typing import NamedTuple

import numba
import numpy as np

from setpack.engine.decomposition.choices import CHOICES, FLOATS, Choices, add_choice, reduced_gains
from setpack.engine.decomposition.structure import BLOCKS, Blocks
from setpack.support.arrays import Flags, Floats
from setpack.support.compiled.jit import kernel, outlined

NEGLIGIBLE = 1e-9


class Smoothing(NamedTuple):
    """The ramps of the choices and of the others are `level` times these widths. The softmax has `temperature`."""

    widths: Floats
    other_widths: Floats
    level: float
    temperature: float


class Solution(NamedTuple):
    """Each mode's exact value and smoothed share, the rows' activities, and the slope by each own multiplier."""

    values: Floats
    shares: Floats
    activities: Floats
    own_slopes: Floats


SMOOTHING = numba.types.NamedTuple([FLOATS, FLOATS, numba.float64, numba.float64], Smoothing)
SOLUTION, FLAGS = numba.types.NamedUniTuple(FLOATS, 4, Solution), numba.bool_[::1]


@outlined
def _choose(
    choices: Choices, first: int, end: int, prices: Floats, widths: Floats, level: float, taken: Floats
) -> tuple[float, float, int]:
    """The exact and smoothed gain of these choices, and how many are `taken`: each with its share and its `x`."""
    exact, smoothed, best, chosen, number, count = 0.0, 0.0, 0.0, -1, 0.0, 0
    for choice in range(first, end):
        fixed, slope = reduced_gains(choices, choice, prices)
        x = choices.ranges[np.uint64(choice), np.uint64(slope > 0)]
        if fixed + slope * x > best:
            best, chosen, number = fixed + slope * x, choice, x
        if chosen >= 0 and (choice + 1 == end or choices.bids[choice + 1] != choices.bids[choice]):
            width = level * widths[chosen]
            share = min(best / width, 1.0)
            taken[count, 0], taken[count, 1], taken[count, 2] = chosen, share, number
            exact, smoothed = exact + best, smoothed + share * (best - share * width / 2)
            best, chosen, count = 0.0, -1, count + 1
    return exact, smoothed, count


@outlined
def _add_taken(choices: Choices, taken: Floats, count: int, weight: float, activities: Floats) -> None:
    for at in range(count):
        share = weight * taken[at, 1]
        add_choice(choices, int(taken[at, 0]), share, share * taken[at, 2], activities)


@kernel((CHOICES, CHOICES, BLOCKS, FLAGS, FLAGS, FLOATS, FLOATS, SMOOTHING, SOLUTION, numba.float64[:, :, ::1]))
def solve_subproblems(
    choices: Choices,
    others: Choices,
    blocks: Blocks,
    allowed: Flags,
    may_lose: Flags,
    prices: Floats,
    multipliers: Floats,
    smoothing: Smoothing,
    found: Solution,
    taken: Floats,
) -> tuple[float, float]:
    """Fill in `found`, which starts at 0, and return the exact and the smoothed sum. `taken` is room to work in."""
    level, temperature, n_bidders = smoothing.level, smoothing.temperature, len(may_lose)
    exact, smoothed, count = _choose(
        others, n_bidders, len(others.bids), prices, smoothing.other_widths, level, taken[0]
    )
    _add_taken(others, taken[0], count, 1.0, found.activities)
    counts = np.empty(len(taken), np.int64)
    for bidder in range(n_bidders):
        first_mode, end_mode = blocks.mode_starts[bidder], blocks.mode_starts[bidder + 1]
        first, end = blocks.choice_starts[bidder], blocks.choice_starts[bidder + 1]
        best = highest = 0.0 if may_lose[bidder] else -np.inf
        for mode in range(first_mode, end_mode):
            found.values[mode] = found.shares[mode] = -np.inf
            if allowed[mode]:
                base, at = blocks.gains[mode] + reduced_gains(others, bidder, prices)[0], mode - first_mode
                for slot in range(blocks.own_starts[mode], blocks.own_starts[mode + 1]):
                    prices[blocks.own_rows[slot]] = multipliers[slot]
                    base += multipliers[slot] * blocks.rooms[slot]
                gain, smoothed_gain, counts[at] = _choose(
                    choices, first, end, prices, smoothing.widths, level, taken[at]
                )
                found.values[mode], found.shares[mode] = base + gain, base + smoothed_gain
                best, highest = max(best, base + gain), max(highest, base + smoothed_gain)
        if best == -np.inf:
            return best, best
        total = np.exp(-highest / temperature) if may_lose[bidder] else 0.0
        for mode in range(first_mode, end_mode):
            found.shares[mode] = np.exp((found.shares[mode] - highest) / temperature)
            total += found.shares[mode]
        exact, smoothed = exact + best, smoothed + highest + temperature * np.log(total)
        for mode in range(first_mode, end_mode):
            found.shares[mode] = share = found.shares[mode] / total
            if share > NEGLIGIBLE:
                add_choice(others, bidder, share, 0.0, found.activities)
                _add_taken(choices, taken[mode - first_mode], counts[mode - first_mode], share, found.activities)
                for slot in range(blocks.own_starts[mode], blocks.own_starts[mode + 1]):
                    found.own_slopes[slot] = share * blocks.rooms[slot] - found.activities[blocks.own_rows[slot]]
                    found.activities[blocks.own_rows[slot]] = 0.0
    return exact, smoothed
