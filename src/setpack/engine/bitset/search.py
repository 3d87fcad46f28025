"""The bitset search as an activity."""

import math

import numpy as np

from setpack.engine.bitset import tree as kernels
from setpack.engine.bitset.tree import BEST, BIDS_AT, CHOSEN, DEPTH, N_WINNERS, N_WORDS, NODES, UNOPENED, VALUE, VIEW
from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.search import Fork, Search, Slice, Subtree, Task
from setpack.graph.conflict import ConflictGraph, members_of, set_of
from setpack.support.arrays import Longs, Words

FIRST_SLICE_WORK = 2**15
SLICE_WORK = 2**18


class BitsetSearch(Search):
    name = "bitset search"

    def __init__(self, part: Part, graph: ConflictGraph) -> None:
        super().__init__(part)
        self._rows = graph.rows

    def new_subtree(self) -> Subtree:
        return BitsetSubtree(self._rows, self.part.problem.weights)


class BitsetSubtree:
    bound = math.inf

    def __init__(self, rows: Words, weights: Longs) -> None:
        self._tree, self._weights, self._work = kernels.new_tree(rows, weights), weights, FIRST_SLICE_WORK

    @property
    def done(self) -> bool:
        return bool(self._tree.state[DEPTH] < 0)

    def start(self, task: Task) -> None:
        """The task's chosen bids become frames with no branch left."""
        tree, depth = self._tree, len(task.chosen)
        self.bound, tree.frames[:depth, CHOSEN] = task.bound, task.chosen
        tree.frames[: depth + 1, VIEW] = tree.branches[:depth] = tree.masses[:depth] = 0
        tree.frames[depth, VALUE] = self._weights[task.chosen].sum()
        tree.candidates[depth] = set_of(task.candidates, tree.candidates.shape[1])
        tree.masses[depth], tree.state[DEPTH], tree.state[UNOPENED] = task.mass, depth, True

    def advance(self, best: int) -> Slice:
        tree = self._tree
        tree.state[BEST], tree.state[NODES] = best, 0
        mass_done = kernels.advance(tree, self._work)
        self._work = min(self._work * 5 // 4, SLICE_WORK)
        winners = tree.winners[: tree.state[N_WINNERS]] if tree.state[BEST] > best else None
        return Slice(int(tree.state[NODES]), mass_done, winners)

    def split(self) -> Task | None:
        if self.done:
            return None
        tree = self._tree
        chosen, candidates = np.empty((2, len(self._weights)), np.int64)
        n_chosen, n_candidates = kernels.split(tree, chosen, candidates)
        mass = tree.masses[tree.state[DEPTH] + 1]
        return Task(chosen[:n_chosen], candidates[:n_candidates], mass, self.bound) if n_chosen else None

    def open_tasks(self) -> list[Task]:
        tree, tasks = self._tree, []
        for depth in range(tree.state[DEPTH] + 1):
            if (depth == tree.state[DEPTH] and tree.state[UNOPENED]) or len(self._bids(tree.branches, depth)):
                chosen = tree.frames[:depth, CHOSEN].copy()
                tasks.append(Task(chosen, self._bids(tree.candidates, depth), tree.masses[depth], self.bound))
        return tasks

    def fork(self, task: Task, best: int) -> Fork | None:
        """The fork's `hardness` is the node's number of branches."""
        tree, depth = self._tree, len(task.chosen)
        self.start(task)
        tree.state[BEST] = best
        kernels.advance(tree, 1)
        if tree.state[DEPTH] <= depth:
            return None
        bids = np.append(tree.frames[depth, CHOSEN], self._bids(tree.branches, depth)[::-1])
        return Fork(bids, len(bids))

    def _bids(self, sets: Words, depth: int) -> Longs:
        tree = self._tree
        view = tree.views[tree.frames[depth, VIEW]]
        return tree.view_bids[view[BIDS_AT] + members_of(sets[depth, : view[N_WORDS]])].astype(np.int64)
