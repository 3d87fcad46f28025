"""Whether a problem has any award."""

from dataclasses import replace

import numpy as np

from setpack.model.fixing import fix_variables
from setpack.model.general import GeneralProblem
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.support.arrays import Longs


def any_award(
    problem: GeneralProblem, budget: SolveBudget, penalties: Longs | None = None, fees: Longs | None = None
) -> Longs | None:
    """Some award, whatever its prices, or None if there is none. Raises `Unproved`.

    It is the best under these `penalties` or `fees`, as far as the time allows.
    """
    budget.check()
    penalties = np.minimum(problem.penalties, 0) if penalties is None else penalties
    fees = np.zeros(problem.n_bidders, np.int64) if fees is None else fees
    weights = np.zeros(problem.n_bids, np.int64)
    rest = fix_variables(replace(problem, weights=weights, penalties=penalties.astype(np.int64), fees=fees))
    if rest is None or rest.problem.first_bound() == -np.inf:
        return None
    start = budget.greedy(rest.problem, np.zeros(len(rest.bids)))
    award, _, unproved = budget.search(rest.problem, start, np.inf)
    if award is None and unproved:
        raise Unproved(unproved)
    return None if award is None else rest.lift(award)
