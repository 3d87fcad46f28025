"""Build an instance's conflict graph, in which two bids are joined if they cannot both win."""

from setpack.auction.modelling import narrow_problem_of
from setpack.experiment.execution.scripts import run_script
from setpack.experiment.job_files import Record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.stages.artifacts import cache_artifact
from setpack.formats import binary
from setpack.graph.conflict import MAX_GRAPH_BIDS, ConflictGraph
from setpack.graph.store import save_graph


def main(plan: Plan, instance: str, output: str, reuse: bool = False) -> None:
    def build() -> Record:
        auction = binary.load(instance)
        has_graph = auction.sums_whole_bids and auction.n_bids <= MAX_GRAPH_BIDS
        graph = ConflictGraph.of(narrow_problem_of(auction).conflicts()) if has_graph else None
        save_graph(graph, output)
        return {} if graph is None else {"conflicts": graph.n_edges, "density": graph.density}

    cache_artifact(instance, output, plan.settings("build_graph"), build, reuse=reuse)


if __name__ == "__main__":
    run_script(main)
