"""Large-neighbourhood search: fix most of an award, and solve the rest by branch and bound within a work limit."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import default_rng

from setpack.engine.general.parts import GeneralPart, Guide
from setpack.engine.linear.tree import MAX_ROWS, LinearTree
from setpack.engine.portfolio.turns import BaseActivity
from setpack.model.fixing import beside
from setpack.model.formulation import Formulation
from setpack.model.general import GeneralProblem
from setpack.model.presolve import elastic, tightened
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Flags, Longs, distinct, take_rows

# A subproblem's work limit at first, and how far that grows while nothing is found.
LEAST_WORK, MOST_WORK = 1_000_000, 60_000_000
CANDIDATES_PER_WINNER, PROMISING_PER_ITEM = 25, 6


@dataclass
class _Kind:
    """A way to choose neighbourhoods. Its `size` settles where about half of the trees end within their work."""

    size: float
    seconds: float = 1e-3
    successes: float = 1.0


class GeneralNeighbourhoods(BaseActivity[GeneralPart]):
    """Until there is an award, it works on the elastic problem, in which a row may fall short at a high cost."""

    name = "neighbourhood search"

    def __init__(self, part: GeneralPart, seed: int) -> None:
        super().__init__(part)
        self._rng, self._work = default_rng(seed), float(LEAST_WORK)
        self._by_reduced_cost, self._by_place = _Kind(30), _Kind(8)
        self._unfinished: Longs = np.empty(0, np.int64)
        self._elastic: GeneralProblem | None = None
        self._promising: tuple[Guide, Flags] | None = None
        self._last, self._last_at = self._by_place, 0.0

    @property
    def slots(self) -> int:
        return int(self.part.guide is not None)

    def step(self) -> None:
        part, guide = self.part, self.part.guide
        assert guide is not None
        if part.has_award:
            problem, winners = part.problem, part.winners
        else:
            problem = self._elastic = self._elastic or elastic(part.problem)
            winners = self._unfinished
        wins = np.zeros(problem.n_bids, np.bool_)
        wins[winners] = True
        kind = self._next_kind()
        if kind is self._by_reduced_cost:
            free = self._cheapest_to_flip(guide, wins, int(kind.size))
        else:
            free = self._nearby(problem, guide, wins, int(kind.size))
        free = free[wins[free] | (guide.bound + guide.reduced_costs[free] > part.value)]
        better, used = self._decide(problem, guide, wins, free, CANDIDATES_PER_WINNER * int(kind.size))
        kind.size = min(max(kind.size * (1.3 if used < 0.1 else 1.08 if used < 1 else 0.92), 3), problem.n_bids + 3)
        if better is None:
            self._work = min(self._work * 1.01, MOST_WORK)
            return
        kind.successes, self._work = kind.successes + 1, max(self._work * 0.8, LEAST_WORK)
        self._unfinished = better
        if problem is part.problem or part.problem.value_of(better) is not None:
            self.offer(better)

    def _next_kind(self) -> _Kind:
        """Each kind gets time by its successes."""
        self._last.seconds, self._last_at = self._last.seconds + self.seconds - self._last_at, self.seconds
        self._last = min(self._by_place, self._by_reduced_cost, key=lambda kind: kind.seconds / kind.successes)
        return self._last

    def _cheapest_to_flip(self, guide: Guide, wins: Flags, size: int) -> Longs:
        """A random sample of bids, biased to those whose flip costs least by reduced cost."""
        support = np.maximum(np.where(wins, guide.reduced_costs, -guide.reduced_costs), 0)
        size = min(size, len(wins) - 1)
        support += 0.3 * np.partition(support, size)[size] + 1e-9
        return np.argpartition(support * self._rng.exponential(size=len(wins)), size)[: size + 1]

    def _nearby(self, problem: GeneralProblem, guide: Guide, wins: Flags, size: int) -> Longs:
        """About `size` winners, found breadth first through bids of good reduced cost, and all bids on their items."""
        if self._promising is None or self._promising[0] is not guide:
            count = min(PROMISING_PER_ITEM * problem.n_items, problem.n_bids - 1)
            self._promising = guide, guide.reduced_costs >= -np.partition(-guide.reduced_costs, count)[count]
        links, stays, rng = self._promising[1] | wins, wins.copy(), self._rng
        short = np.flatnonzero(problem.loads(np.flatnonzero(wins)) < problem.row_lower)
        frontier = np.array([rng.choice(short) if len(short) and rng.random() < 0.5 else rng.integers(problem.n_rows)])
        reached, freed = np.zeros(problem.n_rows, np.bool_), np.empty(0, np.int64)
        while len(frontier) and len(freed) < size:
            reached[frontier] = True
            bids = take_rows(*problem.by_row, frontier)[1]
            new = rng.permutation(distinct(bids[stays[bids]]))
            freed = np.append(freed, new[: size - len(freed)])
            stays[freed] = False
            rows = distinct(take_rows(problem.bid_starts, problem.bid_rows, bids[links[bids]])[1])
            frontier = rng.permutation(rows[~reached[rows] & (rows < problem.n_items)])[: 2 * size]
        reached[take_rows(problem.bid_starts, problem.bid_rows, freed)[1]] = True
        reached[problem.n_items :] &= problem.row_lower[problem.n_items :] > 0
        bids = take_rows(*problem.by_row, np.flatnonzero(reached))[1]
        return distinct(np.append(freed, bids[~wins[bids]]))

    def _decide(
        self, problem: GeneralProblem, guide: Guide, wins: Flags, free: Longs, most_bids: int
    ) -> tuple[Longs | None, float]:
        """Solve for the `free` bids. Returns any better winners, and the share of the work limit that was used."""
        stays = wins.copy()
        stays[free] = False
        kept = np.flatnonzero(stays)
        settled = np.bincount(problem.owners[kept], minlength=problem.n_bidders) > 0
        if settled.sum() >= problem.max_winners:
            free = free[settled[problem.owners[free]]]
        rest = beside(problem, kept, free)
        touched = np.bincount(rest.bid_rows, minlength=rest.n_rows) > 0
        rest = tightened(replace(rest, row_lower=np.where(touched, rest.row_lower, -UNLIMITED)))
        promise = np.where(rest.eligible, np.where(wins[free], np.inf, guide.reduced_costs[free]), -np.inf)
        if len(free) > most_bids:
            promise[np.argpartition(-promise, most_bids)[most_bids:]] = -np.inf
        model = Formulation.of(replace(rest, eligible=promise > -np.inf), settled)
        if model.n_rows > MAX_ROWS // 4:
            return None, 1.0
        now = model.values(np.flatnonzero(wins[free] & (promise > -np.inf)))
        tree = LinearTree(model, int(model.gains @ now))
        found = tree.advance(int(self._work))
        return None if found is None else np.append(kept, free[found]), tree.work / self._work
