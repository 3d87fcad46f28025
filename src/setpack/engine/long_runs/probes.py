"""Tree-size estimation by stratified sampling (Chen's heuristic sampling, 1992), an extension of Knuth's estimator.

A probe goes down the tree, and follows one random task of each stratum, weighted to stand for them all. Small tasks are
searched in full. The mean of the probes tends to the number of nodes in the tree.
"""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from setpack.engine.long_runs.forks import with_bid, without_bids
from setpack.engine.portfolio.search import Fork, Search, Task

# Tasks share a stratum if their numbers of candidates, and their hardness, are within these factors.
LIKE_SIZE, LIKE_HARDNESS = 1.1, 1.15
# Of a node with many branches, this share of them in a row are sampled as one.
LIKE_BRANCHES = 0.04
# A task counts as small if this many slices finish it.
SMALL_SLICES = 2


class _Sample(NamedTuple):
    task: Task
    fork: Fork
    stands_for: float


class Prober:
    """`sizes` has each finished probe's estimate of the number of nodes."""

    def __init__(self, search: Search, rng: Generator) -> None:
        self.search, self.sizes = search, list[float]()
        self._subtree, self._root, self._rng = search.new_subtree(), Task.whole(search.part), rng
        self._small_below = math.inf
        self._steps = self._probes()

    def step(self) -> None:
        next(self._steps)

    def probe_until(self, deadline: float) -> None:
        while time.perf_counter() < deadline and not self.search.part.over:
            self.step()

    def _probes(self) -> Iterator[None]:
        problem = self.search.part.problem
        while True:
            samples: dict[tuple[int, int], _Sample] = {}
            nodes = 1.0
            self._take_up(self._root, 1.0, samples)
            # Children have fewer candidates than their parent, so a stratum is nearly complete before it is expanded.
            while samples:
                task, fork, stands_for = samples.pop(max(samples))
                if small := fork.hardness < self._small_below and self._nodes_if_small(task):
                    nodes += stands_for * (small - 1)
                else:
                    self._small_below = min(self._small_below, 0.85 * fork.hardness)
                    bids = fork.bids[: max(1, int(LIKE_BRANCHES * len(fork.bids)))]
                    nodes += stands_for * len(bids)
                    drawn = int(self._rng.integers(len(bids)))
                    branch = with_bid(problem, without_bids(problem, task, bids[:drawn]), bids[drawn])
                    self._take_up(branch, stands_for * len(bids), samples)
                    self._take_up(without_bids(problem, task, bids), stands_for, samples)
                yield
            self.sizes.append(nodes)
            yield

    def _take_up(self, task: Task, stands_for: float, samples: dict[tuple[int, int], _Sample]) -> None:
        if (fork := self._subtree.fork(task, self.search.part.value)) is not None:
            stratum = int(math.log(len(task.candidates), LIKE_SIZE)), int(math.log(fork.hardness, LIKE_HARDNESS))
            earlier = samples.get(stratum)
            together = stands_for + (earlier.stands_for if earlier else 0)
            kept = earlier if earlier and self._rng.random() * together > stands_for else _Sample(task, fork, 0)
            samples[stratum] = kept._replace(stands_for=together)

    def _nodes_if_small(self, task: Task) -> int:
        self._subtree.start(task)
        nodes = 0
        for _ in range(SMALL_SLICES):
            done = self._subtree.advance(self.search.part.value)
            nodes += done.nodes
            if done.winners is not None:
                self.search.offer(done.winners)
            if self._subtree.done:
                return nodes
        return 0

    def seconds_per_node(self, seconds: float) -> float:
        """Processor time per node, measured by running the search itself for this long."""
        started, nodes = time.thread_time(), 0
        while time.thread_time() < started + seconds or not nodes:
            if self._subtree.done or not nodes:
                self._subtree.start(self._root)
            nodes += self._subtree.advance(self.search.part.value).nodes
        return (time.thread_time() - started) / nodes


def spread(sizes: list[float], rng: Generator) -> tuple[float, float]:
    """A 90% bootstrap interval for the mean size."""
    means = rng.choice(sizes, (400, len(sizes))).mean(axis=1)
    return float(np.quantile(means, 0.05)), float(np.quantile(means, 0.95))
