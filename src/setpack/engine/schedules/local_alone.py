"""The local searches that suit a part, and the method that runs them alone."""

import math

from setpack.engine.lagrangian.root import RootRelaxation
from setpack.engine.local_search.annealing import Annealing, GraphAnnealing, suits_graph
from setpack.engine.local_search.neighbourhood import NeighbourhoodSearch
from setpack.engine.local_search.on_lists import ListAnnealing
from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.turns import Activity, take_turns
from setpack.graph.conflict import ConflictGraph


def local_searches(
    part: Part, graph: ConflictGraph | None, root: RootRelaxation, sweeps: float = math.inf
) -> list[Annealing]:
    """One for each thread, or one alone where the sweeps are limited."""
    seeds = [part.seed + thread * 2**32 for thread in range(part.threads if sweeps == math.inf else 1)]
    if graph is not None and suits_graph(part.problem):
        return [GraphAnnealing(part, graph, seed, sweeps) for seed in seeds]
    return [ListAnnealing(part, root, seed, sweeps) for seed in seeds]


def search_locally(part: Part, sweeps: float) -> None:
    graph, root = ConflictGraph.of(part.problem) if suits_graph(part.problem) else None, RootRelaxation(part)
    searches = local_searches(part, graph, root, sweeps)
    shares: dict[Activity, float] = dict.fromkeys(searches, 1.0)
    if sweeps < math.inf:  # no two activities take turns, so that the answer does not depend on which is quicker
        while not root.done and not part.over:
            root.step()
        take_turns(part, searches, lambda: shares)
        return
    neighbourhoods = NeighbourhoodSearch(part, root)
    take_turns(
        part,
        [*searches, root, neighbourhoods],
        lambda: shares | {root: 0.5, neighbourhoods: neighbourhoods.share},
    )
