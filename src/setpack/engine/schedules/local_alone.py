"""The local searches that suit a part, and the method that runs them alone."""

import math

from setpack.engine.lagrangian.pricing import Pricing
from setpack.engine.local_search.annealing import Annealing, GraphAnnealing, suits_graph
from setpack.engine.local_search.neighbourhood import NeighbourhoodSearch
from setpack.engine.local_search.on_lists import ListAnnealing
from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.turns import Activity, take_turns
from setpack.graph.conflict import ConflictGraph


def local_searches(
    part: Part, graph: ConflictGraph | None, pricing: Pricing, sweeps: float = math.inf
) -> list[Annealing]:
    """One for each thread, or one alone where the sweeps are limited."""
    seeds = [part.seed + thread * 2**32 for thread in range(part.threads if sweeps == math.inf else 1)]
    if graph is not None and suits_graph(part.problem):
        return [GraphAnnealing(part, graph, seed, sweeps) for seed in seeds]
    return [ListAnnealing(part, pricing, seed, sweeps) for seed in seeds]


def search_locally(part: Part, sweeps: float) -> None:
    graph, pricing = ConflictGraph.of(part.problem) if suits_graph(part.problem) else None, Pricing(part)
    searches = local_searches(part, graph, pricing, sweeps)
    shares: dict[Activity, float] = dict.fromkeys(searches, 1.0)
    if sweeps < math.inf:  # no two activities take turns, so that the answer does not depend on which is quicker
        while not pricing.done and not part.over:
            pricing.step()
        take_turns(part, searches, lambda: shares)
        return
    neighbourhoods = NeighbourhoodSearch(part, pricing)
    take_turns(
        part,
        [*searches, pricing, neighbourhoods],
        lambda: shares | {pricing: 0.5, neighbourhoods: neighbourhoods.share},
    )
