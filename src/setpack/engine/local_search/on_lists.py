"""Annealing on the bid–item lists, for auctions too large or too sparse for the conflict graph."""

import math
import time
from collections.abc import Iterator
from itertools import count

import numpy as np

from setpack.engine.lagrangian.root import RootRelaxation
from setpack.engine.local_search.annealing import Annealing, Schedule
from setpack.engine.local_search.walkers import ListWalker
from setpack.engine.portfolio.parts import Part
from setpack.support.arrays import Longs

SCHEDULE = Schedule(0.18, 0.06, 0.0, 1)
FIRST_ROUND_SWEEPS = 32
GROWTH = 4
TRIES_PER_SLICE = 2**18
# It works on a core problem: this many bids per item, those of best reduced cost, and the incumbent's.
BIDS_PER_ITEM = 4


class ListAnnealing(Annealing):
    """It waits for the duals. Unless the sweeps are limited, its last round is fitted to the time that is left."""

    def __init__(self, part: Part, root: RootRelaxation, seed: int, most_sweeps: float = math.inf) -> None:
        super().__init__(part, seed, most_sweeps)
        self._root = root

    @property
    def slots(self) -> int:
        return super().slots if self._root.done else 0

    def _rounds(self) -> Iterator[int]:
        problem, length, started = self.part.problem, float(FIRST_ROUND_SWEEPS), time.perf_counter()
        promising = np.argsort(-self._root.dual.reduced_costs)[: BIDS_PER_ITEM * problem.n_items]
        for number in count():
            core = np.union1d(promising, self.part.winners)
            walker = ListWalker(
                problem.restricted_to(core), np.searchsorted(core, self.part.winners), self._seed + number
            )
            left = self._most_sweeps - self.sweeps
            if left == math.inf and self.sweeps:
                left = self.sweeps * self.part.remaining / (time.perf_counter() - started)
            is_last = left < (1 + GROWTH) * length
            yield from self._round(walker, core, left if is_last else length, is_last)
            length *= GROWTH

    def _round(self, walker: ListWalker, core: Longs, length: float, is_last: bool) -> Iterator[int]:
        started, seconds = time.perf_counter(), 0.97 * self.part.remaining
        by_clock = is_last and self._most_sweeps == math.inf
        done, progress, offered_at = 0, 0.0, 0.0
        while progress < 1:
            sweeps = max(1, int(min(TRIES_PER_SLICE / len(core), math.inf if by_clock else length - done)))
            heat, done = SCHEDULE.heat(progress), done + sweeps
            walker.walk(sweeps * len(core), heat, heat, SCHEDULE.most_evicted)
            progress = (time.perf_counter() - started) / max(seconds, 1e-9) if by_clock else done / max(1, length)
            # Offers are rationed: listing the winners of a large auction takes longer than a slice.
            if progress >= min(1, offered_at + 0.02) and walker.value > self.part.value:
                offered_at = progress
                self.offer(core[walker.winners()])
            yield sweeps
