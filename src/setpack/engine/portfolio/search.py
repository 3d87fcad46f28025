"""A branch-and-bound search that any number of threads can advance."""

import math
import threading
from typing import NamedTuple, Protocol

import numpy as np

from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.turns import Activity
from setpack.support.arrays import Longs


class Task(NamedTuple):
    """The allocations that add some of `candidates` to `chosen`: a guessed `mass` of the whole tree, and a bound."""

    chosen: Longs
    candidates: Longs
    mass: float
    bound: float


class Slice(NamedTuple):
    nodes: int
    mass_done: float
    winners: Longs | None


class Subtree(Protocol):
    """A depth-first search of one task after another."""

    @property
    def bound(self) -> float:
        """What the task's unsearched allocations can weigh, if they beat the best."""

    @property
    def done(self) -> bool: ...

    def start(self, task: Task) -> None: ...

    def advance(self, best: int) -> Slice:
        """Search for a slice of time, for allocations heavier than `best`."""

    def split(self) -> Task | None:
        """Give away the open branch nearest the root."""


class Search(Activity):
    """Keeps more subtrees open than there are threads, so that no thread waits for work."""

    def __init__(self, part: Part) -> None:
        super().__init__(part)
        self.mass_done = 0.0
        self._lock = threading.Lock()
        self._paused: list[Subtree] = []
        self._spare: list[Subtree] = []
        self._bounds: dict[Subtree, float] = {}
        self._started = False

    def new_subtree(self) -> Subtree:
        raise NotImplementedError

    @property
    def slots(self) -> int:
        return len(self._bounds) if self._started else 1

    @property
    def seconds_needed(self) -> float:
        """A guess, often ten times out either way, of the time that the rest of the search takes on one thread."""
        if self.mass_done == 0:
            return math.inf
        # Where the first branches are the small ones, the mass done runs far ahead of the work done.
        return self.seconds * max(0.5, 1 / self.mass_done - 1)

    def step(self) -> None:
        if not self._started:
            self._open(Task(np.empty(0, np.int64), np.arange(self.part.problem.n_bids), 1.0, self.part.bound))
            self._started = True
        with self._lock:
            if not self._paused:
                return
            subtree = self._paused.pop(0)
        nodes, mass_done, winners = subtree.advance(self.part.value)
        self.part.count(nodes=nodes)
        if winners is not None:
            self.offer(winners)
        with self._lock:
            self.mass_done += mass_done
            while len(self._bounds) < 2 * self.part.threads - 1 and (task := subtree.split()):
                self._open(task)
            if subtree.done:
                del self._bounds[subtree]
                self._spare.append(subtree)
            else:
                self._bounds[subtree] = subtree.bound
                self._paused.append(subtree)
            self.part.tighten(max([self.part.value, *self._bounds.values()]))

    def close(self) -> None:
        if not self.part.proved and self.mass_done:
            shares = self.part.details.setdefault("share_of_tree_done", {})
            shares[self.name] = min(self.mass_done, 0.99)

    def _open(self, task: Task) -> None:
        subtree = self._spare.pop() if self._spare else self.new_subtree()
        subtree.start(task)
        self._bounds[subtree] = task.bound
        self._paused.append(subtree)
