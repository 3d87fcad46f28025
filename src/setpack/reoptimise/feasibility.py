"""Whether an auction has any award, whatever its prices."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.modelling import general_problem_of, program_of
from setpack.model.fixing import fix_variables
from setpack.model.general import GeneralProblem
from setpack.model.model import SHORTFALL
from setpack.model.program import Award, Program
from setpack.model.rows import UNLIMITED
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.support.arrays import Flags


class Feasibility:
    def __init__(self, instance: Instance) -> None:
        self._problem = general_problem_of(instance) if instance.sums_whole_bids else program_of(instance)

    def award(self, budget: SolveBudget, ignored: Sequence[int] = (), spared: Sequence[int] = ()) -> Award | None:
        """Some award, or None if there is none. Raises `Unproved`.

        The quantities of `ignored` items need not be kept to. As far as the time allows, the award buys as little as
        it can of the `spared` items at their fallback prices.
        """
        budget.check()
        free = np.isin(np.arange(len(self._problem.row_lower)), ignored)
        lower = np.where(free, -UNLIMITED, self._problem.row_lower)
        problem = replace(self._problem, row_lower=lower, row_upper=np.where(free, UNLIMITED, self._problem.row_upper))
        is_spared = np.isin(np.arange(len(free)), spared)
        if isinstance(problem, Program):
            award, unproved = _of_program(problem, is_spared, budget)
        else:
            award, unproved = _of_whole_bids(problem, is_spared, budget)
        if award is None and unproved:
            raise Unproved(unproved)
        return award


def _of_program(program: Program, is_spared: Flags, budget: SolveBudget) -> tuple[Award | None, str | None]:
    gains = np.zeros(program.n_columns, np.int64)
    gains[program.columns[is_spared[program.rows]]] = -1
    return budget.search_program(replace(program, gains=gains * (program.column_tags == SHORTFALL)))


def _of_whole_bids(problem: GeneralProblem, is_spared: Flags, budget: SolveBudget) -> tuple[Award | None, str | None]:
    penalties = np.where(is_spared, 1, np.minimum(problem.penalties, 0)).astype(np.int64)
    weights, fees = np.zeros(problem.n_bids, np.int64), np.zeros(problem.n_bidders, np.int64)
    rest = fix_variables(replace(problem, weights=weights, penalties=penalties, fees=fees))
    if rest is None or rest.problem.first_bound() == -np.inf:
        return None, None
    start = budget.greedy(rest.problem, np.zeros(len(rest.bids)))
    award, _, unproved = budget.search(rest.problem, start, np.inf)
    return None if award is None else dict.fromkeys(rest.lift(award).tolist(), 1), unproved
