"""`setpack solve --method LABEL`: a method of the project's config on one file, with its output on the console."""

import dataclasses
from pathlib import Path

from setpack.auction.instance import Instance
from setpack.auction.modelling import packing_of
from setpack.auction.result import Result
from setpack.award.request import Request
from setpack.cli.terminal import warn
from setpack.errors import InputError, unknown_name
from setpack.experiment import layout
from setpack.experiment.config.settings import load_settings
from setpack.experiment.observation.observer import observing
from setpack.experiment.own_solver.solver import OwnSolver
from setpack.experiment.planning.methods import list_methods
from setpack.experiment.planning.plan import MethodConfiguration, build_record
from setpack.experiment.project import CONFIG, workflow_folder
from setpack.experiment.stages.building import build, is_built
from setpack.experiment.workspace.lock import project_lock
from setpack.graph.cliques import maximal_cliques
from setpack.graph.conflict import MAX_GRAPH_BIDS, ConflictGraph
from setpack.methods.registry import METHODS

WRITTEN = Path(layout.LOGS, "solve.files")


class Labelled:
    """A method by its label in the config.yaml of the working folder."""

    def __init__(self, label: str) -> None:
        self._settings = load_settings([workflow_folder() / CONFIG, CONFIG])
        methods = list_methods(self._settings)
        names = layout.path_names(method.label for method in methods)
        if label not in names:
            raise unknown_name("method", label, {*METHODS, *names})
        by_name = {names[method.label]: method for method in methods}
        self.method: MethodConfiguration = by_name[names[label]]
        self._build = build_record(by_name, names[label])

    def solve_own(self, instance: Instance, request: Request, options: dict[str, object]) -> Result:
        """Run the user's solver as the workflow would, but store nothing, and accept an answer after the time limit."""
        asked: dict[str, object] = {
            "--payments": request.payments,
            "--tie-break": request.tie_break,
            "--explain": request.explain,
        }
        asked |= {"--alternatives": request.alternatives, "--checkpoint": request.checkpoint}
        for flag in filter(asked.get, asked):
            raise InputError(f"{flag} needs a built-in method, and {self.method.label} is your own")
        solver = OwnSolver(**{**(self.method.own or {}), "options": options})
        if self._build and not is_built(self.method, self._build):
            with project_lock():
                build(self.method, self._build)
        solver.check()
        has_graph = solver.artifacts() and instance.is_plain and instance.n_bids <= MAX_GRAPH_BIDS
        graph = ConflictGraph.of(packing_of(instance)) if has_graph else None
        wants_cliques = "cliques" in solver.artifacts()
        cliques = maximal_cliques(graph, self._settings.config.clique_limit) if graph and wants_cliques else None
        limits = {"time_limit": request.seconds, "threads": request.threads, "seed": request.seed, "stop": request.stop}
        with observing(solver.env) as observer:
            try:
                result = solver.solve(instance, self.method.label, observer, graph=graph, cliques=cliques, **limits)
            finally:
                observer.keep_written(WRITTEN)
                if WRITTEN.exists():
                    warn(f"the files that the solver wrote are in {WRITTEN}")
        metrics = [f"{name}: {value}" for name, value in result.details.get("metrics", {}).items()]
        return dataclasses.replace(result, steps=tuple(metrics), arguments=request.arguments | {"options": options})
