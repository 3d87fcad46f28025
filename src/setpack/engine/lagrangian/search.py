"""Lagrangian branch and bound as an activity."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from setpack.engine.lagrangian import tree as kernels
from setpack.engine.lagrangian.dual import PackingDual
from setpack.engine.lagrangian.multipliers import packing_lp
from setpack.engine.lagrangian.node import Iterates, Node
from setpack.engine.lagrangian.root import RootRelaxation
from setpack.engine.lagrangian.tree import (
    BASE,
    BEST,
    BIDS_AT,
    BOUND,
    CHOSEN,
    DEPTH,
    EARLIER_ESTIMATE,
    ITEMS_AT,
    MASS,
    N_BIDS,
    N_ITEMS,
    N_WINNERS,
    NODES,
    Tree,
)
from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.search import Fork, Search, Slice, Subtree, Task
from setpack.model.packing import Problem
from setpack.support.compiled.background import is_available
from setpack.support.compiled.simd import LANES

if TYPE_CHECKING:
    from setpack.engine.lagrangian.lane_subtree import LaneSubtree

# The most entries that a subtree's stacks may need, at 12 bytes each. A search seldom touches a tenth of them.
MAX_STACK = 2**25
SLICE_ENTRIES = 2**17
# The augmented Lagrangian's penalty, as a share of the root's bound per nonzero dual.
PENALTY = 0.35
# With this many extra boundings, a node that starts from the root's duals branches about as well as in a search.
SETTLINGS = 2
# A task that outlasts this many slices has enough open nodes to keep the lanes busy.
SLICES_BEFORE_LANES = 4
# Each lane may leave a node on the stack for each winner. This many entries a lane come to 64 MB in all.
MAX_LANE_ENTRIES = 2**20


def _most_frames(problem: Problem) -> int:
    return min(problem.n_bids, problem.n_items // int(np.diff(problem.bid_starts).min())) + 2


def _penalty(root: PackingDual) -> float:
    return PENALTY * root.bound / max(1, int(np.count_nonzero(root.lp.duals)))


class LagrangianSearch(Search):
    """It has work once the root relaxation is done, if its stacks fit in memory."""

    name = "priced search"

    def __init__(self, part: Part, root: RootRelaxation) -> None:
        super().__init__(part)
        self._root, self._fits = root, fits(part.problem)
        # All subtrees share the pseudocosts without a lock: a lost update is harmless.
        self._pseudocosts = new_pseudocosts(part.problem)

    @property
    def slots(self) -> int:
        return super().slots if self._fits and self._root.done else 0

    def new_subtree(self) -> Subtree:
        dual = self._root.dual
        return (WideningSubtree if fits_lanes(dual) else LagrangianSubtree)(dual, self._pseudocosts)


def fits(problem: Problem) -> bool:
    return _most_frames(problem) * (problem.n_bids + problem.n_items) <= MAX_STACK


def fits_lanes(root: PackingDual) -> bool:
    return bool(max(LANES, root.fractions.sum()) * (root.problem.n_bids + root.problem.n_items) <= MAX_LANE_ENTRIES)


def new_pseudocosts(problem: Problem) -> np.ndarray:
    pseudocosts = np.zeros((problem.n_bids + 1, 4))
    pseudocosts[-1] = np.array([0.3, 1, 0.1, 1]) * problem.weights.mean()
    return pseudocosts


class LagrangianSubtree:
    def __init__(self, root: PackingDual, pseudocosts: np.ndarray) -> None:
        problem = root.problem
        n_frames = _most_frames(problem)
        self._root = root
        self._work = max(1, SLICE_ENTRIES * problem.n_bids // len(problem.bid_items))
        self._tree = Tree(
            lp=packing_lp(problem),
            penalty=_penalty(root),
            state=np.zeros(5, np.int64),
            frames=np.zeros((n_frames, 6), np.int64),
            notes=np.zeros((n_frames, 4)),
            winners=np.empty(n_frames, np.int64),
            bids=np.empty(n_frames * problem.n_bids, np.uint32),
            fractions=np.empty(n_frames * problem.n_bids),
            items=np.empty(n_frames * problem.n_items, np.uint32),
            duals=np.empty(n_frames * problem.n_items),
            reduced_costs=np.empty(problem.n_bids),
            flags=np.zeros(problem.n_items, np.bool_),
            pseudocosts=pseudocosts,
        )

    @property
    def bound(self) -> float:
        return float(self._tree.notes[self._tree.state[BASE], BOUND])

    @property
    def done(self) -> bool:
        return bool(self._tree.state[DEPTH] < self._tree.state[BASE])

    def start(self, task: Task, iterates: Iterates | None = None) -> None:
        tree, problem, depth, size = self._tree, self._root.problem, len(task.chosen), len(task.candidates)
        tree.frames[:depth, CHOSEN] = task.chosen
        tree.frames[depth] = problem.weights[task.chosen].sum(), 0, 0, size, 0, problem.n_items
        tree.notes[depth] = task.bound, task.mass, 0, 0
        # Sorting the bids by size lets the processor predict where each loop over a bid's items ends.
        bids = task.candidates[np.argsort(np.diff(problem.bid_starts)[task.candidates], kind="stable")]
        fractions = self._root.fractions if iterates is None else iterates[: problem.n_bids]
        tree.bids[:size], tree.fractions[:size] = bids, fractions[bids]
        tree.items[: problem.n_items] = np.arange(problem.n_items)
        tree.duals[: problem.n_items] = self._root.lp.duals if iterates is None else iterates[problem.n_bids :]
        tree.state[DEPTH] = tree.state[BASE] = depth

    def advance(self, best: int) -> Slice:
        tree = self._tree
        tree.state[BEST], tree.state[NODES] = best, 0
        mass_done = kernels.advance(tree, self._work)
        winners = tree.winners[: tree.state[N_WINNERS]] if tree.state[BEST] > best else None
        return Slice(int(tree.state[NODES]), mass_done, winners)

    def split(self) -> Task | None:
        """Give away the base frame's down branch. The next frame becomes the base."""
        tree = self._tree
        base = tree.state[BASE]
        if tree.state[DEPTH] <= base:
            return None
        tree.state[BASE] += 1
        return self._task(base)

    def open_tasks(self) -> list[Task]:
        return [self._task(depth) for depth in range(self._tree.state[BASE], self._tree.state[DEPTH] + 1)]

    def open_nodes(self) -> list[Node]:
        tree, problem = self._tree, self._root.problem
        nodes = []
        for task, frame in zip(self.open_tasks(), tree.frames[tree.state[BASE] :], strict=False):
            iterates, items = np.zeros(problem.n_bids + problem.n_items), frame[ITEMS_AT] + np.arange(frame[N_ITEMS])
            iterates[task.candidates] = tree.fractions[frame[BIDS_AT] :][: frame[N_BIDS]]
            iterates[problem.n_bids + tree.items[items]] = tree.duals[items]
            nodes.append(Node(task, iterates))
        return nodes

    def fork(self, task: Task, best: int) -> Fork | None:
        """The fork's `hardness` is the node's LP gap, in hundredths of the mean weight."""
        tree, depth = self._tree, len(task.chosen)
        self.start(task)
        tree.state[BEST] = best
        kernels.settle(tree, SETTLINGS)
        kernels.advance(tree, 1)
        if self.done:
            return None
        gap = max(0.0, tree.notes[depth, EARLIER_ESTIMATE] - best)
        return Fork(np.array([tree.frames[depth, CHOSEN]]), 1 + 100 * gap / self._root.problem.weights.mean())

    def _task(self, depth: int) -> Task:
        frames, notes = self._tree.frames, self._tree.notes
        candidates = self._tree.bids[frames[depth, BIDS_AT] :][: frames[depth, N_BIDS]].astype(np.int64)
        return Task(frames[:depth, CHOSEN].copy(), candidates, notes[depth, MASS], notes[depth, BOUND])


class WideningSubtree:
    """Searches a task one node at a time, and then in lanes if it lasts. The lanes hand back the nodes that tie."""

    def __init__(self, root: PackingDual, pseudocosts: np.ndarray) -> None:
        self._root, self._pseudocosts = root, pseudocosts
        self._single = LagrangianSubtree(root, pseudocosts)
        self._reset()

    def _reset(self) -> None:
        self._slices, self._tied = 0, list[Node]()
        self._trees: list[LagrangianSubtree | LaneSubtree] = [self._single]  # the last one is at work

    @cached_property
    def _lanes(self) -> "LaneSubtree":
        from setpack.engine.lagrangian.lane_subtree import LaneSubtree

        return LaneSubtree(self._root, _penalty(self._root), self._pseudocosts)

    @property
    def bound(self) -> float:
        return max([tree.bound for tree in self._trees] + [node.task.bound for node in self._tied])

    @property
    def done(self) -> bool:
        return not self._tied and all(tree.done for tree in self._trees)

    def start(self, task: Task) -> None:
        self._reset()
        self._single.start(task)

    def advance(self, best: int) -> Slice:
        is_due = self._trees[0] is self._single and self._slices >= SLICES_BEFORE_LANES
        if is_due and is_available("setpack.engine.lagrangian.lane_subtree"):
            self._trees = [self._lanes]
            self._lanes.start(self._single.open_nodes())
        self._slices += 1
        if self._tied and len(self._trees) == 1:
            self._trees.append(self._single)
            self._single.start(*self._tied.pop())
        outcome = (tree := self._trees[-1]).advance(best)
        if tree is not self._single:
            self._tied = self._lanes.give_up_ties(best)
        elif tree.done and len(self._trees) > 1:
            self._trees.pop()
        return outcome

    def split(self) -> Task | None:
        return self._trees[0].split() or self._trees[-1].split()

    def open_tasks(self) -> list[Task]:
        return [task for tree in self._trees for task in tree.open_tasks()] + [node.task for node in self._tied]

    def fork(self, task: Task, best: int) -> Fork | None:
        self._reset()
        return self._single.fork(task, best)
