"""One thread's part of a Lagrangian search whose objective can change. A weight of 0 excludes a bid."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from setpack.engine.greedy import take_in_order
from setpack.engine.lagrangian import lane_tree
from setpack.engine.lagrangian.dual import PackingDual
from setpack.engine.lagrangian.lane_subtree import TIE, LaneSubtree
from setpack.engine.lagrangian.lane_sweeps import WON
from setpack.engine.lagrangian.node import Iterates, Node
from setpack.engine.lagrangian.search import LagrangianSubtree, fits_lanes
from setpack.engine.lagrangian.tree import BIDS_AT, BOUND, CHOSEN, DEPTH, N_BIDS, VALUE
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Floats, Ints, Longs
from setpack.support.compiled.jit import kernel

# A bid swept in all lanes counts as this much work.
LANE_WORK = 2.5
# Lanes multiply a tied node until their slice ends, so after a tie slices grow again from this work.
WORK_AFTER_TIE = 5000
# With fewer nodes than this on the stack, the lanes are about to need them.
FEWEST_TO_HALVE = 8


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
            self._tied = self._main.give_up_ties(best)
            self._most_work = WORK_AFTER_TIE if self._tied else 2 * work
        return found


class _Single(LagrangianSubtree):
    def begin(self, root: Root, nodes: list[Node]) -> None:
        self._root, problem, [(task, iterates)] = root.dual, root.dual.problem, nodes
        self._tree = tree = self._tree._replace(penalty=root.penalty)
        tree.lp.weights[:] = problem.weights
        self.start(task, iterates)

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
        self.start(nodes)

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
