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
from setpack.experiment import layout
from setpack.experiment.execution.limits import Answering, within_limits
from setpack.experiment.execution.supervisor import supervise
from setpack.experiment.execution.workers import LOAD_SECONDS
from setpack.experiment.job_files import save_record
from setpack.experiment.own_solver import OwnSolver
from setpack.experiment.planning.specs import GENERAL
from setpack.experiment.provenance import machine, method_fingerprint
from setpack.experiment.run_data import ANSWER_COLUMNS, JOB_COLUMNS, MEMORY_LIMIT, OWN
from setpack.experiment.workspace.snapshots import take_snapshot
from setpack.formats import binary
from setpack.graph.store import load_cliques, load_graph
from setpack.methods import runner
from setpack.methods.registry import load_method

Solver = Callable[..., Result]


def warm_up(worker: str) -> None:
    """Load, and compile if need be, all that this worker's solves need."""
    name = worker.removesuffix(GENERAL)
    if name != OWN:
        load_method(name).prepare()
        runner.prepare(load_method(name), Instance.from_bundles([1], [[0]], sense="sell" if name == worker else "buy"))
        method_fingerprint(name)  # it is remembered, and so describes the code that is loaded


def compile_method(output: str, worker: str) -> None:
    """Fill the compiler's cache. A method that fails here fails again in its solves, as error rows."""
    try:
        supervise(lambda: partial(warm_up, worker), LOAD_SECONDS, LOAD_SECONDS)
    except SolverError as error:
        print(error)
    save_record(output, machine())


def solve_instance(
    output: str,
    instance: str,
    seed: int,
    method: dict[str, Any],
    own: dict[str, Any] | None = None,
    graph: str | None = None,
    cliques: str | None = None,
) -> None:
    auction, started = binary.load(instance), time.perf_counter()

    def load(stop: threading.Event) -> Answering:
        solver = _own_solver(auction, method, own) if own else _built_in_solver(auction, method, graph, cliques)
        limits = {"time_limit": method["time_limit"], "threads": method["threads"]}
        return lambda: answer_of(solver(seed=seed, stop=stop, **limits))

    answer = {"status": "error"} | within_limits(load, method)
    if answer.get("stop_reason") == MEMORY_LIMIT:
        answer = _out_of_memory(auction, answer, time.perf_counter() - started)
    save_answer(output, auction, seed, method, answer | machine())


def answer_of(result: Result) -> dict[str, Any]:
    stored = (*ANSWER_COLUMNS, "winners", "steps", "trace", "details")
    return {name: getattr(result, name) for name in stored if name not in JOB_COLUMNS}


def save_answer(output: str, instance: Instance, seed: int, method: dict[str, Any], answer: dict[str, Any]) -> None:
    print(f"{answer['status']}:", answer.get("error") or "objective {objective}, bound {bound}".format(**answer))
    save_result(output, {"seed": seed, **answer, **method, "instance_hash": instance.content_hash()})


def save_result(output: str, result: dict[str, Any]) -> None:
    """The marks come first: a kill between the steps must not leave an error that counts as an answer."""
    layout.mark_result(output, failed=result["status"] == "error")
    if reads := (result.get("details") or {}).get("reads"):
        save_record(str(layout.reads_mark(output)), {"reads": reads})
    else:
        layout.reads_mark(output).unlink(missing_ok=True)
    save_record(output, result)


def _built_in_solver(instance: Instance, method: dict[str, Any], graph: str | None, cliques: str | None) -> Solver:
    name = method["base_method"]
    load_method(name).prepare()
    runner.prepare(load_method(name), instance)
    check_code(method_fingerprint(name), method)
    cached = {"graph": graph and load_graph(graph), "cliques": cliques and load_cliques(cliques)}
    return partial(runner.solve, instance, name, options=method["options"], **cached)  # type: ignore[arg-type]


def _own_solver(instance: Instance, method: dict[str, Any], own: dict[str, Any]) -> Solver:
    """It runs in the project, among files that the user can edit. So they are checked before and after."""
    solver = OwnSolver(**own)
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


def check_code(found: str, method: dict[str, Any]) -> None:
    """A result is filed under the code that was there when the run was planned."""
    if found != method["code_fingerprint"]:
        raise SolverError(_CODE_CHANGED)


def _out_of_memory(instance: Instance, answer: dict[str, Any], seconds: float) -> dict[str, Any]:
    """The best award stands, but no proof that took more memory than the others had."""
    if answer["status"] == "error":
        answer = answer | {"status": "unknown", "objective": None, "bound": None, "error": None, "seconds": seconds}
        if instance.is_plain:  # selling nothing is always an award
            bound = decimal_sum(instance.prices[instance.prices > 0])
            answer |= {"status": "feasible", "objective": 0.0, "bound": bound, "winners": []}
            answer["gap"] = relative_gap(0.0, bound)
    status = {"optimal": "feasible", "infeasible": "unknown"}.get(answer["status"], answer["status"])
    return answer | {"status": status}
