"""Branch and bound over who wins and in which mode, beside dives for awards. The exact tree closes the leaves."""

import heapq
import math
import time
from itertools import count

import numpy as np

from setpack.engine.decomposition.dives import EVALUATIONS, Dives
from setpack.engine.decomposition.dual import Dual, Work
from setpack.engine.decomposition.node import Node
from setpack.engine.decomposition.structure import Structure
from setpack.engine.exact.search import ExactSearch
from setpack.engine.exact.standard_form import Box
from setpack.engine.portfolio.turns import BaseActivity
from setpack.engine.run import ProgramRun

SLICE_SECONDS = 0.02
# Levels of smoothing, with their numbers of evaluations: at the root, around the first award, and at a leaf.
ROUGH, FINE, LEAF = [(3e-2, 20), (1e-2, 20)], [(3e-3, 30), (1e-3, 40), (3e-4, 60)], (1e-4, 30)
# A node starts smooth, to move far from its parent's point, and ends at a level that suits its gap.
NODE_START, NODE_LEVELS, NODE_EVALUATIONS = (5e-3, 15), (1e-4, 1e-3), 25
HASTY_EVALUATIONS = 3  # for each step of the first dive
DIVES_SHARE = 2.0  # at most, beside the tree's 1


class Decomposition(BaseActivity[ProgramRun]):
    """Those with a `number` above 0 only dive, for the other threads."""

    name = "decomposition"

    def __init__(self, run: ProgramRun, structure: Structure, number: int = 0) -> None:
        super().__init__(run)
        self._dual, self._has_tree, self._work = Dual(structure), number == 0, self._search()
        self._dives = Dives(run, self._dual, self.offer, np.random.default_rng([run.seed, number]))
        self.is_past_root = self._is_at_leaves = False

    @property
    def has_found_award(self) -> bool:
        return self._dives.has_found_award

    def step(self) -> None:
        until, evaluations = time.perf_counter() + SLICE_SECONDS, 0
        while time.perf_counter() < until and not self.part.over:
            next(self._work, None)
            evaluations += 1
        self.part.count(iterations=evaluations)

    def _search(self) -> Work:
        run, root = self.part, self._dual.root()
        for stages, haste in (ROUGH, HASTY_EVALUATIONS), (FINE, EVALUATIONS):
            for level, evaluations in stages:
                yield from self._dual.minimise(root, level, evaluations, run.cutoff)
                run.tighten(max(root.bound, run.value))
            yield from self._dives.dive(root.copy(), haste)
        self.is_past_root, dives, owed = True, self._dive_on(root), 0.0
        for _ in self._tree(root.copy()) if self._has_tree else dives:
            yield
            # The dives have a larger share while they find better awards.
            owed += 0 if self._is_at_leaves else DIVES_SHARE * self.freshness
            while owed >= 1:
                owed -= 1
                yield next(dives)

    def _dive_on(self, root: Node) -> Work:
        while True:
            yield from self._dives.around_the_best(root)

    def _tree(self, root: Node) -> Work:
        """Best first."""
        run, numbers, leaves, highest_leaf = self.part, count(1), list[Node](), -math.inf
        waiting = [(-root.bound, 0, root)]
        while waiting and -waiting[0][0] > run.cutoff:
            run.tighten(max(-waiting[0][0], highest_leaf, run.value))
            run.count(nodes=1)
            node = heapq.heappop(waiting)[2]
            level = np.clip((node.bound - run.cutoff) / (abs(node.bound) + 1) / 10, *NODE_LEVELS)
            yield from self._dual.minimise(node, *NODE_START, run.cutoff)
            yield from self._dual.minimise(node, level, NODE_EVALUATIONS, run.cutoff)
            if node.bound <= run.cutoff:
                continue
            if not (children := node.children()):
                yield from self._dual.minimise(node, *LEAF, run.cutoff)
                leaves.append(node)
                highest_leaf = max(highest_leaf, node.bound)
            if node.is_nearly_whole:
                yield from self._dives.dive(node.copy())
            for child in children:
                heapq.heappush(waiting, (-child.bound, next(numbers), child))
        yield from self._close(sorted(leaves, key=lambda leaf: leaf.bound))

    def _close(self, leaves: list[Node]) -> Work:
        run, self._is_at_leaves = self.part, True
        while leaves and (leaf := leaves.pop()).bound > run.cutoff:
            run.tighten(max(leaf.bound, run.value))
            search = ExactSearch(run, Box(*self._dual.structure.column_bounds(leaf.allowed)))
            while (bound := search.advance()) > run.cutoff:
                run.tighten(max([bound, run.value, *(other.bound for other in leaves[-1:])]))
                yield
        run.prove()
