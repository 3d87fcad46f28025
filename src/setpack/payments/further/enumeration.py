"""A handful of bids are settled by trying every set of them, which needs no solver to be loaded."""

import numpy as np

from setpack.auction.general import HARD, GeneralProblem
from setpack.support.arrays import Longs

MAX_BIDS = 10
MAX_CELLS = 2**15


def is_tiny(problem: GeneralProblem) -> bool:
    return problem.n_bids <= MAX_BIDS and problem.n_rows << problem.n_bids <= MAX_CELLS


def best_of_all(problem: GeneralProblem) -> Longs | None:
    """The best award of a narrowed problem, or None if it has none."""
    bids = np.arange(problem.n_bids)
    units = np.zeros((problem.n_bids, problem.n_rows), np.int64)
    units[problem.entry_bids, problem.bid_rows] = problem.bid_units
    loads = np.zeros((1, problem.n_rows), np.int64)
    for row in units:
        loads = np.concatenate([loads, loads + row])
    sets = np.arange(len(loads))[:, None] >> bids & 1
    winning = sets @ (problem.owners[:, None] == np.arange(problem.n_bidders)) > 0
    short, hard, n_winners = np.maximum(problem.least - loads, 0), problem.penalties == HARD, winning.sum(axis=1)
    holds = (loads <= problem.most).all(axis=1) & ~short[:, hard].any(axis=1)
    awards = np.flatnonzero(holds & (problem.min_winners <= n_winners) & (n_winners <= problem.max_winners))
    if not len(awards):
        return None
    values = sets[awards] @ problem.weights - winning[awards] @ problem.fees
    values -= short[awards] @ np.maximum(problem.penalties, 0)
    return bids[sets[awards[values.argmax()]] > 0]
