"""Parts and searches for the tests of the engine."""

import numpy as np

from setpack.auction.modelling import packing_of
from setpack.engine.bitset.search import BitsetSearch
from setpack.engine.lagrangian.root import RootRelaxation
from setpack.engine.lagrangian.search import LagrangianSearch
from setpack.engine.portfolio.parts import Part
from setpack.engine.run import Run
from setpack.graph.conflict import ConflictGraph
from setpack.graph.reductions.dominance import without_idle
from setpack.model.reduction import Reduction


def bitset(part):
    return BitsetSearch(part, ConflictGraph.of(part.problem))


def priced(part):
    return LagrangianSearch(part, root_of(part))


def root_of(part):
    aside = whole_part(part.problem)  # so that the rounded LP solution gives the search no head start
    aside.problem = part.problem
    root = RootRelaxation(aside)
    while not root.done:
        root.step()
    return root


def whole_part(problem, threads=1):
    unreduced = Reduction.keeping(problem, np.arange(problem.n_bids))
    return Part(Run(problem, threads=threads), unreduced, np.arange(problem.n_bids))


def contested(instance):
    return without_idle(packing_of(instance)).problem


def plain_optimum(problem):
    """Branch and bound on Python's own integers, with no bound but the sum of what is left."""
    rivals = [int.from_bytes(row.tobytes(), "little") for row in ConflictGraph.of(problem).rows]
    weights = problem.weights.tolist()

    def best(candidates):
        found = 0
        while candidates:
            bid = candidates.bit_length() - 1
            candidates ^= 1 << bid
            found = max(found, weights[bid] + best(candidates & ~rivals[bid]))
        return found

    return best((1 << problem.n_bids) - 1)
