"""The least rises above VCG payments that meet the known core constraints and, of those, the shortest."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pulp
from scipy.optimize import nnls

from setpack.errors import SolverError
from setpack.support.arrays import Floats

Limits = dict[frozenset[int], int]  # a set of bidders -> the most that their discounts may add up to

# The LP's tolerances are absolute, so amounts are scaled to put the largest need near 2 to this power.
SCALED_BITS = 14
# How far a solver's answer may be from the fraction that it stands for, as a share of the largest need.
NOISE = 1e-13
# An answer that misses a constraint by more than this share is not rounding, and is refused.
MAX_ERROR = 1e-9


class Discounts(NamedTuple):
    each: dict[int, Fraction]
    total: Fraction


def nearest_discounts(caps: dict[int, Fraction], limits: Limits) -> Discounts:
    """Each discount is its cap less a rise, and no less than 0. The caps themselves must break some limit."""
    bidders = sorted(frozenset().union(*limits))
    groups = np.array([[bidder in group for bidder in bidders] for group in limits], np.float64)
    needs = np.array([float(sum(caps[bidder] for bidder in group) - most) for group, most in limits.items()])
    scale = 2.0 ** (SCALED_BITS - math.frexp(needs.max())[1])
    # No one rises by more than the largest need, and a far larger bound would only cost precision.
    room = np.minimum([float(caps[bidder]) for bidder in bidders], needs.max())

    total = _least_total(groups, needs * scale, room * scale) / scale
    rises = _shortest_with_total(groups, needs / total, room / total) * total
    noise = NOISE * needs.max()
    each = dict(caps)
    for bidder, rise in zip(bidders, rises.tolist(), strict=True):
        each[bidder] = max(Fraction(0), caps[bidder] - _simplest_fraction(max(rise, 0), noise))
    return Discounts(each, sum(caps.values()) - _simplest_fraction(total, noise))


def _least_total(groups: Floats, needs: Floats, room: Floats) -> float:
    model = pulp.LpProblem("least_revenue", pulp.LpMinimize)
    rises = [model.add_variable(f"rise{index}", 0, most) for index, most in enumerate(room.tolist())]
    model += pulp.lpSum(rises)
    for group, need in zip(groups, needs.tolist(), strict=True):
        model += pulp.lpSum(rises[index] for index in np.flatnonzero(group)) >= need
    model.solve(pulp.HiGHS(msg=False, primal_feasibility_tolerance=1e-10))
    if model.sol_status != pulp.LpSolutionOptimal:
        raise SolverError("HiGHS found no optimum for the core's linear program")
    return math.fsum(rise.value() for rise in rises)


def _shortest_with_total(groups: Floats, needs: Floats, room: Floats) -> Floats:
    """The shortest vector of rises that adds up to 1: Lawson and Hanson's least distance programming.

    The non-negative least squares problem is its dual, and tells which constraints bind. HiGHS's quadratic solver
    fails or cycles on about one in a hundred of these problems when prices differ by orders of magnitude.
    """
    size = len(room)
    rows = np.vstack([groups, np.eye(size), -np.eye(size), -np.ones(size)])
    least = np.concatenate([needs, np.zeros(size), -room, [-1.0]])
    # The constraints leave no interior, so rounding alone could make them contradict each other.
    for slack in (1e-14, 1e-12, 1e-10):
        multipliers = nnls(np.vstack([rows.T, least - slack]), np.append(np.zeros(size), 1), maxiter=50 * len(rows))[0]
        binding = multipliers > 0
        rises = np.linalg.lstsq(rows[binding], least[binding])[0]
        if multipliers.max() < 1e9 and (rows @ rises >= least - MAX_ERROR).all():
            return rises
    raise SolverError("the core's quadratic program could not be solved accurately")


def _simplest_fraction(amount: float, tolerance: float) -> Fraction:
    for digits in range(7):
        near = Fraction(amount).limit_denominator(10**digits)
        if abs(near - amount) <= tolerance:
            break
    return near
