"""One thread's part of a Lagrangian search whose objective can change. A weight of 0 excludes a bid."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from setpack.engine.greedy import take_in_order
from setpack.engine.lagrangian import lane_tree
from setpack.engine.lagrangian.dual import PackingDual
from setpack.engine.lagrangian.lane_subtree import LaneSubtree
from setpack.engine.lagrangian.lane_sweeps import WON
from setpack.engine.lagrangian.search import LagrangianSubtree, fits_lanes
from setpack.engine.lagrangian.tree import BIDS_AT, BOUND, CHOSEN, DEPTH, N_BIDS, VALUE
from setpack.engine.portfolio.search import Task
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Flags, Floats, Ints, Longs
from setpack.support.compiled.jit import kernel

# Lanes cannot prune a node whose bound is within this share of the cutoff, as their duals are in single precision.
TIE = 1e-6
# A bid swept in all lanes counts as this much work.
LANE_WORK = 2.5
# Lanes multiply a tied node until their slice ends, so after a tie slices grow again from this work.
WORK_AFTER_TIE = 5000
# With fewer nodes than this on the stack, the lanes are about to need them.
FEWEST_TO_HALVE = 8

Iterates = NDArray[np.float32]


class Node(NamedTuple):
    """An open node, with the fractions and duals that a lane had come to, or else None for the root's."""

    task: Task
    iterates: Iterates | None = None


class Root(NamedTuple):
    """A variation's dual, and the penalty for the nodes below it."""

    dual: PackingDual
    penalty: float


class Reweighted:
    """It searches in lanes where they fit, and leaves to a single search in doubles the nodes that tie."""

    def __init__(self, dual: PackingDual, pseudocosts: Floats) -> None:
        self._dual, self._pseudocosts = dual, pseudocosts
        self._main = (_Lanes if fits_lanes(dual) else _Single)(dual, pseudocosts)

    @cached_property
    def _single(self) -> "_Single":
        return _Single(self._dual, self._pseudocosts)

    @property
    def done(self) -> bool:
        return self._main.done and not (self._tied or self._is_on_tie)

    def start(self, root: Root, nodes: list[Node]) -> None:
        self._root, self.weights = root, root.dual.problem.weights
        self._tied, self._is_on_tie, self._most_work = list[Node](), False, UNLIMITED
        self._main.begin(root, nodes)

    def reweigh(self, weights: Longs) -> None:
        """Of the open nodes, whose bounds are forgotten."""
        self.weights = weights
        self._main.reweigh(weights)

    def split(self) -> list[Node]:
        """Give away about half of what is left."""
        return self._main.halve()

    def slice(self, best: int, work: int, *, proves: bool) -> Longs | None:
        """An allocation that the search found, or else one rounded from where it paused.

        Unless it `proves`, it passes over what ties with `best`.
        """
        if not proves:
            return self._main.slice(int(best * (1 + TIE)), work)
        if self._tied or self._is_on_tie:
            if not self._is_on_tie:
                self._single.begin(self._root, [self._tied.pop()])
            found, self._is_on_tie = self._single.slice(best, work), not self._single.done
            return found
        found = self._main.slice(best, work := min(work, self._most_work))
        if isinstance(self._main, _Lanes):
            self._tied = self._main.give_up(best, best * (1 + TIE))
            self._most_work = WORK_AFTER_TIE if self._tied else 2 * work
        return found


class _Single(LagrangianSubtree):
    def begin(self, root: Root, nodes: list[Node]) -> None:
        self._root, problem, [(task, iterates)] = root.dual, root.dual.problem, nodes
        self._tree = tree = self._tree._replace(penalty=root.penalty)
        tree.lp.weights[:] = problem.weights
        self.start(task)
        if iterates is not None:
            size = len(task.candidates)
            tree.fractions[:size], tree.duals[: problem.n_items] = (
                iterates[tree.bids[:size]],
                iterates[problem.n_bids :],
            )

    def halve(self) -> list[Node]:
        return [Node(task)] if (task := self.split()) else []

    def reweigh(self, weights: Longs) -> None:
        tree, depth = self._tree, self._tree.state[DEPTH]
        tree.lp.weights[:], tree.notes[: depth + 1, BOUND] = weights, np.inf
        tree.frames[1 : depth + 1, VALUE] = np.cumsum(weights[tree.frames[:depth, CHOSEN]])

    def slice(self, best: int, work: int) -> Longs | None:
        self._work, tree, problem = work, self._tree, self._root.problem
        found = self.advance(best).winners
        if found is not None or self.done:
            return found
        depth = tree.state[DEPTH]
        live = tree.frames[depth, BIDS_AT] + np.arange(tree.frames[depth, N_BIDS])
        order = np.concatenate([tree.frames[:depth, CHOSEN], tree.bids[live[np.argsort(-tree.fractions[live])]]])
        return take_in_order(order, problem.weights, problem.bid_starts, problem.bid_items, problem.n_items)


class _Lanes(LaneSubtree):
    def __init__(self, dual: PackingDual, pseudocosts: Floats) -> None:
        super().__init__(dual, 1.0, pseudocosts)

    def begin(self, root: Root, nodes: list[Node]) -> None:
        self._root, self._tree = root.dual, self._tree._replace(lp=self._tree.lp._replace(penalty=root.penalty))
        self._tree.lp.weights[:] = root.dual.problem.weights
        self.start([node.task for node in nodes])
        for row, node in zip(self._tree.stack, nodes, strict=False):
            if node.iterates is not None:
                row[:] = node.iterates

    def halve(self) -> list[Node]:
        """Every other node on the stack, since no one node tells how much lies below it."""
        size = len(self._stacked_notes)
        return self._unstack(np.arange(size) % 2 == 0) if size >= FEWEST_TO_HALVE else []

    def reweigh(self, weights: Longs) -> None:
        tree = self._tree
        tree.lp.weights[:] = weights
        _revalue(tree.notes, tree.lp.iterates.T, weights)
        _revalue(self._stacked_notes, tree.stack, weights)

    def slice(self, best: int, work: int) -> Longs | None:
        self._work, problem = int(work / LANE_WORK), self._root.problem
        found, tree = self.advance(best).winners, self._tree
        if found is not None or not (busy := tree.state[lane_tree.BUSY]):
            return found
        return _best_rounding(tree.lp.iterates, busy, tree.lp.weights, problem.bid_starts, problem.bid_items)

    def give_up(self, low: float, high: float) -> list[Node]:
        """If a lane's bound lies above `low` and up to `high`, take out all such nodes."""
        tree, bounds = self._tree, self._tree.notes[:, lane_tree.BOUND].tolist()
        if not (lanes := [lane for lane in self._busy_lanes() if low < bounds[lane] <= high]):
            return []
        tree.state[lane_tree.BUSY] -= sum(1 << lane for lane in lanes)
        stacked = self._unstack(self._stacked_notes[:, lane_tree.BOUND] <= high)
        return stacked + self._nodes(tree.lp.iterates.T[lanes], tree.notes[lanes])

    @property
    def _stacked_notes(self) -> Floats:
        """The stack's base stays at 0 here."""
        return self._tree.stacked_notes[: self._tree.state[lane_tree.TOP]]

    def _unstack(self, which: Flags) -> list[Node]:
        notes, stack = self._stacked_notes, self._tree.stack[: len(which)]
        nodes, top = self._nodes(stack[which], notes[which]), len(which) - which.sum()
        stack[:top], notes[:top], self._tree.state[lane_tree.TOP] = stack[~which], notes[~which], top
        return nodes

    def _nodes(self, iterates: Iterates, notes: Floats) -> list[Node]:
        return [Node(self._task(*pair), pair[0]) for pair in zip(iterates, notes, strict=True)]


@kernel("(float64[:, ::1], float32[:, :], int64[::1])", allocates=False)
def _revalue(notes: Floats, nodes: Iterates, weights: Longs) -> None:
    for node in range(len(notes)):
        value = 0
        for bid in range(len(weights)):
            value += weights[bid] * (nodes[node, bid] == WON)
        notes[node, lane_tree.VALUE], notes[node, lane_tree.BOUND] = value, np.inf


@kernel("(float32[:, ::1], int64, float64[::1], int64[::1], int32[::1])")
def _best_rounding(nodes: Iterates, lanes: int, weights: Floats, bid_starts: Longs, bid_items: Ints) -> Longs:
    """The heaviest of the allocations that take, in each of these lanes, its winners and then its largest fractions."""
    waiting, taken, best = np.empty(len(weights), np.int64), np.empty(len(weights), np.int64), np.empty(0, np.int64)
    sold_in, most = np.full(len(nodes), -1), 0.0
    for lane in range(nodes.shape[1]):
        n_waiting, n_taken, total = 0, 0, 0.0
        for bid in range(len(weights) * (lanes >> lane & 1)):
            waiting[n_waiting] = bid
            n_waiting += ((nodes[bid, lane] >= 0) | (nodes[bid, lane] == WON)) & (weights[bid] > 0)
        for least in (0.6, 0.4, 0.2, 0.0, -1.0):
            kept = 0
            for index in range(n_waiting):
                waiting[kept] = bid = waiting[index]
                if abs(nodes[bid, lane]) <= least:
                    kept += 1
                    continue
                entry, end = bid_starts[bid], bid_starts[bid + 1]
                while entry < end and sold_in[bid_items[entry]] != lane:
                    entry += 1
                if entry == end:
                    for entry in range(bid_starts[bid], end):
                        sold_in[bid_items[entry]] = lane
                    taken[n_taken], n_taken, total = bid, n_taken + 1, total + weights[bid]
            n_waiting = kept
        if total > most:
            best, most = taken[:n_taken].copy(), total
    return best
