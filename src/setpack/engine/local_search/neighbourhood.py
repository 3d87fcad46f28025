"""Large-neighbourhood search: free a few related winners, and solve for the bids that then fit by branch and bound."""

import numpy as np
from numpy.random import default_rng

from setpack.engine.lagrangian.root import RootRelaxation
from setpack.engine.lagrangian.search import LagrangianSubtree, fits, new_pseudocosts
from setpack.engine.local_search.moves import UNSOLD
from setpack.engine.local_search.neighbourhood_kernel import gather_neighbourhood
from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.search import Task
from setpack.engine.portfolio.turns import Activity, share_by_gap
from setpack.support.arrays import Longs, take_rows

FIRST_SIZE = 8
# Noise added to a reduced cost when bids are picked for the neighbourhood, as a share of the bid's weight.
NOISE = 0.3
# A neighbourhood is searched for this many slices, and one more after every so many that brought nothing.
SLICES = 2
FAILURES_PER_SLICE = 50
# Pairs of (largest gap, share of time). Reduced costs guide it, so it does best where the gap is small.
SHARES = ((0.08, 1.5), (0.2, 0.5), (0.6, 0.15))


class NeighbourhoodSearch(Activity):
    """The neighbourhood grows while its search finishes in time, and the time allowed grows while nothing is gained."""

    name = "neighbourhood search"

    def __init__(self, part: Part, root: RootRelaxation) -> None:
        super().__init__(part)
        self._root, self._random = root, default_rng(part.seed)
        self._value, self._size, self._failures, self._offered_at = 0, float(FIRST_SIZE), 0, 0.0

    @property
    def slots(self) -> int:
        return int(self._root.done)

    @property
    def share(self) -> float:
        return share_by_gap(SHARES, self.part) * max(0.1, self.freshness)

    def step(self) -> None:
        if self.part.value > self._value:
            self._adopt(self.part.winners)
        bids = self._neighbourhood()
        held = bids[self._wins[bids]]
        better, finished = self._best_among(bids, int(self.part.problem.weights[held].sum()))
        self._size = min(self._size * 1.04, len(self._wins)) if finished else max(2.0, self._size / 1.1)
        self._failures = 0 if better is not None else self._failures + 1
        if better is not None:
            self._set(held, wins=False)
            self._set(better, wins=True)
        # An offer is checked in full, which in a large auction takes longer than a step.
        if self._value > self.part.value and self.seconds >= self._offered_at + len(self._wins) * 1e-7:
            self._offered_at = self.seconds
            self.offer(np.flatnonzero(self._wins))

    def close(self) -> None:
        if self._value > self.part.value:
            self.offer(np.flatnonzero(self._wins))

    def _adopt(self, winners: Longs) -> None:
        problem = self._root.dual.problem
        self._value, self._wins = 0, np.zeros(problem.n_bids, np.bool_)
        self._owners = np.full(problem.n_items, UNSOLD, np.int64)
        self._marks = np.zeros(problem.n_items, np.bool_), np.zeros(problem.n_bids, np.bool_)
        self._lists = np.empty(problem.n_items, np.int64), np.empty(problem.n_bids, np.int64)
        self._set(winners, wins=True)

    def _set(self, bids: Longs, *, wins: bool) -> None:
        problem = self._root.dual.problem
        starts, items = take_rows(problem.bid_starts, problem.bid_items, bids)
        self._owners[items], self._wins[bids] = np.repeat(bids, np.diff(starts)) if wins else UNSOLD, wins
        self._value += int(problem.weights[bids].sum()) * (1 if wins else -1)

    def _neighbourhood(self) -> Longs:
        dual = self._root.dual
        problem, noise = dual.problem, NOISE * self._random.random(1024)
        lists = problem.bid_starts, problem.bid_items, *problem.by_item
        start, size = int(self._random.integers(problem.n_items)), int(self._size)
        count = gather_neighbourhood(
            *lists, problem.weights, dual.reduced_costs, noise, self._owners, start, size, *self._marks, *self._lists
        )
        return np.sort(self._lists[1][:count])

    def _best_among(self, bids: Longs, to_beat: int) -> tuple[Longs | None, bool]:
        """Better winners among these bids, if any were found, and whether the search for them finished."""
        dual, better = self._root.dual.restricted_to(bids), None
        if not len(bids) or not fits(dual.problem):
            return None, not len(bids)
        dual.improve()
        subtree = LagrangianSubtree(dual, new_pseudocosts(dual.problem))
        subtree.start(Task(bids[:0], np.arange(len(bids)), 1.0, dual.bound))
        for _ in range(SLICES + self._failures // FAILURES_PER_SLICE):
            winners = subtree.advance(to_beat).winners
            if winners is not None:
                better, to_beat = bids[winners], int(dual.problem.weights[winners].sum())
            if subtree.done or self.part.over:
                break
        return better, subtree.done
