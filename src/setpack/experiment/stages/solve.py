"""One method on one instance with one seed. Whatever the solver does, the job ends with a result."""

import json
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.result import Result
from setpack.errors import SolverError
from setpack.experiment import layout
from setpack.experiment.provenance import machine, method_fingerprint
from setpack.experiment.stages.protocol import save_record
from setpack.experiment.stages.supervisor import Work, supervise
from setpack.formats import binary
from setpack.graph.store import load_cliques, load_graph
from setpack.methods.registry import load_method
from setpack.methods.runner import prepare as prepare_method
from setpack.methods.runner import solve

# Loading and compiling, perhaps behind other jobs that hold the compiler's lock.
PREPARE_SECONDS = 900
# Beyond one and a half times its limit and this, a solver counts as hung.
HANG_SECONDS = 10
# The record has its own version and method, and the rest follows from the winners.
_NOT_STORED = (
    "format_version",
    "method",
    "allocation",
    "unsold_items",
    "unsold_units",
    "fallback_units",
    "surplus_units",
)


def compile_method(output: str, name: str) -> None:
    """Fill the compiler's cache. A method that fails here fails again in its solves, as error rows."""
    try:
        supervise(lambda: load_method(name).prepare, PREPARE_SECONDS, PREPARE_SECONDS)
    except SolverError as error:
        print(error)
    save_record(output, machine())


def solve_instance(
    output: str,
    canonical: str,
    seed: int,
    method: dict[str, Any],
    own: dict[str, Any] | None,
    artifacts: dict[str, str],
) -> None:
    instance = binary.load(canonical)
    limits = {"time_limit": method["time_limit"], "threads": method["threads"], "seed": seed}

    def prepare() -> Work:
        solver = _own_solver(instance, method, own) if own else _built_in_solver(instance, method, artifacts)
        return partial(_measured, partial(solver, **limits))

    try:
        answer = supervise(prepare, PREPARE_SECONDS, 1.5 * method["time_limit"] + HANG_SECONDS)
        print("{status}: objective {objective}, bound {bound}, {seconds:.3f} s".format(**answer))
    except SolverError as error:
        answer = {"status": "error", "error": str(error)}
        print(f"error: {error}")
    record = {"seed": seed, **answer, **method, "instance_hash": instance.content_hash(), **machine()}
    # The mark comes first: a kill between the two steps must not leave an error that counts as an answer.
    layout.mark_result(output, failed=answer["status"] == "error")
    save_record(output, record)


def _built_in_solver(instance: Instance, method: dict[str, Any], artifacts: dict[str, str]) -> Callable[..., Result]:
    name = method["base_method"]
    _check_code(method_fingerprint(name), method)
    prepare_method(load_method(name), instance)
    graph = load_graph(artifacts["graph"]) if "graph" in artifacts else None
    cliques = load_cliques(artifacts["cliques"]) if "cliques" in artifacts else None
    return partial(solve, instance, name, options=method["options"], graph=graph, cliques=cliques)


def _own_solver(instance: Instance, method: dict[str, Any], own: dict[str, Any]) -> Callable[..., Result]:
    from setpack.experiment.own_solver import OwnSolver

    solver = OwnSolver(**own)
    _check_code(solver.fingerprint(), method)
    return partial(solver.solve, instance, method["base_method"])


def _check_code(found: str, method: dict[str, Any]) -> None:
    """A result is filed under the code that was there when the run was planned."""
    if found != method["code_fingerprint"]:
        raise SolverError("the method's code changed while the run was going")


def _measured(solver: Callable[[], Result]) -> dict[str, Any]:
    started, cpu_before = time.perf_counter(), _cpu_seconds()
    result = solver()
    wall_seconds, cpu_seconds = time.perf_counter() - started, _cpu_seconds() - cpu_before
    shown = {key: value for key, value in result.to_dict().items() if key not in _NOT_STORED}
    answer = shown | {
        "seconds_to_best": result.seconds_to_best,
        "wall_seconds": wall_seconds,
        "cpu_seconds": cpu_seconds,
        "peak_memory_mb": _peak_memory_mb(),
        "trace": result.trace,
        "details": result.details,
    }
    # What JSON cannot hold must fail here, where a failure becomes an error row.
    return json.loads(json.dumps(answer, allow_nan=False, default=lambda array: array.tolist()))


def _usages() -> list[resource.struct_rusage]:
    return [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]


def _cpu_seconds() -> float:
    return sum(usage.ru_utime + usage.ru_stime for usage in _usages())


def _peak_memory_mb() -> float:
    """Of the largest process. macOS counts in bytes, and Linux in kilobytes."""
    return round(max(usage.ru_maxrss for usage in _usages()) / (2**20 if sys.platform == "darwin" else 2**10), 1)
