"""Weights that are too wide for the compiled searches, and narrow problems that stand in for them."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from setpack.model.general import HARD, GeneralProblem
from setpack.model.packing import MAX_TOTAL_WEIGHT
from setpack.support.arrays import Floats, Integers, Longs, distinct, totals

# A weight that was rounded from a double may lie this far below the decimal that it stands for, as a share of its size.
ROUNDING_ERROR = 1e-14
# Up to this value, every search's bound still tells one unit of weight from the next.
MAX_SCALED_VALUE = 2**38
# A penalty of this many times the dearest bid, for one unit, is avoided if anything can avoid it.
PROHIBITIVE = 1000


def rounded_up(amounts: Floats, counts: Floats | float, bits: int) -> tuple[Longs, Fraction]:
    """Weights of this many `bits` or as many as their sums allow, and the amount that 1 stands for."""
    largest = float(np.abs(amounts).max())
    spread = float((np.abs(amounts) / largest * counts).sum())
    exponent = math.frexp(largest)[1] - min(bits, 52 - math.ceil(math.log2(spread)))
    weights = np.ceil(np.ldexp(amounts, -exponent))
    weights[(amounts > 0) & (weights == 0)] = 1  # too small for a double at this scale
    return weights.astype(np.int64), Fraction(2) ** exponent


def total_size(problem: GeneralProblem) -> int:
    """What no sum of weights, fees and penalties exceeds."""
    soft = problem.penalties > 0
    penalties = problem.penalties[soft] * np.maximum(problem.row_lower[soft], 0)
    return int(np.abs(problem.weights).sum() + np.abs(problem.fees).sum() + penalties.sum())


def narrow_factor(problem: GeneralProblem) -> int:
    """The largest factor by which it can be scaled, and as much be added again, and it stays narrow."""
    return MAX_TOTAL_WEIGHT // 4 // max(1, total_size(problem))


def scaled(problem: GeneralProblem, factor: int, room: int = 0) -> GeneralProblem:
    """The same problem in a finer unit, with `room` for fees and bonuses of less than a price step to be added."""
    kind = np.int64 if max(total_size(problem), 1) * factor + room < MAX_TOTAL_WEIGHT // 2 else object
    weights, penalties, fees = (each.astype(object if problem.is_wide else kind) for each in problem.amounts)
    penalties = np.where(penalties == HARD, HARD, penalties * factor)
    return _with_amounts(problem, weights * factor, penalties, fees * factor, problem.unit / factor, kind)


def favouring_all(problem: GeneralProblem) -> tuple[GeneralProblem, int]:
    """A narrow problem in which every award weighs at least its own weight over a step; and that step.

    One huge fallback price must not coarsen all the others, so it is lowered first. That often leaves a step of 1.
    """
    problem = _with_lower_penalties(problem)
    step = step_for(problem, int(np.abs(problem.weights).max(initial=0)))
    return rounded(problem, step), step


def worst_case_for(problem: GeneralProblem, award: Longs) -> GeneralProblem:
    """Rounded against this award, and without what is too dear to be in a better one."""
    problem = _without_prohibitive(problem, award)
    return rounded(problem, step_for(problem, problem.size_of(award)), against=award)


def step_for(problem: GeneralProblem, value: int) -> int:
    """1 if that is narrow, or else a power of ten at which the searches can tell awards of about this value apart."""
    if (size := total_size(problem)) < MAX_TOTAL_WEIGHT // 2:
        return 1
    return 10 ** len(str(max(4 * size // MAX_TOTAL_WEIGHT, value // MAX_SCALED_VALUE)))


def rounded(problem: GeneralProblem, step: int, against: Longs | None = None) -> GeneralProblem:
    """In steps of `step`, in favour of every award but one. If that one is still the best, it is the best unrounded."""
    weights, penalties, fees = (each.astype(object) for each in problem.amounts)
    if against is not None:
        # A rival may fall short by more or by less, so what is rounded off a penalty goes to the bids that spare it.
        rounded_off = np.where(problem.loads(against) < problem.row_lower, penalties % step, 0)
        if rounded_off.any():
            weights += totals(problem.entry_bids, rounded_off[problem.bid_rows] * problem.bid_units, problem.n_bids)
        weights[against] -= step - 1
        fees[distinct(problem.owners[against])] += step - 1
    weights = np.where(problem.eligible, -(-weights // step), 0)
    penalties = np.where(penalties == HARD, HARD, penalties // step)
    return _with_amounts(problem, weights, penalties, fees // step, problem.unit * step, np.int64)


def _with_lower_penalties(problem: GeneralProblem) -> GeneralProblem:
    """As high as a narrow problem allows, and still far above the dearest bid."""
    soft = problem.penalties > 0
    highest = MAX_TOTAL_WEIGHT // 4 // max(1, int(np.maximum(problem.row_lower[soft], 0).sum()))
    highest = max(highest, PROHIBITIVE * int(np.abs(problem.weights).max(initial=0)))
    return replace(problem, penalties=np.minimum(problem.penalties, np.array(highest, problem.penalties.dtype)))


def _without_prohibitive(problem: GeneralProblem, award: Longs) -> GeneralProblem:
    # What no bids can supply costs every award the same.
    supply = problem.activity_bounds()[1]
    row_lower = np.where(problem.penalties > 0, np.minimum(problem.row_lower, supply), problem.row_lower)
    problem = replace(problem, row_lower=row_lower)
    value = problem.value_of(award)
    assert value is not None
    affordable = np.maximum(problem.weights[problem.eligible], 0).sum() - np.minimum(problem.fees, 0).sum() - value
    eligible = problem.eligible & (problem.weights >= -affordable)
    penalties = np.where(problem.penalties > affordable, HARD, problem.penalties)
    return replace(problem, eligible=eligible, weights=np.where(eligible, problem.weights, 0), penalties=penalties)


def _with_amounts(
    problem: GeneralProblem, weights: Integers, penalties: Integers, fees: Integers, unit: Fraction, kind: type
) -> GeneralProblem:
    return replace(
        problem, weights=weights.astype(kind), penalties=penalties.astype(kind), fees=fees.astype(kind), unit=unit
    )
