"""Separation of clique inequalities."""

from collections.abc import Iterator
from heapq import merge

import numpy as np

from setpack.graph.cliques import Cliques
from setpack.graph.conflict import ConflictGraph
from setpack.support.arrays import Floats, Ints, Longs, Words
from setpack.support.compiled.bits import has, lowest_bit
from setpack.support.compiled.jit import inlined, kernel

VIOLATED_ABOVE = 1 + 1e-4
# Even `all` stops here in one round: a dense graph has more violated cliques than an LP can hold.
MAX_ROUND_MEMBERS = 100_000


def violated_cliques(graph: ConflictGraph, listed: Cliques, fractions: Floats, most: int | None) -> Iterator[Ints]:
    """The `most` violated ones, worst first, from the list and, where that is incomplete, from a greedy search."""
    sources = [listed] if listed.complete else [listed, _grown_cliques(graph, fractions)]
    seen: set[bytes] = set()
    n_members = 0
    for _, clique in merge(*(_by_violation(source, fractions) for source in sources), key=lambda pair: -pair[0]):
        if len(seen) == most or n_members >= MAX_ROUND_MEMBERS:
            return
        if clique.tobytes() not in seen:
            seen.add(clique.tobytes())
            n_members += len(clique)
            yield clique


def _by_violation(cliques: Cliques, fractions: Floats) -> Iterator[tuple[float, Ints]]:
    totals = _totals(cliques.starts, cliques.members, fractions)
    violated = np.flatnonzero(totals > VIOLATED_ABOVE)
    return ((totals[clique], cliques[clique]) for clique in violated[np.argsort(-totals[violated], kind="stable")])


def _grown_cliques(graph: ConflictGraph, fractions: Floats) -> Cliques:
    support = np.flatnonzero(fractions > 1e-6)
    support = support[np.argsort(-fractions[support], kind="stable")]
    starts, members = _grow_from_each(graph.rows, support, fractions)
    for first, last in zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True):
        members[first:last].sort()
    return Cliques(starts, members, complete=False, seconds=0.0)


@kernel("(int64[::1], int32[::1], float64[::1])")
def _totals(starts: Longs, members: Ints, fractions: Floats) -> Floats:
    totals = np.empty(len(starts) - 1)
    for clique in range(len(totals)):
        total = 0.0
        for entry in range(starts[clique], starts[clique + 1]):
            total += fractions[members[entry]]
        totals[clique] = total
    return totals


@inlined
def _join(rows: Words, bid: int, joinable: Words, members: Ints, filled: int) -> int:
    """`joinable` stays the set of bids that conflict with every member."""
    for word in range(len(joinable)):
        joinable[word] &= rows[bid, word]
    members[filled] = bid
    return filled + 1


@kernel("(uint64[:, ::1], int64[::1], float64[::1])")
def _grow_from_each(rows: Words, support: Longs, fractions: Floats) -> tuple[Longs, Ints]:
    """Grow a clique from each bid of `support` through the others in order. Keep it, made maximal, if violated."""
    starts, found = np.zeros(len(support) + 1, np.int64), 0
    members = np.empty(4 * MAX_ROUND_MEMBERS + len(rows), np.int32)
    joinable = np.empty(rows.shape[1], np.uint64)
    for seed in support:
        if fractions[seed] > 1 - 1e-6 or starts[found] + len(rows) > len(members):
            continue
        joinable.fill(~np.uint64(0))
        filled, total = _join(rows, seed, joinable, members, starts[found]), fractions[seed]
        for bid in support:
            if has(joinable, bid):
                filled, total = _join(rows, bid, joinable, members, filled), total + fractions[bid]
        if total > VIOLATED_ABOVE:
            for word in range(len(joinable)):
                while joinable[word]:
                    filled = _join(rows, 64 * word + lowest_bit(joinable[word]), joinable, members, filled)
            found += 1
            starts[found] = filled
    return starts[: found + 1], members[: starts[found]]
