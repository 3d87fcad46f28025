"""List the maximal cliques of an instance's conflict graph, up to the config's `clique_limit`."""

import numpy as np

from setpack.experiment.execution.scripts import run_script
from setpack.experiment.job_files import Record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.stages.artifacts import cache_artifact
from setpack.graph.cliques import Cliques, maximal_cliques
from setpack.graph.store import load_graph, save_cliques


def main(plan: Plan, instance: str, graph: str, output: str, reuse: bool = False) -> None:
    def enumerate_cliques() -> Record:
        if (conflicts := load_graph(graph)) is None:  # the auction has no graph
            save_cliques(Cliques(np.zeros(1, np.int64), np.zeros(0, np.int32), False, 0.0), output)
            return {}
        cliques = maximal_cliques(conflicts, plan.config["clique_limit"])
        save_cliques(cliques, output)
        return {"cliques": len(cliques), "cliques_complete": cliques.complete, "clique_seconds": cliques.seconds}

    cache_artifact(instance, output, plan.clique_settings(), enumerate_cliques, reuse=reuse)


if __name__ == "__main__":
    run_script(main)
