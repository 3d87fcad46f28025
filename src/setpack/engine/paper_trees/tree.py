"""SCIP's plain tree search, with a separator that adds clique cuts."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT

from setpack.engine.mip import scip_backend
from setpack.engine.mip.child import Link
from setpack.engine.mip.model import PulpModel
from setpack.engine.mip.solve import search
from setpack.engine.paper_trees.separation import violated_cliques
from setpack.engine.run import BaseRun
from setpack.graph.cliques import Cliques, maximal_cliques
from setpack.graph.conflict import MAX_GRAPH_BIDS, ConflictGraph

LISTING_SHARE_OF_TIME = 0.25
CUTS_KEPT_FOR_DISPLAY = 5


def branch_and_cut(run: BaseRun, cuts_per_round: int | None, settings: Mapping[str, Any]) -> str | None:
    # Cached artifacts count against the time limit, as they would have if this run had made them.
    run.cached_seconds = sum((cached.seconds for cached in (run.graph, run.cliques) if cached is not None), 0.0)
    run.deadline -= run.cached_seconds
    run.cuts, run.preprocessing_seconds, run.details["cut_cliques"] = 0, run.cached_seconds, []
    has_graph = run.problem.n_bids <= MAX_GRAPH_BIDS
    if not has_graph:
        run.steps.append(f"no cuts: a conflict graph holds {MAX_GRAPH_BIDS} bids at most")

    def job(model: PulpModel, link: Link) -> bool:
        artifacts = _graph_and_cliques(run, link) if has_graph else None
        scip = scip_backend.load(model, link, plain=True)
        if artifacts is not None:
            separator = _CliqueSeparator(model, link, *artifacts, cuts_per_round)
            scip.includeSepa(
                separator, scip_backend.CLIQUE_SEPARATOR, "cliques of the conflict graph", freq=1, maxbounddist=1.0
            )
            scip.setParam(f"separating/{scip_backend.CLIQUE_SEPARATOR}/expbackoff", 1)
        return scip_backend.explore(scip, model, link, settings)

    def add_preprocessing(seconds: float) -> None:
        run.preprocessing_seconds = run.cached_seconds + seconds

    listeners = {"step": run.steps.append, "cut": run.details["cut_cliques"].append, "prepared": add_preprocessing}
    return search(run, scip_backend, job, settings, **listeners)


def _graph_and_cliques(run: BaseRun, link: Link) -> tuple[ConflictGraph, Cliques]:
    started = time.perf_counter()
    stop_at = started + LISTING_SHARE_OF_TIME * link.remaining
    graph, cliques = run.graph or ConflictGraph.of(run.problem.conflicts()), run.cliques
    if cliques is None:
        cliques = maximal_cliques(graph, stop=lambda: time.perf_counter() > stop_at)
    if graph is not run.graph or cliques is not run.cliques:
        link.send("prepared", time.perf_counter() - started)
    if cliques.complete:
        link.send("step", f"cuts come from all {len(cliques)} maximal cliques")
    else:
        link.send("step", f"cuts come from the first {len(cliques)} maximal cliques and from the fractional solution")
    return graph, cliques


class _CliqueSeparator(pyscipopt.Sepa):
    def __init__(
        self, auction: PulpModel, link: Link, graph: ConflictGraph, cliques: Cliques, most: int | None
    ) -> None:
        self._auction, self._link, self._graph, self._cliques, self._most = auction, link, graph, cliques, most
        self._variables: dict[int, pyscipopt.Variable] = {}
        self._n_added = 0

    def sepainitsol(self) -> None:
        variables = (self.model.getTransformedVar(variable.solverVar) for variable in self._auction.variables)
        bids = self._auction.formulation.column_bids.tolist()
        self._variables = {bid: variable for bid, variable in zip(bids, variables, strict=True) if bid >= 0}

    def sepaexeclp(self) -> dict[str, Any]:
        fractions = np.zeros(self._graph.n_bids)
        fractions[list(self._variables)] = [variable.getLPSol() for variable in self._variables.values()]
        result = SCIP_RESULT.DIDNOTFIND
        for clique in violated_cliques(self._graph, self._cliques, fractions, self._most):
            if self._add_cut(clique.tolist()):
                return {"result": SCIP_RESULT.CUTOFF}
            result = SCIP_RESULT.SEPARATED
        return {"result": result}

    def _add_cut(self, clique: list[int]) -> bool:
        """Add the clique's inequality. Returns whether that makes the node infeasible."""
        self._link.count_cut()
        self._n_added += 1
        if self._n_added <= CUTS_KEPT_FOR_DISPLAY:
            self._link.send("cut", clique)
        scip = self.model
        row = scip.createEmptyRowSepa(self, "clique", lhs=None, rhs=1.0, local=False, removable=True)
        scip.cacheRowExtensions(row)
        for bid in clique:
            if bid in self._variables:
                scip.addVarToRow(row, self._variables[bid], 1.0)
        scip.flushRowExtensions(row)
        # Forced, or SCIP's own choice among the cuts would replace the one under study.
        infeasible = scip.addCut(row, forcecut=True)
        scip.releaseRow(row)
        return bool(infeasible)
