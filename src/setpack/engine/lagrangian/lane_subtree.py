"""The open nodes of a search in lanes, as tasks."""

import numpy as np

from setpack.engine.lagrangian import lane_tree as kernels
from setpack.engine.lagrangian.dual import PackingDual
from setpack.engine.lagrangian.lane_sweeps import OUT, WON, lane_lp
from setpack.engine.lagrangian.lane_tree import (
    BASE,
    BEST,
    BOUND,
    BUSY,
    MASS,
    N_NOTES,
    N_WINNERS,
    NODES,
    TOP,
    VALUE,
    LaneTree,
)
from setpack.engine.lagrangian.node import Iterates, Node
from setpack.engine.portfolio.search import Slice, Task
from setpack.support.arrays import Flags, Floats
from setpack.support.compiled.simd import LANES

SLICE_ENTRIES = 2**17
# Lanes cannot prune a node whose bound is within this share of the cutoff, as their duals are in single precision.
TIE = 1e-6


class LaneSubtree:
    """A `Subtree` that starts from several tasks, and has no `fork`."""

    def __init__(self, root: PackingDual, penalty: float, pseudocosts: Floats) -> None:
        problem, self._root = root.problem, root
        self._work = max(1, SLICE_ENTRIES * problem.n_bids // len(problem.bid_items))
        self._tree = LaneTree(
            lp=lane_lp(problem, penalty),
            item_starts=problem.by_item[0],
            item_bids=problem.by_item[1].view(np.uint32),
            state=np.zeros(6, np.int64),
            notes=np.zeros((LANES, N_NOTES)),
            stacked_notes=np.empty((0, N_NOTES)),
            stack=np.empty((0, problem.n_bids + problem.n_items), np.float32),
            winners=np.empty(problem.n_bids, np.int64),
            pseudocosts=pseudocosts,
        )

    @property
    def bound(self) -> float:
        in_lanes = self._tree.notes[self._busy_lanes(), BOUND]
        return float(np.append(self._stacked_notes[:, BOUND], in_lanes).max(initial=0))

    @property
    def done(self) -> bool:
        state = self._tree.state
        return bool(state[BUSY] == 0 and state[BASE] == state[TOP])

    def start(self, nodes: list[Node]) -> None:
        """The last node is searched first."""
        self._tree.state[:] = 0
        self._make_room(len(nodes))
        tree, root = self._tree, self._root
        for (task, iterates), row, notes in zip(nodes, tree.stack, tree.stacked_notes, strict=False):
            start = np.append(root.fractions, root.lp.duals) if iterates is None else iterates
            row[: root.problem.n_bids], row[root.problem.n_bids :], notes[:] = OUT, start[root.problem.n_bids :], 0
            row[task.chosen], row[task.candidates] = WON, start[task.candidates]
            notes[[VALUE, BOUND, MASS]] = root.problem.weights[task.chosen].sum(), task.bound, task.mass
        tree.state[TOP] = len(nodes)

    def advance(self, best: int) -> Slice:
        self._make_room(2 * LANES)
        tree = self._tree
        tree.state[BEST], tree.state[NODES] = best, 0
        mass_done = kernels.advance(tree, self._work)
        winners = tree.winners[: tree.state[N_WINNERS]] if tree.state[BEST] > best else None
        return Slice(int(tree.state[NODES]), mass_done, winners)

    def split(self) -> Task | None:
        """Give away the oldest node, unless the lanes are about to need it."""
        tree, base = self._tree, self._tree.state[BASE]
        if tree.state[TOP] - base <= LANES:
            return None
        tree.state[BASE] += 1
        return self._task(tree.stack[base], tree.stacked_notes[base])

    def open_tasks(self) -> list[Task]:
        tree = self._tree
        stacked = [self._task(tree.stack[at], tree.stacked_notes[at]) for at in range(*tree.state[[BASE, TOP]])]
        return stacked + [self._task(tree.lp.iterates[:, lane], tree.notes[lane]) for lane in self._busy_lanes()]

    def give_up_ties(self, best: int) -> list[Node]:
        """If a lane's bound ties with `best`, take out all the nodes whose bounds do."""
        tree, bounds, high = self._tree, self._tree.notes[:, BOUND].tolist(), best * (1 + TIE)
        if not (lanes := [lane for lane in self._busy_lanes() if best < bounds[lane] <= high]):
            return []
        tree.state[BUSY] -= sum(1 << lane for lane in lanes)
        stacked = self._unstack(self._stacked_notes[:, BOUND] <= high)
        return stacked + self._nodes(tree.lp.iterates.T[lanes], tree.notes[lanes])

    @property
    def _stacked_notes(self) -> Floats:
        return self._tree.stacked_notes[self._tree.state[BASE] : self._tree.state[TOP]]

    def _unstack(self, which: Flags) -> list[Node]:
        notes, stack = self._stacked_notes, self._tree.stack[self._tree.state[BASE] :][: len(which)]
        nodes, kept = self._nodes(stack[which], notes[which]), len(which) - which.sum()
        stack[:kept], notes[:kept] = stack[~which], notes[~which]
        self._tree.state[TOP] -= len(nodes)
        return nodes

    def _nodes(self, iterates: Iterates, notes: Floats) -> list[Node]:
        return [Node(self._task(*pair), pair[0]) for pair in zip(iterates, notes, strict=True)]

    def _busy_lanes(self) -> list[int]:
        busy = int(self._tree.state[BUSY])
        return [lane for lane in range(LANES) if busy >> lane & 1]

    def _task(self, iterates: Iterates, notes: Floats) -> Task:
        fractions = iterates[: self._root.problem.n_bids]
        return Task(np.flatnonzero(fractions == WON), np.flatnonzero(fractions >= 0), notes[MASS], notes[BOUND])

    def _make_room(self, n_nodes: int) -> None:
        tree = self._tree
        base, top = tree.state[[BASE, TOP]]
        if top + n_nodes > len(tree.stack):
            size = 2 * (top - base + n_nodes)
            stack, notes = np.empty((size, tree.stack.shape[1]), np.float32), np.empty((size, N_NOTES))
            stack[: top - base], notes[: top - base] = tree.stack[base:top], tree.stacked_notes[base:top]
            tree.state[[BASE, TOP]] = 0, top - base
            self._tree = tree._replace(stack=stack, stacked_notes=notes)
