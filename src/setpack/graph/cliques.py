"""The maximal cliques of the conflict graph: sets of bids of which one wins at most."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from setpack.graph.conflict import ConflictGraph
from setpack.support.arrays import Ints, Longs, starts_of

DEFAULT_LIMIT = 200_000
# A clique of a dense graph holds hundreds of bids, so a count alone does not bound memory. This is 64 MB.
MAX_MEMBERS = 2**24
# One call of the kernel reads about this many words, a few milliseconds' worth, or fills a batch.
_SLICE_WORK = 2**22
_BATCH_MEMBERS = 2**18


@dataclass(frozen=True, eq=False)
class Cliques:
    """Clique `k` is the rising positions `members[starts[k]:starts[k + 1]]`. A bid with no rival is a clique."""

    starts: Longs
    members: Ints
    complete: bool
    seconds: float

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, clique: int) -> Ints:
        clique = range(len(self))[clique]
        return self.members[self.starts[clique] : self.starts[clique + 1]]


def maximal_cliques(
    graph: ConflictGraph, limit: int = DEFAULT_LIMIT, *, stop: Callable[[], bool] = lambda: False
) -> Cliques:
    """List `limit` cliques and `MAX_MEMBERS` members at most, giving up when `stop()` is true."""
    from setpack.graph.cliques_kernel import list_cliques, start_search

    started = time.perf_counter()
    sets, branched = start_search(graph.rows)
    batch_sizes, batch_members = np.empty((2, _BATCH_MEMBERS + graph.n_bids), np.int32)
    sizes, members = [batch_sizes[:0]], [batch_members[:0]]
    depth = 0 if graph.n_bids else -1
    n_cliques = n_members = 0
    # Only a clique beyond the caps shows that the list is incomplete.
    while depth >= 0 and n_cliques <= limit and n_members <= MAX_MEMBERS and not stop():
        room = batch_sizes[: min(limit + 1 - n_cliques, len(batch_sizes))]
        depth, found, filled = list_cliques(graph.rows, sets, branched, depth, _SLICE_WORK, room, batch_members)
        sizes.append(batch_sizes[:found].copy())
        members.append(batch_members[:filled].copy())
        n_cliques, n_members = n_cliques + found, n_members + filled
    starts = starts_of(np.concatenate(sizes)[:limit])
    starts = starts[starts <= MAX_MEMBERS]
    complete = depth < 0 and len(starts) - 1 == n_cliques
    return Cliques(starts, np.concatenate(members)[: starts[-1]], complete, time.perf_counter() - started)
