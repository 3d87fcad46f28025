"""The bitset search on its own, with a little local search to supply an allocation to beat."""

from setpack.graph.conflict import ConflictGraph
from setpack.graph.reductions.reduce import MAX_SEARCH_BIDS
from setpack.methods.bitset.search import BitsetSearch
from setpack.methods.local_search.annealing import GraphAnnealing
from setpack.methods.portfolio.parts import Part
from setpack.methods.portfolio.turns import take_turns


def search_exactly(part: Part) -> None:
    if part.problem.n_bids > MAX_SEARCH_BIDS:
        return
    graph = ConflictGraph.of(part.problem)
    local, exact = GraphAnnealing(part, graph, part.seed), BitsetSearch(part, graph)
    take_turns(part, [local, exact], lambda: {local: local.share_beside_search, exact: 1.0})
