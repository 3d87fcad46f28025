"""Simulated annealing in rounds of growing length, as an activity."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from setpack.engine.local_search.walkers import GraphWalker
from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.turns import Activity
from setpack.graph.conflict import MAX_SEARCH_BIDS, ConflictGraph
from setpack.model.packing import Problem

FIRST_ROUND_SWEEPS = 64
# Beyond this, several rounds find more than one long one.
LONGEST_ROUND_SWEEPS = 2**15
GROWTH = 1.3


class Schedule(NamedTuple):
    """A piecewise linear cooling schedule: the relative temperature at the start, at 80% and at the end of a round."""

    hot: float
    cool: float
    cold: float
    most_evicted: int

    def heat(self, progress: float) -> float:
        if progress < 0.8:
            return self.hot + (self.cool - self.hot) * progress / 0.8
        return self.cold + (self.cool - self.cold) * (1 - progress) / 0.2


# The first two suit sparse and dense random graphs. Where bundles differ much in size, a large winner leaves only at a
# high temperature. Where weights are nearly equal, only a low one tells them apart.
SCHEDULES = (
    Schedule(0.22, 0.11, 0.03, 1),
    Schedule(0.27, 0.18, 0.1, 1),
    Schedule(0.7, 0.25, 0.03, 1),
    Schedule(0.16, 0.04, 0.01, 1),
    Schedule(0.36, 0.15, 0.02, 2),
)


def suits_graph(problem: Problem) -> bool:
    """A move on the graph costs a pass over all bids, which pays where they are few or conflicts are many."""
    if problem.n_bids <= 4096:
        return True
    return problem.n_bids <= MAX_SEARCH_BIDS and 64 * problem.conflicts_estimate() > problem.n_bids**2


class Annealing(Activity):
    """A sweep tries as many moves as there are bids."""

    name = "local search"

    def __init__(self, part: Part, seed: int, most_sweeps: float) -> None:
        super().__init__(part)
        self.sweeps = 0
        self._seed, self._most_sweeps, self._steps = seed, most_sweeps, self._rounds()

    @property
    def slots(self) -> int:
        return int(self.sweeps < self._most_sweeps)

    @property
    def share_beside_search(self) -> float:
        """Its share of time beside an exact search with a share of 1: large while it keeps finding better."""
        return max(0.02, 0.5 * self.freshness**1.5)

    def step(self) -> None:
        sweeps = next(self._steps)
        self.sweeps += sweeps
        self.part.count(iterations=sweeps)

    def _rounds(self) -> Iterator[int]:
        """Anneal for ever, and yield the number of sweeps after every slice."""
        raise NotImplementedError


@dataclass
class _Record:
    """A schedule's moving average of results, and the work that it got from the evenly shared half."""

    schedule: Schedule
    score: float = 0.0
    work: int = 0


class GraphAnnealing(Annealing):
    """The best schedule lately gets half of the work, and all share the rest. Work is counted, so runs repeat."""

    def __init__(self, part: Part, graph: ConflictGraph, seed: int, most_sweeps: float = math.inf) -> None:
        super().__init__(part, seed, most_sweeps)
        self._graph = graph

    def _rounds(self) -> Iterator[int]:
        walker = GraphWalker(self.part.problem, self._graph, self._seed)
        records = [_Record(schedule) for schedule in SCHEDULES]
        length, lead = FIRST_ROUND_SWEEPS, 0  # how far the leaders' work is ahead of the shared work
        while True:
            leader = max(records, key=lambda record: record.score)
            record = leader if lead < 0 else min(records, key=lambda record: record.work)
            work = yield from self._round(walker, record.schedule, int(min(length, self._most_sweeps - self.sweeps)))
            record.score = (record.score + walker.value) / 2 if record.score else walker.value
            record.work += 0 if lead < 0 else work
            lead += work if lead < 0 else -work
            length = min(int(length * GROWTH), LONGEST_ROUND_SWEEPS)

    def _round(self, walker: GraphWalker, schedule: Schedule, length: int) -> Generator[int, None, int]:
        work = 0
        walker.forget_best()
        for start in range(0, length, walker.sweeps_per_slice):
            end = min(length, start + walker.sweeps_per_slice)
            work += walker.walk(
                end - start, schedule.heat(start / length), schedule.heat(end / length), schedule.most_evicted
            )
            if walker.value > self.part.value:
                self.offer(walker.winners())
            yield end - start
        return work
