"""Rounds of cutting planes as an activity."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import default_rng

from setpack.engine.cutting_planes.growing_lp import GrowingLP
from setpack.engine.cutting_planes.separation import find_cuts
from setpack.engine.greedy import greedy_allocation
from setpack.engine.lagrangian.root import RootRelaxation
from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.turns import Activity
from setpack.graph.conflict import ConflictGraph
from setpack.model.bound import lagrangian_bound
from setpack.model.formulation import Formulation
from setpack.model.general import GeneralProblem

SLICE_SECONDS = 0.02
# Larger LPs take the simplex method seconds.
MAX_ENTRIES = 100_000
# Tailing off: stop when this many rounds close less than this share of the gap, but give a degenerate LP some time.
PATIENCE, PROGRESS, LEAST_SECONDS = 5, 0.05, 0.25
MUCH_PROGRESS = 0.4
# A round adds at most this many nonzeros for each that the LP began with.
GROWTH = 0.5
TABLEAU_ROWS = 40


class CuttingPlanes(Activity):
    """`problem` has the part's bids, with items grown into cliques and the cuts that bind."""

    name = "cutting planes"

    def __init__(self, part: Part, root: RootRelaxation, graph: ConflictGraph | None) -> None:
        super().__init__(part)
        self._root, self._graph, self._steps, self._bounds = root, graph, self._rounds(), list[float]()
        self.problem: GeneralProblem | None = None
        self.done = False

    @property
    def slots(self) -> int:
        return int(self._root.done and not self.done)

    @property
    def bound(self) -> float:
        return min(self._bounds, default=math.inf)

    @property
    def rounds(self) -> int:
        return len(self._bounds)

    @property
    def are_paying(self) -> bool:
        """Whether the rounds so far, or the last three, closed much of the gap."""
        return self.rounds > 1 and self.progress(min(3, self.rounds - 1)) > MUCH_PROGRESS

    def progress(self, rounds: int) -> float:
        """The share of the gap that the latest rounds closed; 1 until there have been that many."""
        if self.rounds <= rounds:
            return 1.0
        before = self._bounds[-1 - rounds]
        return (before - self._bounds[-1]) / max(before - self.part.value, 1)

    def step(self) -> None:
        self.done = next(self._steps, True)

    def _rounds(self) -> Iterator[bool]:
        packing, rng = self._root.dual.problem, default_rng(self.part.seed)
        if self._graph is None or len(packing.bid_items) > MAX_ENTRIES:
            return
        base, lp = GeneralProblem.of_packing(packing), GrowingLP(packing)
        while True:
            while (solved := lp.solve(SLICE_SECONDS)) is None:
                yield False
            if not solved:
                return
            fractions, duals, tableau = lp.take_solution(rng, TABLEAU_ROWS)
            problem = self.problem = base.with_rows(lp.cuts)
            model = Formulation.of(problem)
            self._bounds.append(min([lagrangian_bound(model, duals[model.sources]).bound, *self._bounds[-1:]]))
            self.offer(greedy_allocation(self.part.problem, fractions.round(4)))
            self.part.tighten(max(math.floor(self._bounds[-1]), self.part.value))
            yield False
            if self.progress(PATIENCE) < PROGRESS and self.seconds > LEAST_SECONDS:
                return
            if not (cuts := find_cuts(problem, self._graph, fractions, tableau, rng)):
                return
            entries = np.cumsum([len(cut.bids) for cut in cuts])
            lp.add(cuts[: 1 + np.searchsorted(entries, GROWTH * len(packing.bid_items))])
            yield False
