"""One method on one instance with one seed. Whatever the solver does, the job ends with a result."""

import json
import resource
import sys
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
from setpack.experiment.execution.memory import MemoryLimit
from setpack.experiment.execution.supervisor import Work, supervise
from setpack.experiment.execution.workers import LOAD_SECONDS
from setpack.experiment.job_files import save_record
from setpack.experiment.own_solver import OwnSolver
from setpack.experiment.planning.specs import GENERAL
from setpack.experiment.provenance import machine, method_fingerprint
from setpack.experiment.run_data import ANSWER_COLUMNS, MEMORY_LIMIT, OWN
from setpack.experiment.workspace.snapshots import take_snapshot
from setpack.formats import binary
from setpack.graph.store import load_cliques, load_graph
from setpack.methods import runner
from setpack.methods.registry import load_method

# Beyond one and a half times its limit and this, a solver counts as hung.
HANG_SECONDS = 10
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
    auction, stop = binary.load(instance), threading.Event()
    memory = MemoryLimit(method["memory_limit"]) if method.get("memory_limit") else None

    def prepare() -> Work:
        solver = _own_solver(auction, method, own) if own else _built_in_solver(auction, method, graph, cliques)
        if memory:
            memory.listen(stop)
        limits = {"time_limit": method["time_limit"], "threads": method["threads"]}
        return partial(_measured, partial(solver, seed=seed, stop=stop, **limits))

    started, watch = time.perf_counter(), memory.watch if memory else None
    try:
        answer = supervise(prepare, LOAD_SECONDS, 1.5 * method["time_limit"] + HANG_SECONDS, watch)
    except SolverError as error:
        answer = {"status": "error", "error": str(error)}
    if memory and (peak := max(memory.peak_mb, answer.get("peak_memory_mb", 0))) > memory.megabytes:
        answer = _out_of_memory(auction, answer, time.perf_counter() - started) | {"peak_memory_mb": round(peak, 1)}
    print(f"{answer['status']}:", answer.get("error") or "objective {objective}, bound {bound}".format(**answer))
    save_result(output, {"seed": seed, **answer, **method, "instance_hash": auction.content_hash(), **machine()})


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
    _check_code(method_fingerprint(name), method)
    cached = {"graph": graph and load_graph(graph), "cliques": cliques and load_cliques(cliques)}
    return partial(runner.solve, instance, name, options=method["options"], **cached)  # type: ignore[arg-type]


def _own_solver(instance: Instance, method: dict[str, Any], own: dict[str, Any]) -> Solver:
    """It runs in the project, among files that the user can edit. So they are checked before and after."""
    solver = OwnSolver(**own)
    stamps = solver.file_stamps()
    _check_code(solver.fingerprint(), method)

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


def _check_code(found: str, method: dict[str, Any]) -> None:
    """A result is filed under the code that was there when the run was planned."""
    if found != method["code_fingerprint"]:
        raise SolverError(_CODE_CHANGED)


def _out_of_memory(instance: Instance, answer: dict[str, Any], seconds: float) -> dict[str, Any]:
    """The best award stands, but no proof that took more memory than the others had."""
    if answer["status"] == "error":
        answer = {"status": "unknown", "objective": None, "bound": None, "winners": [], "seconds": seconds}
        if instance.is_plain:  # selling nothing is always an award
            bound = decimal_sum(instance.prices[instance.prices > 0])
            answer |= {"status": "feasible", "objective": 0.0, "bound": bound, "gap": relative_gap(0.0, bound)}
    status = {"optimal": "feasible", "infeasible": "unknown"}.get(answer["status"], answer["status"])
    return answer | {"status": status, "stop_reason": MEMORY_LIMIT}


def _measured(solver: Callable[[], Result]) -> dict[str, Any]:
    started, cpu_before = time.perf_counter(), _cpu_seconds()
    result = solver()
    measures = {
        "wall_seconds": time.perf_counter() - started,
        "cpu_seconds": _cpu_seconds() - cpu_before,
        "peak_memory_mb": _peak_memory_mb(),
        "error": None,
    }
    stored = (*ANSWER_COLUMNS, "winners", "steps", "trace", "details")
    answer = {name: measures[name] if name in measures else getattr(result, name) for name in stored}
    # What JSON cannot hold must fail here, where a failure becomes an error row. A bound may be infinite for a while.
    return json.loads(json.dumps(answer, default=lambda array: array.tolist()), parse_constant=lambda _: None)


def _usages() -> list[resource.struct_rusage]:
    return [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]


def _cpu_seconds() -> float:
    return sum(usage.ru_utime + usage.ru_stime for usage in _usages())


def _peak_memory_mb() -> float:
    """Of the largest process. macOS counts in bytes, and Linux in kilobytes."""
    return round(max(usage.ru_maxrss for usage in _usages()) / (2**20 if sys.platform == "darwin" else 2**10), 1)
