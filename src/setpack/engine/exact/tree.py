"""The search, which plunges depth first. Every box is narrowed or closed by `StandardForm`, in exact arithmetic."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from setpack.engine.exact import gomory
from setpack.engine.exact.proof_log import ProofLog
from setpack.engine.exact.relaxation import Relaxation
from setpack.engine.exact.remainders import divisions_of
from setpack.engine.exact.standard_form import Box, SparseRow, StandardForm, with_free_rows
from setpack.model.model import Model
from setpack.support.arrays import Floats, Integers, Longs

WHOLE = 1e-6
# A node's LP is made anew this many times at most, before the node is branched on as it is.
MOST_REFINEMENTS = 4
# The LP is too coarse for a node if its multipliers' errors make up this share of the gap.
COARSE = 0.1
# Reliability branching: this many columns with no pseudocosts yet are tried at a node.
STRONG_CANDIDATES = 4
# The root gets another round of cuts while the last one closed this share of the gap.
CUT_PROGRESS = 0.1
# Within a box, each plunge starts from the best open node, while the open nodes have no more entries than this in all.
BEST_FIRST_ENTRIES = 5_000_000


@dataclass
class Node:
    box: Box
    bound: int
    multipliers: Integers  # the latest
    reason: Integers  # the multipliers that give the bound
    relaxation: Relaxation | None = None
    # The column that was branched on, and by how much that moved it.
    branched: tuple[int, float] | None = None


class ExactTree:
    """It looks for solutions that are worth more than `cutoff`, which the caller may raise at any time.

    `propose` hears of each rounded point, and returns the value of a solution that is at least as good, or None.
    `log` hears of every argument, in the order of the search. A `box` confines it, and is for a search without a log.
    """

    def __init__(
        self,
        model: Model,
        propose: Callable[[Longs], int | None],
        seconds: Callable[[], float] = lambda: math.inf,
        log: ProofLog | None = None,
        box: Box | None = None,
    ) -> None:
        self._propose, self._seconds, self._log = propose, seconds, log
        self._divisions, rows = divisions_of(model)
        self._model = model = self._with_rows(model, rows)
        self._form = StandardForm(model)
        self._room = BEST_FIRST_ENTRIES // (model.n_columns + model.n_rows + 1) if box else 0
        self.cutoff, self.nodes = int(np.minimum(model.gains, 0) @ model.column_upper) - 1, 0
        bound, zeros = int(np.maximum(model.gains, 0) @ model.column_upper), np.zeros(model.n_rows, np.int64)
        self._open = [Node(self._form.root.copy(), bound << self._form.shift, zeros, zeros)]
        for side, given in zip(self._open[0].box, box or (), strict=False):
            side[: len(given)] = given
        # The root's bound before the last round of cuts, and None once it has been branched on.
        self._before_cuts: int | None = bound << self._form.shift
        self._may_branch, self._ranks = ~model.is_implied, model.branching_ranks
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
        """Close the next node, or put its two children in its place, or give the root a round of cuts."""
        node, values = self._open[-1], None
        self.nodes += 1
        if not (is_open := node.bound >= self._needed):
            self._close(node.reason)
        for _ in range(MOST_REFINEMENTS + 1):
            before, is_fresh = node.bound - self._needed, node.relaxation is None
            if is_open:
                is_open, values, is_precise = self._bounded(node)
            if not is_open or is_precise or (is_fresh and 2 * (node.bound - self._needed) > before):
                break
            node.relaxation = None
        if not is_open:
            self._open.pop()
            if self._room > len(self._open) > 1:
                self._open.append(self._open.pop(max(range(len(self._open)), key=lambda at: self._open[at].bound)))
        elif values is None or not self._add_cuts(node, values):
            self._open[-1:] = self._branch(node, values)

    def give_up(self) -> None:
        """End the search with the bound reached, which becomes the cutoff."""
        self.cutoff = self.bound
        if self._open and self._log is not None:
            # Every open node lies under the parent of the first, whose multipliers now close them all.
            self._log.rewind()
            self._close(self._open[0].reason)
        self._open.clear()

    def _close(self, multipliers: Integers, *, with_gains: bool = True) -> None:
        if self._log is not None:
            rows = np.flatnonzero(multipliers)
            self._log.close(1 << self._form.shift if with_gains else 0, rows, multipliers[rows])

    def _narrow(self, box: Box, multipliers: Integers, costs: Integers, gap: int, *, with_gains: bool = True) -> None:
        if self._form.fix_by_reduced_costs(box, costs, gap) and self._log is not None:
            rows = np.flatnonzero(multipliers)
            self._log.narrow(1 << self._form.shift if with_gains else 0, rows, multipliers[rows], self.cutoff)

    def _propagate(self, box: Box) -> bool:
        """Whether the box may still hold a solution."""
        for division in self._divisions:
            for sign in (1, -1, 1):  # the second may fix the quotient, which the first needs
                multipliers = sign * division.identity(self._model.n_rows)
                costs = np.append(np.zeros(self._model.n_columns, np.int64), multipliers)
                if (gap := self._form.bound(box, costs)) < 0:
                    self._close(multipliers, with_gains=False)
                    return False
                self._narrow(box, multipliers, costs, gap, with_gains=False)
        return self._form.propagate(box, self._log)

    def _bounded(self, node: Node) -> tuple[bool, Floats | None, bool]:
        """Whether the node stays open, the LP's values, and whether that LP was precise enough to branch by."""
        form, box, n = self._form, node.box, self._model.n_columns
        if node.relaxation is None and not self._propagate(box):
            return False, None, True
        if (box.lower[:n] == box.upper[:n]).all():
            self._try(box.lower[:n])
            if self._log is not None and form.propagate(box, self._log):
                self._close(np.zeros(0, np.int64))
            return False, None, True
        node.relaxation = node.relaxation or Relaxation(form, box, node.multipliers)
        if (solution := node.relaxation.solve(box, self._seconds)) is None:
            return True, None, False
        if solution.values is None:
            if form.bound(box, form.reduced_costs(solution.multipliers, with_gains=False)) >= 0:
                return True, None, False
            self._close(solution.multipliers, with_gains=False)
            return False, None, True
        reduced_costs = form.reduced_costs(solution.multipliers)
        bound, values = form.bound(box, reduced_costs), solution.values
        if node.branched is not None:
            self._learn(*node.branched, node.bound - max(bound, self._needed))
        node.multipliers, node.branched = solution.multipliers, None
        if bound < node.bound:
            node.bound, node.reason = bound, solution.multipliers
        self._try(np.rint(values[:n]).astype(np.int64).clip(box.lower[:n], box.upper[:n]))
        if node.bound < self._needed:
            self._close(node.reason)
            return False, None, True
        # Complementary slackness makes this 0 for exact multipliers.
        error = reduced_costs.astype(float) @ (np.where(reduced_costs > 0, box.upper, box.lower) - values)
        self._narrow(box, solution.multipliers, reduced_costs, bound - self._needed)
        return True, values, error <= COARSE * (bound - self._needed) and len(self._fractional(box, values)) > 0

    def _add_cuts(self, node: Node, values: Floats) -> bool:
        before, self._before_cuts, model = self._before_cuts, None, self._model
        if before is None or node.relaxation is None or before - node.bound < CUT_PROGRESS * (before - self._needed):
            return False
        inverse_rows = node.relaxation.inverse_rows(self._fractional(node.box, values))
        if not (
            cuts := gomory.separate(model, node.box, values, takewhile(lambda _: self._seconds() > 0, inverse_rows))
        ):
            return False
        self._model = self._with_rows(model, [SparseRow(cut.columns, cut.units) for cut in cuts])
        self._form, zeros = StandardForm(self._model, self._form.shift), np.zeros(len(cuts), np.int64)
        box = Box(*(np.append(old, new[len(old) :]) for old, new in zip(node.box, self._form.root, strict=True)))
        for row, cut in enumerate(cuts, model.n_rows):
            box.upper[model.n_columns + row] = min(cut.upper, box.upper[model.n_columns + row])
            if self._log is not None:
                self._log.narrow(0, np.append(cut.rows, row), np.append(cut.multipliers, -cut.divisor), self.cutoff)
        self._open = [Node(box, node.bound, np.append(node.multipliers, zeros), node.reason)]
        self._before_cuts = node.bound
        return True

    def _with_rows(self, model: Model, rows: list[SparseRow]) -> Model:
        if self._log is not None:
            for row in rows:
                self._log.add_row(*row)
        return with_free_rows(model, rows)

    def _try(self, values: Longs) -> None:
        if (value := self._propose(values)) is not None:
            self.cutoff = max(self.cutoff, value)

    def _fractional(self, box: Box, values: Floats) -> Longs:
        values = values[: self._model.n_columns]
        is_inside = (box.lower[: len(values)] + WHOLE < values) & (values < box.upper[: len(values)] - WHOLE)
        return np.flatnonzero(self._may_branch & is_inside & (np.abs(values - np.rint(values)) > WHOLE))

    def _learn(self, column: int, movement: float, loss: float) -> None:
        self._losses[int(movement > 0), column] += max(loss, 0) / abs(movement)
        self._counts[int(movement > 0), column] += 1

    def _branch(self, node: Node, values: Floats | None) -> list[Node]:
        for division in self._divisions:
            if values is not None and division.is_evaded(node.box, values, self._model.n_columns):
                variable = self._model.n_columns + division.quotient
                lowest, highest = (int(side[variable]) for side in node.box)
                last_below = min(max(round(values[variable]) - 1, lowest), highest - 1)
                down, up = _children(replace(node, relaxation=None), variable, last_below)
                return self._in_order(down, up, variable, up_first=values[variable] > last_below + 0.5)
        if values is not None and len(candidates := self._fractional(node.box, values)):
            ranks = self._ranks[candidates]
            column = self._choose(node, candidates[ranks == ranks.max()], values)
            fraction = values[column] % 1
            down, up = _children(node, column, math.floor(values[column]))
            down.branched, up.branched = (column, -fraction), (column, 1 - fraction)
            return self._in_order(down, up, column, up_first=fraction > 0.3)
        model, (lower, upper) = self._model, (side[: self._model.n_columns] for side in node.box)
        if (lower == upper).all():
            return [node]
        # Deciding the largest entries leaves rows that floating point can tell apart.
        sizes = (1 + np.bincount(model.columns, np.abs(model.units), model.n_columns)) * (upper - lower)
        column = int(np.where((sizes * self._may_branch).any(), sizes * self._may_branch, sizes).argmax())
        down, up = _children(replace(node, relaxation=None), column, int(lower[column] + upper[column]) // 2)
        return self._in_order(down, up, column, values is None or values[column] > down.box.upper[column] + 0.5)

    def _in_order(self, down: Node, up: Node, column: int, up_first: bool) -> list[Node]:
        """The child to be searched first comes last."""
        self._before_cuts = None
        if self._log is not None:
            sense, value = (">=", up.box.lower[column]) if up_first else ("<=", down.box.upper[column])
            self._log.branch(column, sense, int(value))
        return [down, up] if up_first else [up, down]

    def _choose(self, node: Node, candidates: Longs, values: Floats) -> int:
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


def _children(node: Node, column: int, last_below: int) -> tuple[Node, Node]:
    down, up = (replace(node, box=node.box.copy(), branched=None) for _ in range(2))
    down.box.upper[column], up.box.lower[column] = last_below, last_below + 1
    return down, up
