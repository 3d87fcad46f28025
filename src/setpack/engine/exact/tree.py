"""The depth-first search. Every box is narrowed or closed by `StandardForm`, in exact arithmetic."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from setpack.engine.exact.relaxation import Relaxation
from setpack.engine.exact.standard_form import Box, StandardForm
from setpack.model.model import SHORTFALL, Model
from setpack.support.arrays import Floats, Integers, Longs

WHOLE = 1e-6
# A node's LP is made anew this many times at most, before the node is branched on as it is.
MOST_REFINEMENTS = 4
# The LP is too coarse for a node if its multipliers' errors make up this share of the gap.
COARSE = 0.1
# Reliability branching: this many columns with no pseudocosts yet are tried at a node.
STRONG_CANDIDATES = 4


@dataclass
class _Node:
    box: Box
    bound: int
    multipliers: Integers
    relaxation: Relaxation | None = None
    # The column that was branched on, and by how much that moved it.
    branched: tuple[int, float] | None = None


class ExactTree:
    """It looks for solutions that are worth more than `cutoff`, which the caller may raise at any time.

    `propose` hears of each rounded point, and returns the value of a solution that is at least as good, or None.
    """

    def __init__(
        self, model: Model, propose: Callable[[Longs], int | None], seconds: Callable[[], float] = lambda: math.inf
    ) -> None:
        self._model, self._form, self._propose, self._seconds = model, StandardForm(model), propose, seconds
        self.cutoff, self.nodes = int(np.minimum(model.gains, 0) @ model.column_upper) - 1, 0
        bound = int(np.maximum(model.gains, 0) @ model.column_upper)
        self._open = [_Node(self._form.root.copy(), bound << self._form.shift, np.zeros(model.n_rows, np.int64))]
        # A shortfall is whole wherever the other columns are.
        self._may_branch = model.column_tags != SHORTFALL
        # By side and column: the sum of the losses for each unit of movement, and their number.
        self._losses, self._counts = np.zeros((2, 2, model.n_columns))

    @property
    def done(self) -> bool:
        return not self._open

    @property
    def bound(self) -> int:
        """What no solution exceeds, or the cutoff if that is more."""
        return max([self.cutoff, *(node.bound >> self._form.shift for node in self._open)])

    @property
    def _needed(self) -> int:
        return self.cutoff + 1 << self._form.shift

    def step(self) -> None:
        """Close the next node, or put its two children in its place."""
        node, values = self._open[-1], None
        self.nodes += 1
        is_open = node.bound >= self._needed
        for _ in range(MOST_REFINEMENTS + 1):
            before, is_fresh = node.bound - self._needed, node.relaxation is None
            if is_open:
                is_open, values, is_precise = self._bounded(node)
            if not is_open or is_precise or (is_fresh and 2 * (node.bound - self._needed) > before):
                break
            node.relaxation = None
        children = self._branch(node, values) if is_open else []
        self._open[-1:] = children

    def _bounded(self, node: _Node) -> tuple[bool, Floats | None, bool]:
        """Whether the node stays open, the LP's values, and whether that LP was precise enough to branch by."""
        form, box, n = self._form, node.box, self._model.n_columns
        if node.relaxation is None and not form.propagate(box):
            return False, None, True
        if (box.lower[:n] == box.upper[:n]).all():
            self._try(box.lower[:n])
            return False, None, True
        node.relaxation = node.relaxation or Relaxation(form, box, node.multipliers)
        if (solution := node.relaxation.solve(box, self._seconds)) is None:
            return True, None, False
        if solution.values is None:
            return form.bound(box, form.reduced_costs(solution.multipliers, with_gains=False)) >= 0, None, False
        reduced_costs = form.reduced_costs(solution.multipliers)
        bound, values = form.bound(box, reduced_costs), solution.values
        if node.branched is not None:
            self._learn(*node.branched, node.bound - max(bound, self._needed))
        node.bound, node.multipliers, node.branched = min(node.bound, bound), solution.multipliers, None
        self._try(np.rint(values[:n]).astype(np.int64).clip(box.lower[:n], box.upper[:n]))
        if node.bound < self._needed:
            return False, None, True
        # Complementary slackness makes this 0 for exact multipliers.
        error = reduced_costs.astype(float) @ (np.where(reduced_costs > 0, box.upper, box.lower) - values)
        form.fix_by_reduced_costs(box, reduced_costs, bound - self._needed)
        return True, values[:n], error <= COARSE * (bound - self._needed) and len(self._fractional(box, values[:n])) > 0

    def _try(self, values: Longs) -> None:
        if (value := self._propose(values)) is not None:
            self.cutoff = max(self.cutoff, value)

    def _fractional(self, box: Box, values: Floats) -> Longs:
        is_inside = (box.lower[: len(values)] + WHOLE < values) & (values < box.upper[: len(values)] - WHOLE)
        return np.flatnonzero(self._may_branch & is_inside & (np.abs(values - np.rint(values)) > WHOLE))

    def _learn(self, column: int, movement: float, loss: float) -> None:
        self._losses[int(movement > 0), column] += max(loss, 0) / abs(movement)
        self._counts[int(movement > 0), column] += 1

    def _branch(self, node: _Node, values: Floats | None) -> list[_Node]:
        """The child to be searched first comes last."""
        if values is not None and len(candidates := self._fractional(node.box, values)):
            column = self._choose(node, candidates, values)
            fraction = values[column] % 1
            down, up = _children(node, column, math.floor(values[column]))
            down.branched, up.branched = (column, -fraction), (column, 1 - fraction)
            return [down, up] if fraction > 0.3 else [up, down]
        model, (lower, upper) = self._model, (side[: self._model.n_columns] for side in node.box)
        if (lower == upper).all():
            return [node]
        # Deciding the largest entries leaves rows that floating point can tell apart.
        sizes = (1 + np.bincount(model.columns, np.abs(model.units), model.n_columns)) * (upper - lower)
        column = int(np.where((sizes * self._may_branch).any(), sizes * self._may_branch, sizes).argmax())
        down, up = _children(replace(node, relaxation=None), column, int(lower[column] + upper[column]) // 2)
        return [down, up] if values is None or values[column] > down.box.upper[column] + 0.5 else [up, down]

    def _choose(self, node: _Node, candidates: Longs, values: Floats) -> int:
        """The column whose two branches are expected to lose the most, multiplied together."""
        fractions, gap = values[candidates] % 1, float(node.bound - self._needed) + 1

        def scores() -> Floats:
            mean = (self._losses.sum(axis=1) + 1e-6 * gap) / (self._counts.sum(axis=1) + 1)
            counts = self._counts[:, candidates]
            rates = np.where(counts, self._losses[:, candidates] / np.maximum(counts, 1), mean[:, None])
            return np.maximum(rates * [fractions, 1 - fractions] / gap, 1e-6).prod(axis=0)

        order = np.argsort(-scores())
        untried = order[self._counts[:, candidates[order]].min(axis=0) == 0][:STRONG_CANDIDATES]
        if len(untried) and len(candidates) > 1 and (relaxation := node.relaxation) is not None:
            objective = relaxation.objective(node.box, self._seconds)
            for column, fraction in zip(candidates[untried].tolist(), fractions[untried].tolist(), strict=True):
                children = _children(node, column, math.floor(values[column]))
                for child, movement in zip(children, (-fraction, 1 - fraction), strict=True):
                    self._learn(column, movement, min(gap, objective - relaxation.objective(child.box, self._seconds)))
        return int(candidates[scores().argmax()])


def _children(node: _Node, column: int, last_below: int) -> tuple[_Node, _Node]:
    down, up = (replace(node, box=node.box.copy(), branched=None) for _ in range(2))
    down.box.upper[column], up.box.lower[column] = last_below, last_below + 1
    return down, up
