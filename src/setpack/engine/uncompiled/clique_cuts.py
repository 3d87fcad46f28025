"""Clique cuts in plain Python. Each becomes one more item, so the problem stays set packing."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from setpack.engine.linear.loaded_lp import LoadedLP
from setpack.engine.uncompiled.conflicts import rivals_of
from setpack.model.formulation import Formulation
from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.model.rows import Matrix, Row
from setpack.support.arrays import Floats

VIOLATION = 0.02


def with_clique_cuts(problem: Problem, seconds: Callable[[], float]) -> Problem:
    """The same bids and conflicts, after as many rounds as there are `seconds` left for."""
    rivals = rivals_of(problem)
    while seconds() > 0:
        lp = LoadedLP(model := Formulation.of(GeneralProblem.of_packing(problem)))
        lp.set_gains(model.gains)
        lp.set_bounds(np.zeros_like(model.column_upper), model.column_upper)
        if not lp.solve(seconds):
            break
        fractions = np.zeros(problem.n_bids)
        fractions[model.bids] = lp.solution()[0]
        if not (cliques := _overfull_cliques(rivals, fractions)):
            break
        items = Matrix(problem.bid_starts, problem.bid_items, None, problem.n_items).with_rows(cliques)
        problem = replace(problem, bid_starts=items.starts, bid_items=items.rows, n_items=items.n_rows)
    return problem


def _overfull_cliques(rivals: list[int], fractions: Floats) -> list[Row]:
    """A clique grows from each bid that wins in part: by falling fraction, and then by any bid, until it is maximal."""
    shares, found = fractions.tolist(), set[tuple[int, ...]]()
    partly = [bid for bid in np.argsort(-fractions).tolist() if VIOLATION < shares[bid] < 1 - VIOLATION]
    for seed in partly:
        clique, joinable = [seed], rivals[seed]
        for bid in partly:
            if joinable >> bid & 1:
                clique.append(bid)
                joinable &= rivals[bid]
        if sum(shares[bid] for bid in clique) > 1 + VIOLATION:
            while joinable:
                clique.append(bid := joinable.bit_length() - 1)
                joinable &= rivals[bid]
            found.add(tuple(sorted(clique)))
    return [Row(np.array(clique), upper=1) for clique in sorted(found)]
