"""Separation: clique cuts, and Chvátal-Gomory cuts with multipliers from odd cycles and from the simplex tableau."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.random import Generator

from setpack.engine.cutting_planes.chvatal_gomory import PARTS, rounded_sum
from setpack.engine.cutting_planes.graph_cuts import odd_cycles, overfull_cliques
from setpack.graph.conflict import ConflictGraph
from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.model.rows import Row
from setpack.support.arrays import Floats, Ints, stable_order, starts_of

CYCLE_WORK = 20_000_000


def find_cuts(
    problem: GeneralProblem, graph: ConflictGraph, fractions: Floats, tableau: Iterable[Floats], rng: Generator
) -> list[Row]:
    """Cuts that the `fractions` violate, by falling efficacy.

    `problem` is set packing with any cuts so far, and `tableau` has rows of the inverse of the LP's basis.
    """
    order = np.argsort(-fractions * rng.uniform(0.8, 1, len(fractions)) - 1e-9 * rng.random(len(fractions)))
    violated = {}
    for bids in map(np.sort, _lists(overfull_cliques, graph.rows, fractions, order)):
        efficacy = (fractions[bids].sum() - 1) / np.sqrt(np.count_nonzero(fractions[bids]))
        violated[bids.tobytes(), 1] = efficacy, Row(bids, 1, upper=1)
    multipliers = [(items, np.full(len(items), PARTS // 2)) for items in _odd_cycles(problem, fractions, rng)]
    for weights in tableau:
        parts = np.ceil(weights * PARTS - 1e-3).astype(np.int64) % PARTS
        multipliers.append((np.flatnonzero(parts).astype(np.int32), parts[parts > 0]))
    entries = stable_order(problem.bid_rows, problem.n_rows)
    starts = starts_of(np.bincount(problem.bid_rows, minlength=problem.n_rows))
    matrix = starts, problem.entry_bids[entries], problem.bid_units[entries], problem.row_upper
    bids, units = np.empty(problem.n_bids, np.int32), np.empty(problem.n_bids, np.int64)
    for rows, parts in multipliers:
        size, upper, efficacy = rounded_sum(*matrix, fractions, rows, parts, bids, units)
        if size:
            violated[bids[:size].tobytes(), upper] = efficacy, Row(bids[:size].copy(), units[:size].copy(), upper=upper)
    return [cut for _, cut in sorted(violated.values(), key=lambda pair: -pair[0])]


def _lists(search: Callable[..., int], *arguments: object) -> list[Ints]:
    members, ends = np.empty(2**20, np.int32), np.empty(2000, np.int64)
    return np.split(members, ends[: search(*arguments, members, ends)])[:-1]


def _odd_cycles(problem: GeneralProblem, fractions: Floats, rng: Generator) -> list[Ints]:
    partly = np.flatnonzero((fractions > 1e-6) & (fractions < 1 - 1e-6))
    among = problem.restricted_to(partly)
    kept = problem.row_upper[among.bid_rows] == 1
    support = Problem(among.weights, starts_of(kept)[among.bid_starts], among.bid_rows[kept], problem.n_rows)
    lists = support.bid_starts, support.bid_items, *support.by_item
    return _lists(odd_cycles, *lists, fractions[partly], rng.permutation(len(partly)), CYCLE_WORK)
