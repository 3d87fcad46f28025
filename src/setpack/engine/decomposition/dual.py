"""The Lagrangian dual of a program, with its coupling rows relaxed: smoothed to be minimised, and exact as a bound.

Each mode has its own multipliers for its bidder's own rows, so the bound is that of the modes' convex hull, and a
discount counts only where it is earned.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from setpack.engine.decomposition.choices import Choices
from setpack.engine.decomposition.node import Node
from setpack.engine.decomposition.quasi_newton import Curvature
from setpack.engine.decomposition.structure import Structure
from setpack.engine.decomposition.subproblems import Smoothing, Solution, solve_subproblems
from setpack.support.arrays import Flags, Floats, row_of_each

# Rounding errors are far below this share of the sizes of the terms in a bound.
MARGIN = 1e-9
# The softmax's temperature is the level of smoothing times this share of a typical award's value.
TEMPERATURE = 0.03
# No multiplier moves by more than this share of its size in one step.
LONGEST_STEP = 0.5
SUFFICIENT_DECREASE = 1e-4
# The typical price of a row with no bids in it, such as one that counts winners, as a share of a typical award.
WINNER_WORTH = 0.03
# An own multiplier's curvature is in proportion to its mode's share, which counts as this much more.
LEAST_SHARE = 0.1

# It yields wherever it can pause.
Work = Iterator[None]


class _Evaluation(NamedTuple):
    bound: float
    smoothed: float
    gradient: Floats
    solution: Solution


class Dual:
    def __init__(self, structure: Structure) -> None:
        self.structure, blocks, coupling = structure, structure.blocks, structure.coupling
        lower, upper = structure.lower[coupling], structure.upper[coupling]
        self._sides = structure.sides[coupling]
        self._least = np.append(np.where(lower == self._sides, -np.inf, 0), structure.floors)
        self._most = np.append(np.where(upper < np.inf, np.inf, 0), np.full(len(structure.floors), np.inf))
        sizes, self.typical_prices, self._total = _typical(structure)
        rows, self._modes = np.append(coupling, blocks.own_rows), row_of_each(blocks.own_starts)
        self._units, self._reach = self.typical_prices[rows], structure.row_reach[rows]
        self._diagonal = (self.typical_prices / sizes)[rows]
        self._widths = [self._ramps(each) for each in (structure.choices, structure.others)]
        longest = max(np.diff(blocks.choice_starts).max(initial=0), len(structure.others.bids))
        self._taken = np.empty((np.diff(blocks.mode_starts).max(initial=1), longest, 3))

    def root(self) -> Node:
        """Each item starts at its best gain for a unit, at which no bid is worth taking."""
        structure, (gains, sizes, is_item) = self.structure, _at_most(self.structure.choices, self.structure)
        owners, prices = row_of_each(structure.choices.starts)[is_item], np.full(len(structure.upper), -np.inf)
        rates = gains / np.maximum(np.bincount(owners, sizes[is_item], len(gains)), 1)
        np.maximum.at(prices, structure.choices.rows[is_item], rates[owners])
        point = np.append(np.nan_to_num(prices, neginf=0)[structure.coupling], structure.floors)
        allowed = np.ones(len(structure.bidders), np.bool_)
        point, shares = point.clip(self._least, self._most), np.zeros(len(allowed))
        return Node(structure.bidders, allowed, structure.may_lose.copy(), point, shares, structure.n_bidders)

    def minimise(self, node: Node, level: float, evaluations: int, cutoff: float) -> Work:
        """Lower the node's bound, and leave out the modes that cannot pass `cutoff`. Yields after each evaluation."""
        here = best = self._evaluate(node, node.point, level)
        curvature, length, direction = Curvature(len(node.point)), 1.0, None
        for _ in range(evaluations):
            yield
            if best.bound <= cutoff:
                break
            if direction is None:
                gradient = here.gradient
                is_free = np.where(gradient > 0, node.point > self._least, node.point < self._most)
                diagonal = level * self._diagonal
                diagonal[len(self._sides) :] /= here.solution.shares[self._modes] + LEAST_SHARE
                longest = LONGEST_STEP * (self._units + np.abs(node.point))
                direction = is_free * curvature.direction(is_free * gradient, diagonal)
                direction /= max(1.0, (np.abs(direction) / longest).max(initial=0))
            point = (node.point + length * direction).clip(self._least, self._most)
            there, step = self._evaluate(node, point, level), point - node.point
            best = there if there.bound < best.bound else best
            if (expected := step @ gradient) < 0 and there.smoothed < here.smoothed + SUFFICIENT_DECREASE * expected:
                curvature.learn(step, (there.gradient - gradient) * is_free, diagonal)
                # Where the slope has hardly eased, a longer step is tried next.
                length = 2 * max(length, 1.0) if step @ there.gradient < 0.9 * expected else 1.0
                here, node.point, direction = there, point, None
            elif length < 0.01:
                curvature.forget()
                length, direction = 0.1, None
            else:
                length *= 0.25
        node.bound, node.shares = min(node.bound, best.bound), here.solution.shares
        if best.bound > cutoff:
            self._fix(node, best, cutoff)

    def _fix(self, node: Node, at: _Evaluation, cutoff: float) -> None:
        bidders, best = self.structure.bidders, np.where(node.may_lose, 0, -np.inf)
        np.maximum.at(best, bidders, at.solution.values)
        node.allowed &= at.bound - best[bidders] + at.solution.values > cutoff
        node.may_lose &= at.bound - best > cutoff

    def _evaluate(self, node: Node, point: Floats, level: float) -> _Evaluation:
        structure, n_modes, n_coupling = self.structure, len(node.allowed), len(self._sides)
        prices, own = np.zeros(len(structure.upper)), point[n_coupling:]
        prices[structure.coupling] = point[:n_coupling]
        found = Solution(np.zeros(n_modes), np.zeros(n_modes), np.zeros(len(prices)), np.zeros(len(own)))
        smoothing = Smoothing(self._widths[0], self._widths[1], level, TEMPERATURE * level * self._total)
        problem = structure.choices, structure.others, structure.blocks, node.allowed, node.may_lose
        exact, smoothed = solve_subproblems(*problem, prices, own, smoothing, found, self._taken)
        self._sides[-2:] = node.most_winners, -node.fewest_winners
        constant = float(point[:n_coupling] @ self._sides)
        margin = MARGIN * (np.abs(point) @ self._reach + structure.gain_reach)
        gradient = np.concatenate([self._sides - found.activities[structure.coupling], found.own_slopes])
        return _Evaluation(float(exact + constant + margin), smoothed + constant, gradient, found)

    def _ramps(self, choices: Choices) -> Floats:
        """What each choice's items are typically worth, or else what one item is."""
        _, sizes, is_item = _at_most(choices, self.structure)
        parts = sizes * is_item * self.typical_prices[choices.rows]
        worth = np.bincount(row_of_each(choices.starts), parts, len(choices.bids))
        return np.where(worth > 0, worth, self._total / max(self.structure.program.n_items, 1))


def _at_most(choices: Choices, structure: Structure) -> tuple[Floats, Floats, Flags]:
    """With `x` at its most: each choice's gain and each entry's size. And whether an entry is an item's."""
    most = choices.ranges[:, 1]
    sizes = np.abs(choices.entries[:, 0] + most[row_of_each(choices.starts)] * choices.entries[:, 1])
    return choices.gains[:, 0] + most * choices.gains[:, 1], sizes, choices.rows < structure.program.n_items


def _typical(structure: Structure) -> tuple[Floats, Floats, float]:
    """If each item were spread over all its choices: each row's activity, the gain for a unit of it, and the total."""
    choices, n_rows = structure.choices, len(structure.upper)
    (gains, sizes, is_item), owners = _at_most(choices, structure), row_of_each(choices.starts)
    offered = np.bincount(choices.rows[is_item], sizes[is_item], n_rows)
    weights = np.ones(len(gains))
    np.minimum.at(weights, owners[is_item], (structure.sides / np.maximum(offered, 1))[choices.rows[is_item]])
    gains = np.abs(gains) * weights
    total = float(gains.sum()) + 1
    activities = np.maximum(np.bincount(choices.rows, sizes * weights[owners], n_rows), 1)
    totals = np.bincount(choices.rows, gains[owners], n_rows)
    return activities, np.where(totals > 0, totals, WINNER_WORTH * total) / activities, total
