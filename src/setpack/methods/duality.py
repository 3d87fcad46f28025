"""The bound that any non-negative values for the items give."""

import math

import numpy as np

from setpack.arrays import Floats, row_of_each
from setpack.problem import Problem

_SUMMATION_ERROR = 1e-12


def dual_bound(problem: Problem, duals: Floats) -> float:
    """Winners earn no more than all items' duals, plus what each bid offers beyond the duals of its own items."""
    charged = np.bincount(row_of_each(problem.bid_starts), duals[problem.bid_items], problem.n_bids)
    return safe_bound(float(duals.sum() + np.maximum(problem.weights - charged, 0).sum()))


def safe_bound(computed: float) -> float:
    """A floating-point sum as a bound that holds, without the noise in its last digits.

    The optimum is a whole number, so a bound holds as long as it keeps the whole part of the exact sum.
    """
    return max(round(computed, 6), math.floor(computed * (1 + _SUMMATION_ERROR)))
