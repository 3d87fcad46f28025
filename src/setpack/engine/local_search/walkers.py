"""The state of an annealing run, on the conflict graph or on the bid–item lists."""

from functools import cache

import numpy as np
from numpy.random import default_rng
from numpy.typing import NDArray

from setpack.engine.local_search import moves
from setpack.engine.local_search.moves import BEST, LIST_BLOCK, N_PASSED, NOISE_SIZE, UNSOLD, VALUE
from setpack.graph.conflict import ConflictGraph, members_of
from setpack.model.packing import Problem
from setpack.support.arrays import Longs, take_rows


@cache
def _noise() -> NDArray[np.float32]:
    """A shuffled table of log(u) for evenly spaced u in (0, 1), for the Metropolis test."""
    chances = (default_rng(0).permutation(NOISE_SIZE) + 0.5) / NOISE_SIZE
    return np.log(chances).astype(np.float32)


def _state(value: int, n_winners: int, seed: int) -> Longs:
    return np.array([value, n_winners, value, (seed * 0x9E3779B97F4A7C15 + 1) % 2**63, 0], np.int64)


class GraphWalker:
    """Keeps every move's gain up to date, and so tries sixteen moves with one instruction."""

    def __init__(self, problem: Problem, graph: ConflictGraph, seed: int) -> None:
        n_bids, n_words = graph.rows.shape
        # All the winners in a bid's way must add up within 32 bits.
        to_rough = min(2**20, 2**30 // n_bids) / int(problem.weights.max())
        rough = np.ceil(problem.weights * to_rough).astype(np.int32)
        gains = np.full(64 * n_words, -(2**30), np.int32)
        gains[:n_bids] = rough
        winners, best = np.zeros((2, n_words), np.uint64)
        state = _state(0, 0, seed)
        self._walk = moves.GraphWalk(
            state, problem.weights, _noise(), graph.rows, rough, gains, winners, best, to_rough
        )
        self.sweeps_per_slice = max(1, 2**19 // n_bids)

    def walk(self, n_sweeps: int, heat: float, last_heat: float, most_evicted: int) -> int:
        """Returns the work done, counted in sweeps without a move. A move costs about half of one."""
        self._walk.state[N_PASSED] = 0
        moves.walk_graph(self._walk, n_sweeps, heat, last_heat, most_evicted)
        return n_sweeps + int(self._walk.state[N_PASSED]) // 2

    def forget_best(self) -> None:
        self._walk.state[BEST] = 0

    @property
    def value(self) -> int:
        return int(self._walk.state[BEST])

    def winners(self) -> Longs:
        return members_of(self._walk.best_winners)


class ListWalker:
    """Needs memory only for the items. It keeps no best solution: with so many winners the value varies little."""

    def __init__(self, problem: Problem, start: Longs, seed: int) -> None:
        owners, owner_weights = np.full(problem.n_items, UNSOLD, np.int32), np.zeros(problem.n_items, np.int64)
        starts, items = take_rows(problem.bid_starts, problem.bid_items, start)
        owners[items] = np.repeat(start, np.diff(starts))
        owner_weights[items] = problem.weights[owners[items]]
        evicted = np.empty(np.diff(problem.bid_starts).max() + 1, np.int32)
        state = _state(int(problem.weights[start].sum()), len(start), seed)
        lists = problem.bid_starts, problem.bid_items
        self._walk = moves.ListWalk(state, problem.weights, _noise(), *lists, owners, owner_weights, evicted)

    def walk(self, tries: int, heat: float, last_heat: float, most_evicted: int) -> None:
        moves.walk_lists(self._walk, -(-tries // LIST_BLOCK), heat, last_heat, most_evicted)

    @property
    def value(self) -> int:
        return int(self._walk.state[VALUE])

    def winners(self) -> Longs:
        owners = self._walk.owners
        return np.flatnonzero(np.bincount(owners[owners != UNSOLD]))
