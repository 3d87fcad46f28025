"""Whether an auction has any award, whatever its prices."""

from collections.abc import Sequence
from contextlib import suppress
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
            return _of_program(problem, is_spared, budget)
        return _of_whole_bids(problem, is_spared, budget)


def _of_program(program: Program, is_spared: Flags, budget: SolveBudget) -> Award | None:
    gains = np.zeros(program.n_columns, np.int64)
    if (values := budget.optimum(replace(program, gains=gains))) is None:
        return None
    award = program.award(values)
    if is_spared.any():
        gains[program.columns[is_spared[program.rows]]] = -1
        with suppress(Unproved):
            values = budget.optimum(replace(program, gains=gains * (program.column_tags == SHORTFALL)), award)
    return award if values is None else program.award(values)


def _of_whole_bids(problem: GeneralProblem, is_spared: Flags, budget: SolveBudget) -> Award | None:
    penalties = np.where(is_spared, 1, np.minimum(problem.penalties, 0)).astype(np.int64)
    weights, fees = np.zeros(problem.n_bids, np.int64), np.zeros(problem.n_bidders, np.int64)
    rest = fix_variables(replace(problem, weights=weights, penalties=penalties, fees=fees))
    if rest is None or rest.problem.first_bound() == -np.inf:
        return None
    start = budget.greedy(rest.problem, np.zeros(len(rest.bids)))
    award, _, unproved = budget.search(rest.problem, start, np.inf)
    if award is None and unproved:
        raise Unproved(unproved)
    return None if award is None else dict.fromkeys(rest.lift(award).tolist(), 1)
