"""The items' subproblems, once each bidder's mode is chosen: who supplies how much, at given prices of other rows."""

from typing import NamedTuple

import numba
import numpy as np

from setpack.engine.decomposition.choices import CHOICES, FLOATS, LONGS, TABLE, Choices, add_choice, reduced_gains
from setpack.support.arrays import Floats, Longs
from setpack.support.compiled.jit import inlined, kernel, outlined

# An item is shared among this many of its best choices at most, by a search of this many nodes.
MOST_SHARING, MOST_CANDIDATES, MOST_NODES = 6, 16, 120


class Items(NamedTuple):
    """`members[starts[i]:starts[i + 1]]` are the choices for item `i`. It is allotted to `held[i]`, with `numbers[i]`.

    `steps` is what each choice takes of its item: a fixed part, and a part for each `x`. `rests` is the gain for each
    step of an item that is left.
    """

    starts: Longs
    members: Longs
    steps: Floats
    quantities: Floats
    rests: Floats
    held: Longs
    numbers: Floats


class Rows(NamedTuple):
    prices: Floats
    activities: Floats
    limits: Floats


ITEMS = numba.types.NamedTuple([LONGS, LONGS, TABLE, FLOATS, FLOATS, numba.int64[:, ::1], TABLE], Items)
ROWS = numba.types.NamedUniTuple(FLOATS, 3, Rows)


@inlined
def _fitting(choices: Choices, rows: Rows, choice: int, x: float) -> float:
    """The largest number up to `x` that keeps the choice's rows within their limits; -1 if there is none."""
    for entry in range(choices.starts[choice], choices.starts[choice + 1]):
        row, fixed, slope = choices.rows[entry], choices.entries[entry, 0], choices.entries[entry, 1]
        room = rows.limits[row] - rows.activities[row] - fixed
        if slope > 0 and room < slope * x:
            x = np.floor(room / slope)
        elif slope == 0 and room < 0 and fixed > 0:
            return -1.0
    return x


@outlined
def _rank(choices: Choices, items: Items, prices: Floats, item: int, top: Longs, rates: Floats) -> int:
    """Put the item's choices with the best gain for a step in `top`, and those gains in `rates`. Returns how many."""
    count = 0
    for choice in items.members[items.starts[item] : items.starts[item + 1]]:
        fixed, slope = reduced_gains(choices, choice, prices)
        base, step = items.steps[choice, 0], items.steps[choice, 1]
        x = choices.ranges[choice, np.int64(fixed * step <= slope * base)]
        rate, at = (fixed + slope * x) / (base + step * x), count
        while at > 0 and rates[at - 1] < rate:
            top[at], rates[at] = top[at - 1], rates[at - 1]
            at -= 1
        top[at], rates[at], count = choice, rate, min(count + 1, MOST_CANDIDATES)
    return count


@outlined
def _withdraw(choices: Choices, items: Items, rows: Rows, item: int, old: Longs, before: Floats) -> float:
    """Take the item's allotment out of the rows, and return its gain. `old` and `before` record how things were."""
    value, left = 0.0, items.quantities[item]
    for slot in range(MOST_SHARING):
        old[slot] = choice = items.held[item, slot]
        if choice >= 0:
            for row in choices.rows[choices.starts[choice] : choices.starts[choice + 1]]:
                before[row] = rows.activities[row]
    for slot in range(MOST_SHARING):
        choice, x = old[slot], items.numbers[item, slot]
        if choice >= 0:
            fixed, slope = reduced_gains(choices, choice, rows.prices)
            value, left = value + fixed + slope * x, left - items.steps[choice, 0] - items.steps[choice, 1] * x
            add_choice(choices, choice, -1.0, -x, rows.activities)
    return value + left * items.rests[item]


@outlined
def _is_no_worse(choices: Choices, rows: Rows, old: Longs, before: Floats) -> bool:
    """For the rows that the old allotment may have helped to keep."""
    for choice in old:
        if choice >= 0:
            for row in choices.rows[choices.starts[choice] : choices.starts[choice + 1]]:
                if rows.activities[row] > max(rows.limits[row], before[row]):
                    return False
    return True


@kernel((CHOICES, ITEMS, ROWS, LONGS))
def sweep(choices: Choices, items: Items, rows: Rows, order: Longs) -> None:
    """Allot these items again, each by a depth-first search. No row is taken beyond its limit, or further beyond it."""
    top, rates = np.empty(MOST_CANDIDATES + 1, np.int64), np.empty(MOST_CANDIDATES + 1)
    picks, xs = np.empty(MOST_SHARING, np.int64), np.empty(MOST_SHARING)
    lefts, values = np.empty(MOST_SHARING), np.empty(MOST_SHARING)
    old, before = np.empty(MOST_SHARING, np.int64), np.empty(len(rows.prices))
    for item in order:
        n_top, rest = _rank(choices, items, rows.prices, item, top, rates), items.rests[item]
        best, depth, nodes = _withdraw(choices, items, rows, item, old, before), 0, 0
        picks[0], xs[0], lefts[0], values[0] = -1, -1.0, items.quantities[item], 0.0
        while depth >= 0:
            if xs[depth] >= 0:
                add_choice(choices, top[picks[depth]], -1.0, -xs[depth], rows.activities)
            picks[depth], xs[depth], nodes = picks[depth] + 1, -1.0, nodes + 1
            at, left = picks[depth], lefts[depth]
            if at >= n_top or nodes > MOST_NODES or values[depth] + left * max(rates[at], rest) <= best:
                depth -= 1
                continue
            choice, first, is_taken, borrowed = top[at], top[picks[0]], False, 0.0
            for earlier in range(depth):
                is_taken |= choices.bids[top[picks[earlier]]] == choices.bids[choice]
            base, step = items.steps[choice, 0], items.steps[choice, 1]
            least, most = choices.ranges[choice, 0], choices.ranges[choice, 1]
            x = _fitting(choices, rows, choice, max(least, min(most, np.floor((left - base) / max(step, 1.0)))))
            left -= base + step * x
            # A choice whose least is more than is left takes the difference from the first one.
            if left < 0 and depth > 0 and items.steps[first, 1] == 1 and xs[0] + left >= choices.ranges[first, 0]:
                borrowed, left = -left, 0.0
            if is_taken or x < least or left < 0:
                continue
            fixed, slope = reduced_gains(choices, choice, rows.prices)
            xs[depth], value = x, values[depth] + fixed + slope * x
            if borrowed:
                value -= borrowed * reduced_gains(choices, first, rows.prices)[1]
            add_choice(choices, choice, 1.0, x, rows.activities)
            if value + left * rest > best + 1e-9 * abs(best):
                add_choice(choices, first, 0.0, -borrowed, rows.activities)
                if _is_no_worse(choices, rows, old, before):
                    best = value + left * rest
                    for slot in range(MOST_SHARING):
                        items.held[item, slot] = -1
                    for slot in range(depth + 1):
                        items.held[item, slot], items.numbers[item, slot] = top[picks[slot]], xs[slot]
                    items.numbers[item, 0] -= borrowed
                add_choice(choices, first, 0.0, borrowed, rows.activities)
            if left > 0 and depth + 1 < MOST_SHARING:
                depth += 1
                picks[depth], xs[depth], lefts[depth], values[depth] = at, -1.0, left, value
        for slot in range(MOST_SHARING):
            if items.held[item, slot] >= 0:
                add_choice(choices, items.held[item, slot], 1.0, items.numbers[item, slot], rows.activities)
