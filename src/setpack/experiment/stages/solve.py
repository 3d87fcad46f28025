"""One method on one instance with one seed. Whatever the solver does, the job ends with a result."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.prices import decimal_sum
from setpack.auction.result import Result, relative_gap
from setpack.errors import SolverError
from setpack.experiment.execution.limits import Answering, within_limits
from setpack.experiment.job_files import Record
from setpack.experiment.own_solver import OwnSolver
from setpack.experiment.planning.plan import MethodConfiguration
from setpack.experiment.provenance import machine, method_fingerprint
from setpack.experiment.run_data import ANSWER_COLUMNS, JOB_COLUMNS, MEMORY_LIMIT, OWN
from setpack.experiment.workspace.snapshots import take_snapshot
from setpack.graph.store import load_cliques, load_graph
from setpack.methods import runner
from setpack.methods.registry import load_method

Solver = Callable[..., Result]


def solve_within_limits(
    instance: Instance, method: MethodConfiguration, seed: int, graph: str | None = None, cliques: str | None = None
) -> Record:
    started = time.perf_counter()

    def load(stop: threading.Event) -> Answering:
        solver = _own_solver(instance, method) if method.own else _built_in_solver(instance, method, graph, cliques)
        return lambda: answer_of(solver(seed=seed, stop=stop, time_limit=method.time_limit, threads=method.threads))

    answer = {"status": "error"} | within_limits(load, method.time_limit, method.memory_limit)
    if answer.get("stop_reason") == MEMORY_LIMIT:
        answer = _out_of_memory(instance, answer, time.perf_counter() - started)
    return answer | machine()


def answer_of(result: Result) -> Record:
    stored = (*ANSWER_COLUMNS, "winners", "steps", "trace", "details")
    return {name: getattr(result, name) for name in stored if name not in JOB_COLUMNS}


def _built_in_solver(instance: Instance, method: MethodConfiguration, graph: str | None, cliques: str | None) -> Solver:
    name = method.base_method
    load_method(name).prepare()
    runner.prepare(load_method(name), instance)
    check_code(method_fingerprint(name), method)
    cached = {"graph": graph and load_graph(graph), "cliques": cliques and load_cliques(cliques)}
    return partial(runner.solve, instance, name, options=method.options, **cached)  # type: ignore[arg-type]


def _own_solver(instance: Instance, method: MethodConfiguration) -> Solver:
    """It runs in the project, among files that the user can edit. So they are checked before and after."""
    solver = OwnSolver(**method.own or {})
    stamps = solver.file_stamps()
    check_code(solver.fingerprint(), method)

    def solve(**limits: Any) -> Result:
        result = solver.solve(instance, OWN, **limits)
        if solver.file_stamps() != stamps:
            raise SolverError(_CODE_CHANGED)
        for name, sha256 in result.details.get("reads", {}).items():
            if sha256:
                take_snapshot(name, sha256)
        return result

    return solve


_CODE_CHANGED = "the method's code changed while the run was going"


def check_code(found: str, method: MethodConfiguration) -> None:
    """A result is filed under the code that was there when the run was planned."""
    if found != method.code_fingerprint:
        raise SolverError(_CODE_CHANGED)


def _out_of_memory(instance: Instance, answer: Record, seconds: float) -> Record:
    """The best award stands, but no proof that took more memory than the others had."""
    if answer["status"] == "error":
        answer = answer | {"status": "unknown", "objective": None, "bound": None, "error": None, "seconds": seconds}
        if instance.is_plain:  # selling nothing is always an award
            bound = decimal_sum(instance.prices[instance.prices > 0])
            answer |= {"status": "feasible", "objective": 0.0, "bound": bound, "winners": []}
            answer["gap"] = relative_gap(0.0, bound)
    status = {"optimal": "feasible", "infeasible": "unknown"}.get(answer["status"], answer["status"])
    return answer | {"status": status}
