"""The activities that bound a general part: its duals, and its tree."""

import math
from dataclasses import replace

import numpy as np

from setpack.engine.general.parts import GeneralPart
from setpack.engine.linear.multipliers import GeneralDual
from setpack.engine.linear.tree import MAX_ROWS, LinearTree
from setpack.engine.portfolio.turns import BaseActivity
from setpack.engine.run import ROUNDED_TOLERANCE
from setpack.model.formulation import Formulation

SLICE_WORK = 2_000_000
RESTART_SHARE, MANY_BIDS = 0.3, 2000
# Duals are near enough to guide a local search after the first, and gain next to nothing after the second.
ROUGH_SWEEPS, MOST_SWEEPS = 150, 6000


class GeneralRelaxation(BaseActivity[GeneralPart]):
    name = "item pricing"

    def __init__(self, part: GeneralPart, model: Formulation) -> None:
        super().__init__(part)
        self._model = model
        self._dual: GeneralDual | None = None

    @property
    def sweeps(self) -> int:
        return 0 if self._dual is None else self._dual.sweeps

    @property
    def slots(self) -> int:
        return int(self.sweeps < MOST_SWEEPS)

    def step(self) -> None:
        dual = self._dual = self._dual or GeneralDual(self._model)
        before = dual.sweeps
        dual.improve()
        # Working the bound out costs as much as several sweeps.
        if dual.sweeps // 25 > before // 25 or before == 0:
            self.part.learn(self._model, dual.duals, dual.fractions)
        if before < ROUGH_SWEEPS <= dual.sweeps:
            self.part.offer_greedy()


class LinearSearch(BaseActivity[GeneralPart]):
    """It starts again on a smaller problem whenever a better award has ruled most of its bids out."""

    name = "simplex search"

    def __init__(self, part: GeneralPart, model: Formulation, allowed: bool) -> None:
        super().__init__(part)
        self.root_solved, self._allowed, self._seconds_at_start, self._reviewed_for = False, allowed, 0.0, -math.inf
        self._tree, self._n_bids = self._new_tree(model), part.problem.n_bids

    def _new_tree(self, model: Formulation) -> LinearTree | None:
        fits = self._allowed and model.n_rows <= MAX_ROWS
        return LinearTree(model, self.part.problem.worst_value() - 1, reliable=1) if fits else None

    @property
    def slots(self) -> int:
        return int(self._tree is not None and not self._tree.done)

    @property
    def seconds_needed(self) -> float:
        """A guess, often ten times out either way, of the time that the rest of the search takes."""
        done = 0 if self._tree is None else self._tree.mass_done
        return (self.seconds - self._seconds_at_start) * max(0.5, 1 / done - 1) if done else math.inf

    def step(self) -> None:
        part = self.part
        if part.value > self._reviewed_for and part.guide is not None and self.seconds_needed > self.seconds > 0.01:
            self._review()
        tree = self._tree
        assert tree is not None
        if part.has_award:
            ignored = 0 if part.problem.exact else int(part.magnitude * ROUNDED_TOLERANCE / 4)
            tree.raise_cutoff(int(part.value) + ignored)
        nodes = tree.nodes
        winners = tree.advance(SLICE_WORK, root_only=nodes == 0)
        part.count(nodes=tree.nodes - nodes)
        if winners is not None:
            self.offer(winners)
        if tree.nodes and not tree.done and not self.root_solved:
            self.root_solved = True
            part.learn(tree.model, tree.duals, tree.fractions)
            part.offer_greedy()
        part.tighten(max(tree.bound, part.value))

    def _review(self) -> None:
        self._reviewed_for, hopeful = self.part.value, self.part.able_to_improve()
        if len(hopeful) < RESTART_SHARE * self._n_bids and self._n_bids > MANY_BIDS:
            problem = self.part.problem
            eligible = np.isin(np.arange(problem.n_bids), hopeful)
            self._tree = self._new_tree(Formulation.of(replace(problem, eligible=eligible)))
            self._n_bids, self._seconds_at_start = len(hopeful), self.seconds
