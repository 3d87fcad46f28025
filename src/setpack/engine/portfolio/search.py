"""A branch-and-bound search that any number of threads can advance."""

import math
import threading
from typing import NamedTuple, Protocol

import numpy as np

from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.turns import Activity
from setpack.engine.run import Run
from setpack.support.arrays import Longs

LONGEST_SLICE_SECONDS = 10


class Task(NamedTuple):
    """An open node: the bids fixed to 1, the free bids, its estimated share (`mass`) of the tree, and its bound."""

    chosen: Longs
    candidates: Longs
    mass: float
    bound: float

    @classmethod
    def whole(cls, part: Run) -> "Task":
        return cls(np.empty(0, np.int64), np.arange(part.problem.n_bids), 1.0, part.bound)


class Fork(NamedTuple):
    """The first bids that a search would branch on, in order, and a measure that grows with the size of its tree."""

    bids: Longs
    hardness: float


class Slice(NamedTuple):
    nodes: int
    mass_done: float
    winners: Longs | None


class Subtree(Protocol):
    """A depth-first search of one task after another."""

    @property
    def bound(self) -> float:
        """A bound on the task's unsearched allocations that beat the incumbent."""

    @property
    def done(self) -> bool: ...

    def start(self, task: Task) -> None: ...

    def advance(self, best: int) -> Slice:
        """Search for a slice of time, for allocations heavier than `best`."""

    def split(self) -> Task | None:
        """Give away the open branch nearest the root."""

    def open_tasks(self) -> list[Task]:
        """All that is left to search, nearest the root first."""

    def fork(self, task: Task, best: int) -> Fork | None:
        """Start the task, and bound its first node alone. None means that no further bid can lead above `best`."""


class Search(Activity):
    """Keeps more subtrees open than there are threads, so that no thread waits for work."""

    def __init__(self, part: Part) -> None:
        super().__init__(part)
        self.mass_done = 0.0
        self.earlier_seconds = 0.0  # before a checkpoint
        self._changed = threading.Condition()
        self._waiting = [Task.whole(part)]  # the highest bound last
        self._paused: list[Subtree] = []
        self._spare: list[Subtree] = []
        self._bounds: dict[Subtree, float] = {}
        self._held, self._bounds_the_part, self._most_open = False, True, 2 * part.threads - 1

    def new_subtree(self) -> Subtree:
        raise NotImplementedError

    @property
    def slots(self) -> int:
        return len(self._bounds) + len(self._waiting)

    @property
    def seconds_needed(self) -> float:
        """The time left on one thread, extrapolated from the share of the tree done. It is often ten times out."""
        if self.mass_done == 0:
            return math.inf
        # Where the first branches are the small ones, the mass done runs far ahead of the work done.
        return (self.earlier_seconds + self.seconds) * max(0.5, 1 / self.mass_done - 1)

    def confine_to(self, tasks: list[Task], *, only_a_piece: bool = False) -> None:
        """Before the first step, replace the root by these nodes. If they are `only_a_piece`, they bound nothing."""
        self._bounds_the_part = not only_a_piece
        self._waiting = sorted(tasks, key=lambda task: task.bound)
        self.mass_done = max(0.0, 1 - sum(task.mass for task in tasks))
        self._tighten()

    def open_tasks(self) -> list[Task] | None:
        """What is left to search. None if a thread does not come back from its slice."""
        with self._changed:
            self._held = True
            try:
                if not self._changed.wait_for(lambda: len(self._paused) == len(self._bounds), LONGEST_SLICE_SECONDS):
                    return None
                return self._waiting + [task for subtree in self._paused for task in subtree.open_tasks()]
            finally:
                self._held = False
                self._changed.notify_all()

    def step(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._held)
            if self._waiting and (not self._paused or len(self._bounds) < self._most_open):
                self._open(self._waiting.pop())
            if not self._paused:
                return
            subtree = self._paused.pop(0)
        nodes, mass_done, winners = subtree.advance(self.part.value)
        self.part.count(nodes=nodes)
        if winners is not None:
            self.offer(winners)
        with self._changed:
            self.mass_done += mass_done
            while self.slots < self._most_open and (task := subtree.split()):
                self._open(task)
            if subtree.done:
                del self._bounds[subtree]
                self._spare.append(subtree)
            else:
                self._bounds[subtree] = subtree.bound
                self._paused.append(subtree)
            self._tighten()
            self._changed.notify_all()

    def close(self) -> None:
        if not self.part.proved and self.mass_done:
            shares = self.part.details.setdefault("share_of_tree_done", {})
            shares[self.name] = min(self.mass_done, 0.99)

    def _tighten(self) -> None:
        if self._bounds_the_part:
            waiting = [task.bound for task in self._waiting[-1:]]
            self.part.tighten(max([self.part.value, *self._bounds.values(), *waiting]))

    def _open(self, task: Task) -> None:
        subtree = self._spare.pop() if self._spare else self.new_subtree()
        subtree.start(task)
        self._bounds[subtree] = task.bound
        self._paused.append(subtree)
