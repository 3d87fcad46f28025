"""Awards from dives, which take the likeliest modes a few at a time and let the multipliers follow."""

import math
from collections.abc import Callable

import numpy as np

from setpack.engine.decomposition.allotment import Allotment
from setpack.engine.decomposition.dual import Dual, Work
from setpack.engine.decomposition.node import SURE, Node
from setpack.engine.run import ProgramRun
from setpack.support.arrays import Longs

# Levels of smoothing, with their numbers of evaluations: at each step, and once every mode is fixed.
LEVEL, EVALUATIONS, SETTLING = 3e-3, 12, [(1e-3, 20), (1e-4, 30)]
# Each step decides this share of the winners that are in doubt. With fewer than the second number, the end is near.
DECIDED_SHARE, NEAR_THE_END = 0.15, 1.5
HOPELESS = 0.005  # a bidder's share of winning
# A dive from the best award frees this many of its winners, and tries this share of the hopeless bidders.
FEWEST_FREED, MOST_FREED, OUTSIDERS = 2, 6, 0.1
NOISE = 0.5
# An award is expected to fall short of its modes' bound by this share of the least that any has.
EXPECTED_LOSS = 0.7


class Dives:
    def __init__(self, run: ProgramRun, dual: Dual, offer: Callable[[Longs], None], rng: np.random.Generator) -> None:
        self._run, self._dual, self._offer, self._rng, self._bidders = run, dual, offer, rng, dual.structure.bidders
        self._allotment, self._tried = Allotment(dual, rng), set[bytes]()
        self._best: Node | None = None
        self._best_value, self._least_loss = -math.inf, math.inf

    @property
    def _cutoff(self) -> float:
        return self._run.cutoff + (EXPECTED_LOSS * self._least_loss if self._best else 0)

    @property
    def has_found_award(self) -> bool:
        return self._best is not None

    def around_the_best(self, root: Node) -> Work:
        """It keeps some winners of the best award so far, and bars the mode of one of the others."""
        node, bidders = root.copy(), self._bidders
        if self._best is not None:
            modes = self._rng.permutation(np.flatnonzero(self._best.allowed))
            is_tried = (root.totals > HOPELESS) | (self._rng.random(len(root.may_lose)) < OUTSIDERS)
            node.allowed &= (is_tried | ~root.may_lose | ~self._best.may_lose)[bidders]
            freed, kept = np.split(modes, [self._rng.integers(FEWEST_FREED, MOST_FREED, endpoint=True)])
            node.allowed[freed[:1]] = False
            for mode in kept.tolist():
                node.take(mode)
            node.point = self._best.point if len(kept) else root.point
        yield from self._dual.minimise(node, LEVEL, 2 * EVALUATIONS, self._cutoff)
        yield from self.dive(node, noise=NOISE)

    def dive(self, node: Node, evaluations: int = EVALUATIONS, noise: float = 0) -> Work:
        """Near the end, each step also tries taking no more."""
        bidders, is_taken = self._bidders, np.zeros(len(self._bidders), np.bool_)
        while node.bound > self._cutoff:
            totals = node.totals
            for mode in np.flatnonzero(node.allowed & ~is_taken & (node.shares > SURE)).tolist():
                is_taken[mode] = self._try_taking(node, mode)
            if (in_doubt := node.shares[node.allowed & ~is_taken].sum()) < NEAR_THE_END:
                node.allowed &= ~(node.may_lose & (totals < HOPELESS))[bidders]
                yield from self._settle(node.copy())
            undecided = np.flatnonzero(node.allowed & ~is_taken)
            if in_doubt < 1 - SURE or not len(undecided):
                return
            scores = (node.shares + totals[bidders])[undecided] * self._rng.uniform(1 - noise, 1, len(undecided))
            for mode in undecided[np.argsort(-scores)[: 1 + int(DECIDED_SHARE * in_doubt)]].tolist():
                is_taken[mode] = self._try_taking(node, mode)
            yield from self._dual.minimise(node, LEVEL, evaluations, self._cutoff)

    def _try_taking(self, node: Node, mode: int) -> bool:
        """It is barred instead if the rows that count winners have no room for it."""
        winners = ~node.may_lose
        winners[self._bidders[mode]] = True
        if node.allowed[mode] and self._dual.structure.allows(winners):
            node.take(mode)
        else:
            node.allowed[mode] = False
        return bool(node.allowed[mode])

    def _settle(self, node: Node) -> Work:
        """Allot the items to the bidders who must win, each in their likeliest mode."""
        node.allowed &= ~node.may_lose[self._bidders]
        for mode in np.flatnonzero(node.allowed)[np.argsort(-node.shares[node.allowed])].tolist():
            if node.allowed[mode]:
                node.take(mode)
        if (key := node.allowed.tobytes()) in self._tried:
            return
        self._tried.add(key)
        node.most_winners, node.fewest_winners = len(node.may_lose), 0
        for level, evaluations in SETTLING:
            yield from self._dual.minimise(node, level, evaluations, self._cutoff)
        if node.bound > self._cutoff:
            yield from self._allot(node)

    def _allot(self, node: Node) -> Work:
        program = self._run.problem
        counts = yield from self._allotment.counts(np.flatnonzero(node.allowed), node.point)
        if (value := program.value_of(values := program.completed(counts))) is not None:
            self._offer(values)
            self._least_loss = min(self._least_loss, max(node.bound - value, 0))
            if value > self._best_value:
                self._best, self._best_value = node, value
