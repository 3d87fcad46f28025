"""The best awards of an auction with part awards or columns for its terms, narrowed down without being listed."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from setpack.engine.exact.optima import OptimaTree
from setpack.engine.exact.standard_form import Box, StandardForm
from setpack.engine.exact.tree import ExactTree
from setpack.engine.schedules.programs import FEW_COLUMNS, is_linear
from setpack.model.program import Award, Program
from setpack.model.sums import Sums, product
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.support.arrays import Longs

# One solve decides as many bids as have this many ways to share their units.
MOST_WAYS = 2**16


class BestPartAwards:
    """The best solutions all lie in a box, in which most bids are decided already. `award` is always one of them."""

    def __init__(self, program: Program, award: Award, budget: SolveBudget, on_tie: Callable[[], None]) -> None:
        self._program, self._budget, self._on_tie = program, budget, on_tie
        self._values, self.tied = program.values(award), False
        self._first_counts, self._form = program.counts_at(self._values), StandardForm(program)
        optimum = int(program.gains @ self._values)

        def propose(values: Longs) -> int | None:
            value = program.value_of(values := program.winners(values))
            if value is not None and value > optimum:  # which refutes a solver's word
                raise Unproved("tolerance")
            if value == optimum:
                self._note(values)
            return value

        self._box = self._hull_of_optima(propose, optimum)
        for sign in (1, -1):
            for _ in self._served(self.undecided(), self._box.copy(), sign) if not self.tied else ():
                if self.tied:
                    break

    def _hull_of_optima(self, propose: Callable[[Longs], int | None], optimum: int) -> Box:
        program, budget = self._program, self._budget

        def can_decompose() -> bool:
            return suits and budget.can_use("setpack.engine.decomposition.optima")

        suits = program.n_columns > FEW_COLUMNS and not is_linear(program)
        if not can_decompose():
            tree = OptimaTree(program, propose, lambda: 0 if can_decompose() else budget.remaining, optimum, None)
            if self._search(tree, until=can_decompose):
                return tree.hull()
        from setpack.engine.decomposition.optima import box_of_optima

        box = box_of_optima(program, optimum, budget.check)
        self._search(tree := OptimaTree(program, propose, lambda: budget.remaining, optimum, box))
        return tree.hull()

    @property
    def award(self) -> Award:
        return self._program.award(self._values)

    def undecided(self) -> Longs:
        return np.flatnonzero(self._spans(self._program.counts, self._box))

    def prefer(self, bonus: Sums) -> None:
        """Keep only the awards with the most of this one sum, by making it part of the gains for good."""
        self._program = self._favouring(bonus, self._box)
        self._improve(self._program, self._box)

    def serve(self, order: Longs) -> None:
        """Let each of these bids in turn win the most that it does in any award that is left."""
        for _ in self._served(order, self._box, 1):
            pass

    def _served(self, order: Longs, box: Box, sign: int) -> Iterable[None]:
        """Pauses after each solve. With a `sign` of -1, each bid wins the least."""
        counts, n_columns = self._program.counts, self._program.n_columns
        while len(order := order[(spans := self._spans(counts, box))[order] > 0]):
            ends = counts.at((box.upper if sign > 0 else box.lower)[:n_columns])
            # The bids at the head that can do no better need no solve.
            size = int(np.logical_and.accumulate((counts.at(self._values) == ends)[order]).sum())
            if not size:
                size = max(1, int(np.searchsorted(np.cumsum(np.log2(spans[order] + 1.0)), np.log2(MOST_WAYS))))
                places = np.cumprod(np.append(1, spans[order[1:size]][::-1] + 1))[::-1]
                self._improve(self._favouring(counts[order[:size]].times(sign * places).total(), box), box)
                yield
            decided = np.flatnonzero(np.isin(self._program.column_bids, order[:size]))
            box.lower[decided] = box.upper[decided] = self._values[decided]
            self._form.propagate(box)

    def _spans(self, sums: Sums, box: Box) -> Longs:
        widths = box.upper - box.lower
        return sums.highest(widths) + (-sums).highest(widths)

    def _favouring(self, bonus: Sums, box: Box) -> Program:
        gains = product(self._program.gains, int(self._spans(bonus, box)[0]) + 1).astype(object)
        gains[bonus.columns] += bonus.factors.astype(object)
        is_narrow = np.abs(gains) @ np.maximum(self._program.column_upper, 1) < 2**52
        return replace(self._program, gains=gains.astype(np.int64) if is_narrow else gains)

    def _improve(self, variation: Program, box: Box) -> None:
        def propose(values: Longs) -> int | None:
            value = variation.value_of(values := variation.winners(values))
            if value is not None and value > tree.cutoff:
                self._values = values
                self._note(values)
            return value

        tree = ExactTree(variation, propose, lambda: self._budget.remaining, box=box)
        tree.cutoff = int(variation.gains @ self._values)
        self._search(tree)

    def _note(self, values: Longs) -> None:
        if not self.tied and (self._program.counts_at(values) != self._first_counts).any():
            self.tied = True
            self._on_tie()

    def _search(self, tree: ExactTree, until: Callable[[], bool] = lambda: False) -> bool:
        """Whether it got to the end."""
        self._budget.solves += 1
        while not (tree.done or until()):
            self._budget.check()
            tree.step()
        return tree.done
