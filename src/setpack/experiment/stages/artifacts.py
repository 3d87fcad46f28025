"""Work that all of an instance's solves share: its conflict graph and its maximal cliques."""

from importlib import import_module

import numpy as np

from setpack.auction.general import problem_of
from setpack.experiment import layout
from setpack.experiment.job_files import save_record
from setpack.formats import binary
from setpack.graph.cliques import Cliques, maximal_cliques
from setpack.graph.conflict import MAX_GRAPH_BIDS, ConflictGraph
from setpack.graph.store import load_graph, save_cliques, save_graph


def warm_up(worker: str) -> None:
    import_module({"graph": "setpack.graph.conflict_kernel", "cliques": "setpack.graph.cliques_kernel"}[worker])


def build_graph(output: str, instance: str) -> None:
    auction = binary.load(instance)
    graph = ConflictGraph.of(problem_of(auction).conflicts()) if auction.n_bids <= MAX_GRAPH_BIDS else None
    facts = {} if graph is None else {"conflicts": graph.n_edges, "density": graph.density}
    save_graph(graph, output)
    save_record(layout.facts_of(output), facts)
    print(facts or f"more than {MAX_GRAPH_BIDS} bids: no graph")


def list_cliques(output: str, graph: str, limit: int) -> None:
    conflicts = load_graph(graph)
    if conflicts is None:
        cliques, facts = Cliques(np.zeros(1, np.int64), np.zeros(0, np.int32), False, 0.0), {}
    else:
        cliques = maximal_cliques(conflicts, limit)
        facts = {"cliques": len(cliques), "cliques_complete": cliques.complete, "clique_seconds": cliques.seconds}
    save_cliques(cliques, output)
    save_record(layout.facts_of(output), facts)
    print(facts or "no graph, so no cliques")
