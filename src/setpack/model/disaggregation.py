"""Rows whose large entries all lie near multiples of one number, as two rows of small entries.

Floating point takes 8,000,001 for 8,000,000, and so do the LP's bounds. Write each entry and bound as `G q + r`, and
let `K` pass all the remainders together. Then `K q + r` allows the same bids to win, and the row of the quotients `q`
is a Chvátal-Gomory cut. A shortfall of `G t + r` is one of `K t + r` in the first, and of `t` in the second at `G - K`
times the penalty, so every award keeps its value.
"""

from dataclasses import replace

import numpy as np

from setpack.model.general import HARD, GeneralProblem
from setpack.model.rows import UNLIMITED, Row
from setpack.support.arrays import Longs, distinct, stable_order

# Only a row with an entry this large is tried, and it is replaced only if that shrinks its entries this many times.
LARGE_ENTRY, LEAST_GAIN = 10_000, 16
# A row's smallest large entry may be this many times the common number.
MOST_MULTIPLES = 64


def disaggregated(problem: GeneralProblem) -> GeneralProblem:
    large = distinct(problem.bid_rows[np.abs(problem.bid_units) >= LARGE_ENTRY])
    if not len(large):
        return problem
    starts, order = problem.by_row[0], stable_order(problem.bid_rows, problem.n_rows)
    units, bounds = problem.bid_units.copy(), np.array([problem.row_lower, problem.row_upper])
    cuts, penalties = [], []
    for row in large.tolist():
        entries, sides = order[starts[row] : starts[row + 1]], np.flatnonzero(np.abs(bounds[:, row]) < UNLIMITED)
        numbers = np.append(units[entries], bounds[sides, row])
        if not (common := _common_number(numbers)):
            continue
        quotients = (numbers + common // 2) // common
        remainders = numbers - common * quotients
        factor = int(np.abs(remainders).sum()) + 1
        units[entries], bounds[sides, row] = np.split(factor * quotients + remainders, [len(entries)])
        limits = np.array([-UNLIMITED, UNLIMITED])
        limits[sides] = quotients[len(entries) :]
        lower, upper = limits.tolist()
        cuts.append(
            Row(problem.entry_bids[entries], quotients[: len(entries)], lower, upper, tag=problem.row_tags[row])
        )
        is_soft = problem.penalties[row] != HARD and lower > 0
        penalties.append(problem.penalties[row] * (common - factor) if is_soft else HARD)
    smaller = replace(problem, bid_units=units, row_lower=bounds[0], row_upper=bounds[1]).with_rows(cuts)
    return replace(smaller, penalties=np.append(problem.penalties, np.array(penalties, problem.penalties.dtype)))


def _common_number(numbers: Longs) -> int:
    """One that all these are near multiples of, or 0."""
    sizes = np.abs(numbers)
    guesses = sizes[sizes >= LARGE_ENTRY].min() / np.arange(1, MOST_MULTIPLES + 1)
    multiples = sizes[:8, None] / guesses  # a few entries rule most guesses out
    for guess in guesses[np.abs(multiples - np.rint(multiples)).sum(axis=0) < 1 / LEAST_GAIN].tolist():
        common = round(sizes.sum(dtype=float) / np.rint(sizes / guess).sum())
        if LEAST_GAIN * (np.abs((sizes + common // 2) % common - common // 2).sum() + 1) < common:
            return common
    return 0
