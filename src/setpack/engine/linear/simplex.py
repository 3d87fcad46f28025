"""The dual simplex method, with the bound-flipping ratio test and steepest-edge pricing, on a dense basis inverse.

Each row has a slack column, so that all rows sum to zero, and every column lies between two finite bounds. So any
basis becomes dual feasible once each other column stands at the bound that its reduced cost favours. The method only
proposes duals: `safe_dual_bound` works the bound out afresh from those, and no rounding here can make that invalid.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from setpack.support.arrays import Flags, Floats, Longs
from setpack.support.compiled.jit import inlined, outlined
from setpack.support.compiled.simd import Pointer, at

FEASIBILITY, LEAST_PIVOT, ZERO = 1e-7, 1e-7, 1e-12
# Kahan's sum of n terms errs by (2u + O(n u**2)) times the sum of their sizes, where u = 2**-53, and computing a term
# adds up to 3u. This is 180u, so it covers any n that fits in memory.
ROUNDING = 2e-14
PIVOTS_PER_INVERSION = 3000

# What `optimise` ends with.
OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED = range(4)
# Entries of `Simplex.counts`, and rows of `Simplex.by_row` and `Simplex.by_column`.
N_ACTIVE, FIXED_GAIN, AGE, WORK, PIVOTS = range(5)
DUALS, NORMS, BASIC_VALUES, SCALES, PIVOT_ROW, PIVOT_COLUMN, SHIFTS, PRODUCTS = range(8)
COSTS, LOWER, UPPER, VALUES, REDUCED, ALPHAS, RATIOS, SLOPES = range(8)


class Simplex(NamedTuple):
    """Columns `order[:counts[N_ACTIVE]]` are active. The others are fixed, and add up to `fixed_units` and a gain.

    `entries` are `units` in scaled rows, and `COSTS` are `gains` perturbed against cycling.
    `inverse[i, r]` is what row `i` adds to the column `basis[r]`. Reduced costs within `tolerance` count as zero.
    """

    starts: Longs
    rows: NDArray[np.uint32]
    entries: Floats
    units: Longs
    gains: Longs
    order: Longs
    fixed_units: Longs
    basis: Longs
    is_basic: Flags
    inverse: Floats
    by_row: Floats
    by_column: Floats
    counts: Longs
    tolerance: float


FLOATS, LONGS, TABLE = numba.float64[::1], numba.int64[::1], numba.float64[:, ::1]
SIMPLEX = numba.types.NamedTuple(
    [LONGS, numba.uint32[::1], FLOATS, *[LONGS] * 5, numba.bool_[::1], TABLE, TABLE, TABLE, LONGS, numba.float64],
    Simplex,
)


@inlined
def of_rows(lp: Simplex, which: int) -> Pointer:
    return at(lp.by_row, which * len(lp.basis))


@inlined
def of_columns(lp: Simplex, which: int) -> Pointer:
    return at(lp.by_column, which * len(lp.gains))


@inlined
def _dot(lp: Simplex, column: int, vector: Pointer) -> float:
    rows, entries, total = at(lp.rows, 0), at(lp.entries, 0), 0.0
    for entry in range(at(lp.starts, column)[0], at(lp.starts, column)[1]):
        total += vector[rows[entry]] * entries[entry]
    return total


@inlined
def _add_column(lp: Simplex, column: int, times: float, vector: Pointer) -> None:
    rows, entries = at(lp.rows, 0), at(lp.entries, 0)
    for entry in range(at(lp.starts, column)[0], at(lp.starts, column)[1]):
        vector[rows[entry]] += times * entries[entry]


@inlined
def _add_inverse(lp: Simplex, row: int, times: float, vector: Pointer) -> None:
    size = len(lp.basis)
    added = at(lp.inverse, row * size)
    for place in range(size):
        vector[place] += times * added[place]
    lp.counts[WORK] += size // 4


@outlined
def _absorb_shifts(lp: Simplex) -> None:
    """Update the basic values for the change of row activities in `SHIFTS`, and clear it."""
    shifts = of_rows(lp, SHIFTS)
    for row in range(len(lp.basis)):
        if abs(shifts[row]) > ZERO:
            _add_inverse(lp, row, -shifts[row], of_rows(lp, BASIC_VALUES))
        shifts[row] = 0


@outlined
def _load_column(lp: Simplex, column: int) -> None:
    """FTRAN: set `PIVOT_COLUMN` to the inverse times this column."""
    for place in range(len(lp.basis)):
        of_rows(lp, PIVOT_COLUMN)[place] = 0
    for entry in range(lp.starts[column], lp.starts[column + 1]):
        _add_inverse(lp, lp.rows[entry], lp.entries[entry], of_rows(lp, PIVOT_COLUMN))


@outlined
def _exchange(lp: Simplex, place: int, column: int) -> None:
    """Pivot the loaded column into the basis at `place`, updating the inverse and the steepest-edge norms."""
    size, direction, products = len(lp.basis), of_rows(lp, PIVOT_COLUMN), of_rows(lp, PRODUCTS)
    pivot, norms, norm = direction[place], of_rows(lp, NORMS), 0.0
    for other in range(size):
        direction[other] /= pivot
        products[other] = 0
    for row in range(size):
        line = at(lp.inverse, row * size)
        share = line[place]
        if abs(share) > ZERO:
            for other in range(size):
                products[other] += share * line[other]
                line[other] -= share * direction[other]
            norm += share * share
            lp.counts[WORK] += size // 3
        line[place] = share / pivot if abs(share) > ZERO else 0.0
    for other in range(size):
        norms[other] = max(1e-6, norms[other] + direction[other] * (direction[other] * norm - 2 * products[other]))
    norms[place] = norm / (pivot * pivot)
    lp.is_basic[lp.basis[place]], lp.is_basic[column], lp.basis[place] = False, True, column
    lp.counts[AGE] += 1


@outlined
def invert(lp: Simplex) -> None:
    """Build the inverse and the duals afresh. A column that has become dependent gives way to a slack."""
    size, wanted = len(lp.basis), of_rows(lp, PIVOT_ROW)
    first_slack, duals, direction = len(lp.gains) - size, of_rows(lp, DUALS), of_rows(lp, PIVOT_COLUMN)
    for index in range(size * size):
        at(lp.inverse, 0)[index] = 0
    for place in range(size):
        wanted[place], lp.basis[place] = lp.basis[place], first_slack + place
        lp.inverse[place, place] = lp.by_row[NORMS, place] = 1
    for turn in range(size):
        column, best, largest = int(wanted[turn]), -1, LEAST_PIVOT
        if column < first_slack:
            _load_column(lp, column)
            for place in range(size):
                if abs(direction[place]) > largest and not lp.is_basic[lp.basis[place]]:
                    best, largest = place, abs(direction[place])
            lp.is_basic[column] = False
            if best >= 0:
                _exchange(lp, best, column)
    for row in range(size):
        lp.is_basic[lp.basis[row]], duals[row] = True, 0
        for place in range(size):
            duals[row] += lp.inverse[row, place] * lp.by_column[COSTS, lp.basis[place]]
    lp.counts[AGE] = 0


@outlined
def _refresh(lp: Simplex) -> float:
    """Work out reduced costs and values after bounds or the basis have changed. Returns the dual objective."""
    duals, shifts, scales = of_rows(lp, DUALS), of_rows(lp, SHIFTS), of_rows(lp, SCALES)
    lower, upper, values = of_columns(lp, LOWER), of_columns(lp, UPPER), of_columns(lp, VALUES)
    objective = float(lp.counts[FIXED_GAIN])
    for row in range(len(lp.basis)):
        shifts[row] = lp.fixed_units[row] * scales[row]
        objective -= duals[row] * shifts[row]
    for index in range(lp.counts[N_ACTIVE]):
        column = lp.order[index]
        reduced = 0.0
        if not lp.is_basic[column]:
            reduced = of_columns(lp, COSTS)[column] - _dot(lp, column, duals)
            at_top = reduced > 0 if abs(reduced) > lp.tolerance else values[column] == upper[column]
            values[column] = upper[column] if at_top else lower[column]
            objective += reduced * values[column]
        of_columns(lp, REDUCED)[column] = reduced
        if values[column] != 0:
            _add_column(lp, column, values[column], shifts)
    for place in range(len(lp.basis)):
        of_rows(lp, BASIC_VALUES)[place] = values[lp.basis[place]]
    _absorb_shifts(lp)
    return objective


@inlined
def _most_infeasible(lp: Simplex) -> int:
    chosen, best = -1, 0.0
    for place in range(len(lp.basis)):
        column, value = at(lp.basis, place)[0], of_rows(lp, BASIC_VALUES)[place]
        excess = max(value - of_columns(lp, UPPER)[column], of_columns(lp, LOWER)[column] - value)
        if excess > FEASIBILITY and excess * excess > best * of_rows(lp, NORMS)[place]:
            chosen, best = place, excess * excess / of_rows(lp, NORMS)[place]
    return chosen


@outlined
def _longest_step(ratios: Pointer, slopes: Pointer, count: int, slope: float) -> float:
    """The breakpoint at which the dual objective's `slope` turns, by weighted quickselect; -1 if it never does."""
    first, last, step = 0, count, -1.0
    while first < last:
        middle = (first + last) >> 1
        pivot, below, passed, tied = ratios[middle], first, 0.0, 0.0
        index, above = first, last
        while index < above:
            ratio, weight = ratios[index], slopes[index]
            if ratio < pivot:
                ratios[index], slopes[index], ratios[below], slopes[below] = ratios[below], slopes[below], ratio, weight
                passed, below, index = passed + weight, below + 1, index + 1
            elif ratio > pivot:
                above -= 1
                ratios[index], slopes[index], ratios[above], slopes[above] = ratios[above], slopes[above], ratio, weight
            else:
                tied, index = tied + weight, index + 1
        if passed >= slope:
            last, step = below, pivot
        elif passed + tied >= slope:
            return pivot
        else:
            first, slope = above, slope - passed - tied
    return step


@outlined
def _entering(lp: Simplex, excess: float) -> int:
    """The ratio test on `PIVOT_ROW`: the entering column's active index, or -1 if the dual is unbounded."""
    alphas, ratios, slopes = of_columns(lp, ALPHAS), of_columns(lp, RATIOS), of_columns(lp, SLOPES)
    lower, upper, values = of_columns(lp, LOWER), of_columns(lp, UPPER), of_columns(lp, VALUES)
    reduced, order = of_columns(lp, REDUCED), at(lp.order, 0)
    count, slope, farthest = 0, max(excess - FEASIBILITY, 0.5 * excess), np.inf
    for index in range(lp.counts[N_ACTIVE]):
        column = order[index]
        alpha = alphas[index] = 0.0 if lp.is_basic[column] else _dot(lp, column, of_rows(lp, PIVOT_ROW))
        room = alpha * (upper[column] + lower[column] - 2 * values[column])
        # No step goes beyond a column that uses the slope up alone.
        if (room > 0) & (abs(alpha) > LEAST_PIVOT) & (abs(reduced[column]) <= farthest * abs(alpha)):
            ratios[count], slopes[count] = abs(reduced[column] / alpha), room
            farthest = ratios[count] if room >= slope else farthest
            count += 1
    step, chosen, largest = _longest_step(ratios, slopes, count, slope), -1, LEAST_PIVOT
    for index in range(lp.counts[N_ACTIVE] if step >= 0 else 0):
        column, size = order[index], abs(alphas[index])
        at_step = abs(abs(reduced[column]) - step * size) <= lp.tolerance + 1e-13 * step * size
        if at_step and size > largest and alphas[index] * (upper[column] + lower[column] - 2 * values[column]) > 0:
            chosen, largest = index, size
    return chosen


@outlined
def _move_duals(lp: Simplex, step: float) -> float:
    """Take the dual step, and flip the columns whose reduced costs change sign. Returns the objective's change."""
    lower, upper, values = of_columns(lp, LOWER), of_columns(lp, UPPER), of_columns(lp, VALUES)
    reduced, alphas, added = of_columns(lp, REDUCED), of_columns(lp, ALPHAS), 0.0
    for row in range(len(lp.basis)):
        of_rows(lp, DUALS)[row] += step * of_rows(lp, PIVOT_ROW)[row]
    for index in range(lp.counts[N_ACTIVE]):
        column = at(lp.order, index)[0]
        reduced[column] -= step * alphas[index]
        move = upper[column] + lower[column] - 2 * values[column]
        if (reduced[column] * move > 0) & (abs(reduced[column]) > lp.tolerance) & (alphas[index] != 0):
            values[column] = upper[column] if move > 0 else lower[column]
            added += reduced[column] * move
            _add_column(lp, column, move, of_rows(lp, SHIFTS))
    _absorb_shifts(lp)
    return added


@outlined
def optimise(lp: Simplex, cutoff: float, most_pivots: int, most_work: int) -> tuple[int, float]:
    """Pivot until the objective is optimal or below `cutoff`. After `INFEASIBLE`, `PIVOT_ROW` is a Farkas ray."""
    size, basic, pivot_row = len(lp.basis), of_rows(lp, BASIC_VALUES), of_rows(lp, PIVOT_ROW)
    lower, upper, values = of_columns(lp, LOWER), of_columns(lp, UPPER), of_columns(lp, VALUES)
    pass_work = 2 * size + lp.counts[N_ACTIVE] * (4 + len(lp.rows) // len(lp.gains))
    objective, outcome = _refresh(lp), UNFINISHED
    lp.counts[WORK] += 3 * pass_work
    for _ in range(most_pivots):
        if lp.counts[AGE] >= PIVOTS_PER_INVERSION:
            invert(lp)
            objective = _refresh(lp)
        place = _most_infeasible(lp)
        if objective < cutoff or place < 0:
            outcome = CUT_OFF if objective < cutoff else OPTIMAL
            break
        leaving = lp.basis[place]
        sign = 1.0 if basic[place] > upper[leaving] else -1.0
        target = upper[leaving] if sign > 0 else lower[leaving]
        excess = sign * (basic[place] - target)
        for row in range(size):
            pivot_row[row] = sign * at(lp.inverse, row * size)[place]
        index = _entering(lp, excess)
        if index < 0:
            outcome = INFEASIBLE
            break
        column, alpha = lp.order[index], of_columns(lp, ALPHAS)[index]
        step = of_columns(lp, REDUCED)[column] / alpha
        objective += step * excess + _move_duals(lp, step)
        _load_column(lp, column)
        direction = of_rows(lp, PIVOT_COLUMN)
        move = (basic[place] - target) / direction[place]
        for other in range(size):
            basic[other] -= move * direction[other]
        basic[place], values[leaving] = values[column] + move, target
        of_columns(lp, REDUCED)[column], of_columns(lp, REDUCED)[leaving] = 0.0, -sign * step
        _exchange(lp, place, column)
        lp.counts[AGE] += 100 if abs(alpha) < 1e-4 else 0
        lp.counts[PIVOTS] += 1
        lp.counts[WORK] += pass_work
        if lp.counts[WORK] > most_work:
            break
    for place in range(size):
        if lower[lp.basis[place]] < upper[lp.basis[place]]:
            values[lp.basis[place]] = basic[place]
    return outcome, objective


@outlined
def safe_dual_bound(lp: Simplex, duals: Pointer, with_gains: bool) -> float:
    """A bound that holds for any `duals`, despite rounding. It leaves safe reduced costs in `REDUCED`.

    Without gains it checks a Farkas ray: a bound below zero proves infeasibility.
    """
    lower, upper, scales = of_columns(lp, LOWER), of_columns(lp, UPPER), of_rows(lp, SCALES)
    total = float(lp.counts[FIXED_GAIN] * with_gains)
    sizes, lost = abs(total), 0.0
    for index in range(-len(lp.basis), lp.counts[N_ACTIVE]):
        if index < 0:
            term = -duals[~index] * scales[~index] * lp.fixed_units[~index]
        else:
            column = lp.order[index]
            reduced_cost = float(lp.gains[column] * with_gains)
            size = abs(reduced_cost)
            for entry in range(lp.starts[column], lp.starts[column + 1]):
                charge = duals[at(lp.rows, entry)[0]] * at(lp.entries, entry)[0]
                reduced_cost, size = reduced_cost - charge, size + abs(charge)
            # The reduced cost is known to within `error`, and counts as whichever is the worse for the bound.
            error = 2.3e-16 * size * (2 + lp.starts[column + 1] - lp.starts[column])
            of_columns(lp, REDUCED)[column] = np.copysign(max(abs(reduced_cost) - 2 * error, 0.0), reduced_cost)
            term = max(
                reduced_cost * lower[column] + error * abs(lower[column]),
                reduced_cost * upper[column] + error * abs(upper[column]),
            )
        # Kahan's summation keeps the error independent of the number of terms.
        grown = total + (term - lost)
        total, lost, sizes = grown, (grown - total) - (term - lost), sizes + abs(term)
    bound = total + ROUNDING * sizes
    return bound if bound == bound else np.inf
