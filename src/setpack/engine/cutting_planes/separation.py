"""Separation: clique cuts, and Chvátal-Gomory cuts with multipliers from odd cycles and from the simplex tableau."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.random import Generator

from setpack.engine.cutting_planes.graph_cuts import VIOLATION, odd_cycles, overfull_cliques
from setpack.graph.conflict import ConflictGraph
from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.model.rows import Row
from setpack.support.arrays import Floats, Ints, Longs, entries_of, stable_order, starts_of

CYCLE_WORK = 20_000_000
# The multipliers' common denominator, which keeps cuts in whole numbers. Every number up to 16 divides it.
PARTS = 720_720
# The largest right-hand side. Larger ones make the LP slow and ill-conditioned.
MAX_LIMIT = 1000


def find_cuts(
    problem: GeneralProblem, graph: ConflictGraph, fractions: Floats, tableau: Iterable[Floats], rng: Generator
) -> list[Row]:
    """Cuts that the `fractions` violate, by falling efficacy.

    `problem` is set packing with any cuts so far, and `tableau` has rows of the inverse of the LP's basis.
    """
    order = np.argsort(-fractions * rng.uniform(0.8, 1, len(fractions)) - 1e-9 * rng.random(len(fractions)))
    cuts = [Row(np.sort(bids), 1, upper=1) for bids in _lists(overfull_cliques, graph.rows, fractions, order)]
    aggregator = _Aggregator(problem)
    cuts += (
        aggregator.rounded_sum(items, np.full(len(items), PARTS // 2)) for items in _odd_cycles(problem, fractions, rng)
    )
    for weights in tableau:
        parts = np.ceil(weights * PARTS - 1e-3).astype(np.int64) % PARTS
        cuts.append(aggregator.rounded_sum(np.flatnonzero(parts), parts[parts > 0]))
    violated = {}
    for cut in cuts:
        units = np.broadcast_to(cut.units, len(cut.bids))
        if (excess := units @ fractions[cut.bids] - cut.upper) > VIOLATION and cut.upper <= MAX_LIMIT:
            efficacy = excess / np.sqrt(np.square(units[fractions[cut.bids] > 0]).sum())
            violated[cut.bids.tobytes(), cut.upper] = efficacy, cut
    return [cut for _, cut in sorted(violated.values(), key=lambda pair: -pair[0])]


def _lists(search: Callable[..., int], *arguments: object) -> list[Ints]:
    members, ends = np.empty(2**20, np.int32), np.empty(2000, np.int64)
    return np.split(members, ends[: search(*arguments, members, ends)])[:-1]


class _Aggregator:
    def __init__(self, problem: GeneralProblem) -> None:
        order, self._row_upper = stable_order(problem.bid_rows, problem.n_rows), problem.row_upper
        self._starts = starts_of(np.bincount(problem.bid_rows, minlength=problem.n_rows))
        self._bids, self._units = problem.entry_bids[order], problem.bid_units[order]

    def rounded_sum(self, rows: Ints | Longs, parts: Longs) -> Row:
        """The Chvátal-Gomory cut with multipliers `parts / PARTS`, which is valid for any `parts` >= 0.

        `bincount` adds in doubles. Any one bid is an allocation, so no coefficient passes the right-hand side, and in a
        cut within `MAX_LIMIT` every sum is a whole number far below 2**53, and exact.
        """
        starts, entries = entries_of(self._starts, rows)
        terms = self._units[entries] * np.repeat(parts, np.diff(starts))
        sums = np.bincount(self._bids[entries], terms).astype(np.int64) // PARTS
        bids = np.flatnonzero(sums).astype(np.int32)
        return Row(bids, sums[bids], upper=int(self._row_upper[rows] @ parts) // PARTS)


def _odd_cycles(problem: GeneralProblem, fractions: Floats, rng: Generator) -> list[Ints]:
    partly = np.flatnonzero((fractions > 1e-6) & (fractions < 1 - 1e-6))
    among = problem.restricted_to(partly)
    kept = problem.row_upper[among.bid_rows] == 1
    support = Problem(among.weights, starts_of(kept)[among.bid_starts], among.bid_rows[kept], problem.n_rows)
    lists = support.bid_starts, support.bid_items, *support.by_item
    return _lists(odd_cycles, *lists, fractions[partly], rng.permutation(len(partly)), CYCLE_WORK)
