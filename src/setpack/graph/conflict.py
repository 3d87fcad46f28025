"""The conflict graph: two bids are joined when they share an item."""

import time
from dataclasses import dataclass
from typing import Self

import numpy as np

from setpack.model.packing import Problem
from setpack.support.arrays import Longs, Words

# The graph takes a bit for every pair of bids: 128 MB at this size.
MAX_GRAPH_BIDS = 32_768
# The most bids that the graph rules and the bitset search take: 32 MB of graph.
MAX_SEARCH_BIDS = 16_384


@dataclass(frozen=True, eq=False)
class ConflictGraph:
    """Bit `k` of `rows[j]` is set when the distinct bids `j` and `k` conflict. It took `seconds` to build."""

    rows: Words
    seconds: float = 0.0

    @classmethod
    def of(cls, problem: Problem) -> Self:
        from setpack.graph.conflict_kernel import conflict_rows

        if problem.n_bids > MAX_GRAPH_BIDS:
            raise ValueError(f"a conflict graph holds {MAX_GRAPH_BIDS} bids at most, not {problem.n_bids}")
        started = time.perf_counter()
        rows = np.zeros((problem.n_bids, (problem.n_bids + 63) // 64), np.uint64)
        conflict_rows(*problem.by_item, rows)
        return cls(rows, time.perf_counter() - started)

    @property
    def n_bids(self) -> int:
        return len(self.rows)

    @property
    def degrees(self) -> Longs:
        return np.bitwise_count(self.rows).sum(axis=1, dtype=np.int64)

    @property
    def n_edges(self) -> int:
        return int(self.degrees.sum()) // 2

    @property
    def density(self) -> float:
        return 2 * self.n_edges / max(1, self.n_bids * (self.n_bids - 1))

    def neighbours(self, bid: int) -> Longs:
        return members_of(self.rows[bid])


def members_of(words: Words) -> Longs:
    return np.flatnonzero(np.unpackbits(words.view(np.uint8), bitorder="little"))


def set_of(members: Longs, n_words: int) -> Words:
    flags = np.zeros(64 * n_words, np.bool_)
    flags[members] = True
    return np.packbits(flags, bitorder="little").view(np.uint64)
