"""The bitset search on its own, with a little local search to supply an allocation to beat."""

from setpack.engine.bitset.search import BitsetSearch
from setpack.engine.local_search.annealing import GraphAnnealing
from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.turns import take_turns
from setpack.graph.conflict import MAX_SEARCH_BIDS, ConflictGraph


def search_exactly(part: Part) -> None:
    if part.problem.n_bids > MAX_SEARCH_BIDS:
        return
    graph = ConflictGraph.of(part.problem)
    local, exact = GraphAnnealing(part, graph, part.seed), BitsetSearch(part, graph)
    if part.checkpoint is not None:
        part.checkpoint.watch(part, [exact])
    take_turns(part, [local, exact], lambda: {local: local.share_beside_search, exact: 1.0})
