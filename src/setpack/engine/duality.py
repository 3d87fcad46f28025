"""The bound that any non-negative values for the items give."""

import numpy as np

from setpack.auction.prices import safe_bound
from setpack.auction.problem import Problem
from setpack.support.arrays import Floats, row_of_each


def dual_bound(problem: Problem, duals: Floats) -> float:
    """Winners earn no more than all items' duals, plus what each bid offers beyond the duals of its own items."""
    charged = np.bincount(row_of_each(problem.bid_starts), duals[problem.bid_items], problem.n_bids)
    return safe_bound(float(duals.sum() + np.maximum(problem.weights - charged, 0).sum()))
