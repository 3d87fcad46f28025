"""One method on one instance with one seed. Whatever the solver does, the job ends with a result."""

import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.prices import decimal_sum
from setpack.auction.result import Result, relative_gap
from setpack.errors import InputError, SolverError
from setpack.experiment.execution.limits import Answering, within_limits
from setpack.experiment.job_files import Record
from setpack.experiment.observation.dependencies import users_files
from setpack.experiment.observation.naming import Observed
from setpack.experiment.observation.observer import observing
from setpack.experiment.own_solver.solver import OwnSolver
from setpack.experiment.planning.plan import MethodConfiguration
from setpack.experiment.provenance import machine, method_fingerprint
from setpack.experiment.run_data import ANSWER_COLUMNS, JOB_COLUMNS, MEMORY_LIMIT, OWN
from setpack.experiment.stages.fair_time import Referee
from setpack.experiment.workspace.snapshots import take_snapshot
from setpack.graph.store import load_cliques, load_graph
from setpack.methods import runner
from setpack.methods.registry import load_method

# Takes the limits and the artifacts, does what is off the clock, and returns the solve itself.
Preparation = Callable[..., Callable[[], Result]]


def solve_within_limits(
    instance: Instance,
    method: MethodConfiguration,
    seed: int,
    graph: str | None = None,
    cliques: str | None = None,
    written: Path | None = None,
) -> Record:
    """`written` is the folder for the files that a user's solver writes."""

    def answer_by(prepare: Preparation) -> Record:
        def load(stop: threading.Event) -> Answering:
            referee = Referee(method.time_limit)
            cached = {"graph": graph and load_graph(graph), "cliques": cliques and load_cliques(cliques)}
            limits = {"time_limit": method.time_limit, "threads": method.threads, "seed": seed, "stop": stop}
            solve = prepare(on_award=referee.hear, **limits, **cached)
            check_code(method_fingerprint(method.base_method), method)
            return lambda: answer_of(referee.at_the_limit(solve()))

        started = time.perf_counter()
        answer = {"status": "error"} | within_limits(load, method.time_limit, method.memory_limit) | machine()
        is_over = answer.get("stop_reason") == MEMORY_LIMIT
        return _out_of_memory(instance, answer, time.perf_counter() - started) if is_over else answer

    if method.own is None:
        return answer_by(partial(_built_in_solver, instance, method))
    own = OwnSolver(**method.own)
    with observing(own.env) as observer:
        answer = answer_by(partial(own.prepare, instance, OWN, observer))
        if written:
            observer.keep_written(written)
        return _with_observations(answer, own.observed(observer))


def keep_files(observed: Observed) -> Record:
    """Take a snapshot of the user's files for the history. Returns the part of a record that names them."""
    for name, sha256 in users_files(observed.dependencies).items():
        if sha256:
            take_snapshot(name, sha256)
    return {"dependencies": observed.dependencies}


def _with_observations(answer: Record, observed: Observed) -> Record:
    try:
        dependencies = keep_files(observed)
        for name in observed.edited:
            raise InputError("changed while the solver was reading it", name)
    except InputError as error:
        return {"status": "error", "error": f"{error.path} changed while the solver was reading it"} | machine()
    notes = {"reads": users_files(observed.dependencies), "untracked_reads": observed.shared}
    notes |= {"unobserved": observed.unseen, "no_private_view": observed.no_view}  # type: ignore[dict-item]
    return (
        answer | dependencies | {"details": answer.get("details", {}) | {key: one for key, one in notes.items() if one}}
    )


def answer_of(result: Result) -> Record:
    stored = (*ANSWER_COLUMNS, "winners", "steps", "trace", "details")
    answer = {name: getattr(result, name) for name in stored if name not in JOB_COLUMNS}
    if result.instance.rates is not None:
        answer["allocation"] = [{"bid": row["bid"], "units": row["units"]} for row in result.allocation]
    return answer


def _built_in_solver(instance: Instance, method: MethodConfiguration, **settings: Any) -> Callable[[], Result]:
    load_method(method.base_method).prepare_for(plain=instance.is_plain)
    return partial(runner.solve, instance, method.base_method, options=method.options, **settings)


def check_code(found: str, method: MethodConfiguration) -> None:
    """A result is filed under the code that was there when the run was planned."""
    if found != method.code_fingerprint:
        raise SolverError("the method's code changed while the run was going")


def _out_of_memory(instance: Instance, answer: Record, seconds: float) -> Record:
    """The best award stands, but no proof that took more memory than the others had."""
    if answer["status"] == "error":
        answer = answer | {"status": "unknown", "objective": None, "bound": None, "error": None, "seconds": seconds}
        if instance.is_plain:  # selling nothing is always an award
            bound = decimal_sum(instance.prices[instance.prices > 0])
            answer |= {"status": "feasible", "objective": 0.0, "bound": bound, "winners": []}
            answer["gap"] = relative_gap(0.0, bound)
    status = {"optimal": "feasible", "infeasible": "unknown"}.get(answer["status"], answer["status"])
    return answer | {"status": status, "proof": None}
