"""A finer unit of weight, which makes room for fees and preferences of less than a price step."""

from dataclasses import replace

import numpy as np

from setpack.model.general import HARD, GeneralProblem
from setpack.model.packing import MAX_TOTAL_WEIGHT


def scaled(problem: GeneralProblem, factor: int) -> GeneralProblem:
    """The same problem in a finer unit."""
    penalties = np.where(problem.penalties == HARD, HARD, problem.penalties * factor)
    return replace(
        problem,
        weights=problem.weights * factor,
        penalties=penalties,
        fees=problem.fees * factor,
        unit=problem.unit / factor,
    )


def room_to_scale(problem: GeneralProblem) -> int:
    """The largest factor that keeps every sum of weights exact."""
    soft = problem.penalties > 0
    total = (
        np.abs(problem.weights).sum() + np.abs(problem.fees).sum() + problem.penalties[soft] @ problem.row_lower[soft]
    )
    return max(1, MAX_TOTAL_WEIGHT // 4 // max(1, int(total)))
