"""The Lagrangian bound. It holds for any duals, so it owes nothing to the solver that proposed them."""

import math
from typing import NamedTuple

import numpy as np

from setpack.model.model import Model
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Floats, Longs

# Twice what one operation on doubles can be off by, as a share of its result.
EPSILON = 2.0**-52


class LagrangianBound(NamedTuple):
    """No solution passes `bound`, nor `bound` less the size of a reduced cost whose sign its column goes against."""

    bound: float
    reduced_costs: Floats


def lagrangian_bound(
    model: Model, duals: Floats, lower: Longs | int = 0, upper: Longs | None = None
) -> LagrangianBound:
    """The rows' bounds at these duals, plus each column's reduced cost at its better bound.

    `lower` and `upper` replace the columns' own bounds. Every rounding error counts against the bound.
    """
    limits = np.where(duals > 0, model.row_upper, model.row_lower)
    duals = np.where((np.abs(limits) < UNLIMITED) & np.isfinite(duals), duals, 0)
    charges, gains = duals[model.rows] * model.units, model.gains.astype(np.float64)
    reduced_costs = gains - np.bincount(model.columns, charges, model.n_columns)
    sizes = np.bincount(model.columns, np.abs(charges), model.n_columns) + np.abs(gains)
    errors = EPSILON * (np.diff(model.starts) + 4) * sizes
    highest = reduced_costs + errors
    terms = np.append(
        duals * limits, highest * np.where(highest > 0, model.column_upper if upper is None else upper, lower)
    )
    bound = math.fsum(terms[terms != 0].tolist()) + 4 * EPSILON * float(np.abs(terms).sum())
    return LagrangianBound(bound, np.copysign(np.maximum(np.abs(reduced_costs) - errors, 0), reduced_costs))


def safe_bound(computed: float, n_operations: int) -> float:
    """A bound on a whole number, from a sum of this many operations on doubles that are each no larger than it."""
    return without_noise(computed + EPSILON * (n_operations + 2) * abs(computed))


def whole_part(bound: float) -> float:
    """As an `int` unless it is infinite, so that adding a wide number to it rounds nothing."""
    return math.floor(bound) if abs(bound) < math.inf else bound


def without_noise(bound: float) -> float:
    """For people to read. The optimum is a whole number, so a bound holds as long as it keeps its whole part."""
    return max(round(bound, 6), math.floor(bound)) if math.isfinite(bound) else bound
