"""Our listing of maximal cliques beside networkx's, on one random auction. Run: python benchmarks/cliques.py"""

import argparse
import time

import networkx
import numpy as np

from setpack import Instance
from setpack.auction.modelling import packing_of
from setpack.graph.cliques import maximal_cliques
from setpack.graph.conflict import ConflictGraph
from setpack.graph.export import to_networkx


def best_of(repeats, list_cliques):
    """The least time, and what was listed."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        cliques = list_cliques()
        times.append(time.perf_counter() - started)
    return min(times), cliques


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=100)
    parser.add_argument("--bids", type=int, default=110)
    parser.add_argument("--density", type=float, default=0.1, help="the chance that a bid asks for an item")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    asks = np.random.default_rng(0).random((arguments.bids, arguments.items)) < arguments.density
    auction = Instance.from_bundles(np.ones(arguments.bids), map(np.flatnonzero, asks), arguments.items)
    our_graph, their_graph = ConflictGraph.of(packing_of(auction)), to_networkx(auction)
    maximal_cliques(our_graph, limit=1)  # compiles, or loads the compiled code

    our_seconds, ours = best_of(arguments.repeats, lambda: maximal_cliques(our_graph, limit=10**9))
    if not ours.complete:
        raise SystemExit("this auction has too many cliques to hold; choose a smaller one")
    their_seconds, theirs = best_of(arguments.repeats, lambda: list(networkx.find_cliques(their_graph)))
    if sorted((clique + 1).tolist() for clique in ours) != sorted(map(sorted, theirs)):
        raise SystemExit("the two lists differ")

    print(f"{arguments.bids} bids, {our_graph.n_edges:,} conflicts, the same {len(ours):,} maximal cliques from both\n")
    print("| listing | seconds | speed |\n|---|---|---|")
    for name, seconds in ((f"networkx {networkx.__version__}", their_seconds), ("setpack", our_seconds)):
        print(f"| {name} | {seconds:.3f} | {their_seconds / seconds:.1f}× |")


if __name__ == "__main__":
    main()
