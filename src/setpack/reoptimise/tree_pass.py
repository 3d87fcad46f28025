"""One pass over a tree, on any number of threads. Busy threads keep some nodes waiting for any that runs out."""

import threading
from collections.abc import Callable

from setpack.engine.lagrangian.node import Node
from setpack.engine.portfolio.search import Task
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.reweighted import Reweighted, Root
from setpack.reoptimise.side_by_side import side_by_side
from setpack.support.arrays import Longs

# Slices grow by a quarter up to this work, since threads get in each other's way between them.
MOST_WORK = 160_000


class TreePass:
    """It looks for allocations that beat a cutoff, in slices of some `work`.

    The listener hears of each slice, one at a time. It may change `work`, and the `goal` of weights and cutoff, and
    ends the pass by returning True. A pass that `proves` must keep its weights, and may only raise its cutoff.
    """

    def __init__(self, root: Root, task: Task, cutoff: int, work: int, *, proves: bool) -> None:
        self.goal, self.work = (root.dual.problem.weights, cutoff), work
        self._root, self._waiting, self._proves = root, [[Node(task)]], proves
        self._changed, self._n_threads, self._n_busy, self._is_called_off = threading.Condition(), 0, 0, False

    def run(
        self,
        budget: SolveBudget,
        spare: list[Reweighted],
        new: Callable[[], Reweighted],
        listener: Callable[[Longs | None], bool],
    ) -> bool:
        """Whether it came to the end. Each thread borrows a `spare` search, or else makes a `new` one."""

        def take_part(_: SolveBudget) -> None:
            try:
                search = spare.pop()
            except IndexError:
                search = new()
            try:
                self._search(search, listener)
            except BaseException:
                with self._changed:
                    self._is_called_off = True
                    self._changed.notify_all()
                raise
            spare.append(search)

        side_by_side(budget, take_part)
        return not self._is_called_off

    def _search(self, search: Reweighted, listener: Callable[[Longs | None], bool]) -> None:
        with self._changed:
            self._n_threads += 1
        while nodes := self._next_nodes():
            search.start(self._root, nodes)
            while not (search.done or self._is_called_off):
                weights, cutoff = self.goal
                if weights is not search.weights:
                    search.reweigh(weights)
                found = search.slice(cutoff, self.work, proves=self._proves)
                with self._changed:
                    self._is_called_off = self._is_called_off or listener(found)
                    self.work = min(MOST_WORK, self.work + self.work // 4)
                    if len(self._waiting) < self._n_threads - 1 and (nodes := search.split()):
                        self._waiting.append(nodes)
                        self._changed.notify()
            with self._changed:
                self._n_busy -= 1
                self._changed.notify_all()

    def _next_nodes(self) -> list[Node]:
        with self._changed:
            self._changed.wait_for(lambda: self._is_called_off or self._waiting or not self._n_busy)
            if self._is_called_off or not self._waiting:
                return []
            self._n_busy += 1
            return self._waiting.pop()
