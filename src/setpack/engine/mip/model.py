"""The model in PuLP, as every MIP solver is given it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pulp
from numpy.typing import ArrayLike, NDArray

from setpack.model.disaggregation import disaggregated
from setpack.model.formulation import Formulation
from setpack.model.general import GeneralProblem
from setpack.model.model import MONEY
from setpack.model.packing import Problem
from setpack.model.program import Program
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Flags, Floats, Longs

# Solvers' tolerances are absolute. Costs of this many bits stand far above them, and still far above rounding.
COST_BITS = 24
# Rows are scaled down to entries of this many bits.
ENTRY_BITS = 14
# A solver's bound is believed on rows of up to the first many bits. Rows of up to the second still guide it well.
CREDIBLE_BITS, USEFUL_BITS = 20, 30
# A solver counts a column this near a whole number as whole, and a row this near its bound as kept.
TIGHT_TOLERANCE = 1e-9
# It gets that tolerance where an entry is beyond this.
LARGE_ENTRY = 1000
# What a solver may overlook when it prunes a node, in its own units and relative to the bound.
ABSOLUTE_MARGIN = 2e-6
FINAL_MARGIN = 1e-14
# Bounds in mid-search come from LPs that are solved less carefully than the last word is.
RUNNING_MARGIN = 1e-7


@dataclass(frozen=True, eq=False)
class PulpModel:
    """Variables are columns over their `sizes`. Constraint `k` is row `rows[k]`, or a side of it, over `divisors[k]`.

    It minimises cost, the one sense that all solvers treat alike: a cost times `-scale` is a weight.
    """

    formulation: Formulation | Program
    lp: pulp.LpProblem
    variables: list[pulp.LpVariable]
    rows: Longs
    divisors: Floats
    sizes: Floats
    scale: float

    @property
    def has_large_entries(self) -> bool:
        return bool(np.abs(self.formulation.units).max(initial=0) > LARGE_ENTRY)

    @cached_property
    def largest_cost(self) -> float:
        return float(np.abs(self.formulation.gains * self.sizes).max(initial=0)) / self.scale

    def winners(self, values: ArrayLike) -> Longs:
        """As a run holds them."""
        return self.formulation.winners(self.sizes * np.asarray(values, np.float64))

    def values(self, winners: Longs) -> Floats:
        return (winners if isinstance(self.formulation, Program) else self.formulation.values(winners)) / self.sizes

    def bound(self, least_cost: float, margin: float = RUNNING_MARGIN) -> float:
        """A bound in mid-search. Solvers give 0, or a huge number, while they have none."""
        return self.final_bound(least_cost, margin) if 0 < abs(least_cost) < 1e19 else math.inf

    def final_bound(self, least_cost: float, margin: float = FINAL_MARGIN) -> float:
        """A solver's bound on the cost as a bound on the weight, widened by what the solver cannot tell apart."""
        size = max(abs(least_cost), self.largest_cost)  # costs of both signs can cancel
        return math.floor((ABSOLUTE_MARGIN - least_cost + margin * size) * self.scale)


def is_within_tolerances(problem: Problem | GeneralProblem | Program) -> bool:
    """Whether the least step of each row's activity is far more than a solver's tolerances let pass."""
    if isinstance(problem, Program):
        is_item = problem.rows < problem.n_items
        return bool((np.abs(problem.units) < np.where(is_item, 2**CREDIBLE_BITS, 2 ** (2 * CREDIBLE_BITS))).all())
    if isinstance(problem, Problem) or np.abs(problem.bid_units).max(initial=0) < 2**CREDIBLE_BITS:
        return True
    return bool(np.abs(disaggregated(problem.without_idle_bounds()).bid_units).max(initial=0) < 2**CREDIBLE_BITS)


def build_model(
    problem: Problem | GeneralProblem | Program, *, relaxed: bool = False, bits: int = USEFUL_BITS
) -> PulpModel:
    """A row with entries of more `bits` is rounded outwards, so that the model allows every award, and perhaps more.

    That takes columns of 0 or 1, so a program's rows stay as they are.
    """
    if isinstance(problem, Problem):
        problem = GeneralProblem.of_packing(problem)
    elif isinstance(problem, GeneralProblem) and not relaxed and np.abs(problem.bid_units).max(initial=0) > LARGE_ENTRY:
        problem = disaggregated(problem.without_idle_bounds())
    formulation = problem if isinstance(problem, Program) else Formulation.of(problem)
    # A shortfall is whole wherever the bids are, and saying so helps a solver. One that counts millions is continuous
    # instead, and scaled to about 1: a tolerance on its reduced cost would otherwise count millions of times.
    is_large = formulation.is_implied & ((formulation.column_upper > LARGE_ENTRY) | (formulation.column_tags == MONEY))
    sizes = np.where(is_large, np.ldexp(1.0, np.frexp(formulation.column_upper)[1] - 1), 1.0)
    kinds = np.where(is_large | relaxed, pulp.LpContinuous, pulp.LpInteger).tolist()
    gains = formulation.gains * sizes
    scale = 2.0 ** max(0, math.frexp(np.abs(gains).max(initial=0))[1] - COST_BITS)
    lp = pulp.LpProblem("auction", pulp.LpMinimize)
    # PuLP orders columns by name, so the names are padded.
    variables = [
        lp.add_variable(f"x{number:07x}", 0, upper, kind)
        for number, (upper, kind) in enumerate(zip((formulation.column_upper / sizes).tolist(), kinds, strict=True))
    ]
    lp.setObjective(pulp.LpAffineExpression(zip(variables, (-gains / scale).tolist(), strict=True)))
    starts, columns, units = formulation.by_row
    by_entry, rows, divisors = np.fromiter(variables, object, len(variables))[columns], [], []
    largest = np.zeros(formulation.n_rows, np.int64)
    np.maximum.at(largest, formulation.rows, np.abs(formulation.units))
    for row, (row_lower, row_upper, size) in enumerate(
        zip(*(each.tolist() for each in (formulation.row_lower, formulation.row_upper, largest)), strict=True)
    ):
        entries = slice(starts[row], starts[row + 1])
        grain = 1 if isinstance(problem, Program) else 2 ** max(0, size.bit_length() - bits)
        divisor = 2 ** max(0, size.bit_length() - ENTRY_BITS)
        sides = {pulp.LpConstraintGE: row_lower, pulp.LpConstraintLE: row_upper}
        for sense, limit in (
            {pulp.LpConstraintEQ: row_upper} if row_lower == row_upper and grain == 1 else sides
        ).items():
            if abs(limit) < UNLIMITED:
                amounts: NDArray[Any] = units[entries]
                if divisor > 1:
                    amounts, limit = _outwards(amounts, limit, sense, grain, formulation.is_implied[columns[entries]])
                    amounts, limit = amounts / divisor, limit / divisor
                terms = pulp.LpAffineExpression(
                    zip(by_entry[entries].tolist(), (amounts * sizes[columns[entries]]).tolist(), strict=True)
                )
                lp.addConstraint(pulp.LpConstraint(terms, sense, rhs=limit))
                rows.append(row)
                divisors.append(divisor)
    return PulpModel(formulation, lp, variables, np.array(rows, np.int64), np.array(divisors, np.float64), sizes, scale)


def _outwards(units: Longs, limit: int, sense: int, grain: int, is_shortfall: Flags) -> tuple[Longs, int]:
    """One side of a row in multiples of `grain`. A shortfall still counts single units, so its limit stays."""
    sign = -1 if sense == pulp.LpConstraintGE else 1
    rounded = sign * (sign * units // grain) * grain
    if sign < 0 and is_shortfall.any():
        return np.where(is_shortfall, units, rounded), limit
    return rounded, sign * (sign * limit // grain) * grain
