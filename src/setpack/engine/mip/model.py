"""The one model that every MIP and LP solver is given."""

import math
from dataclasses import dataclass

import numpy as np
import pulp
from numpy.typing import ArrayLike

from setpack.auction.problem import Problem
from setpack.support.arrays import Floats, Longs

# Solvers' tolerances are absolute. Costs of this many bits stand far above them, and still far above rounding.
COST_BITS = 24
# What a solver may overlook when it prunes a node, in its own units and relative to the bound.
ABSOLUTE_MARGIN = 2e-6
FINAL_MARGIN = 1e-14
# Bounds in mid-search come from LPs that are solved less carefully than the last word is.
RUNNING_MARGIN = 1e-7


@dataclass(frozen=True, eq=False)
class Model:
    """Column `k` decides `bids[k]`, and row `k` sells `items[k]` once at most.

    It minimises cost, the one sense that all solvers treat alike: a bid's cost times `-scale` is its weight.
    """

    lp: pulp.LpProblem
    variables: list[pulp.LpVariable]
    bids: Longs
    items: Longs
    scale: float

    def winners(self, values: ArrayLike) -> Longs:
        return self.bids[np.asarray(values) > 0.5]

    def values(self, winners: Longs) -> Floats:
        return np.isin(self.bids, winners).astype(np.float64)

    def bound(self, least_cost: float, margin: float = RUNNING_MARGIN) -> float:
        """A solver's bound on the cost as a bound on the weight, widened by what the solver cannot tell apart."""
        if not -1e19 < least_cost < 0:  # any one bid costs less than 0, so this stands for no bound
            return math.inf
        return math.floor((ABSOLUTE_MARGIN - least_cost * (1 + margin)) * self.scale)


def build_model(problem: Problem, *, relaxed: bool = False) -> Model:
    """Bids that cannot win get no column, and items that nobody competes for get no row."""
    bids = np.flatnonzero(problem.weights > 0)
    weights = problem.weights[bids]
    scale = 2.0 ** max(0, int(weights.max(initial=0)).bit_length() - COST_BITS)
    starts, columns = (problem if len(bids) == problem.n_bids else problem.restricted_to(bids)).by_item
    items = np.flatnonzero(np.diff(starts) > 1)

    lp = pulp.LpProblem("auction", pulp.LpMinimize)
    kind = pulp.LpContinuous if relaxed else pulp.LpInteger
    # PuLP orders columns by name, so the names are padded.
    variables = [lp.add_variable(f"x{column:07x}", 0, 1, kind) for column in range(len(bids))]
    lp.setObjective(pulp.LpAffineExpression(zip(variables, (-weights / scale).tolist(), strict=True)))
    by_entry = np.fromiter(variables, object, len(variables))[columns]
    for first, last in zip(starts[items].tolist(), starts[items + 1].tolist(), strict=True):
        rivals = pulp.LpAffineExpression(dict.fromkeys(by_entry[first:last].tolist(), 1))
        lp.addConstraint(pulp.LpConstraint(rivals, pulp.LpConstraintLE, rhs=1))
    return Model(lp, variables, bids, items, scale)
