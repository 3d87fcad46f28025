"""Runs one method on one instance, and turns what it reports into a checked result."""

import math
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from setpack.auction.checks import LARGEST_TOLERANCE, RELATIVE_TOLERANCE, check_claim
from setpack.auction.costing import as_award
from setpack.auction.instance import Instance
from setpack.auction.modelling import general_problem_of, problem_of
from setpack.auction.result import Progress, Proof, Result, Status
from setpack.engine.run import BaseRun, GeneralRun, ProgramRun, Run, new_run
from setpack.methods.method import Method
from setpack.methods.recorder import Recorder, bound_in_money, exact_bound
from setpack.methods.registry import check_applicable, check_resumes, load_method, method_options
from setpack.model.program import Award
from setpack.support.clocks import DEFAULT_TIME_LIMIT
from setpack.support.compiled.background import lacks_kernels
from setpack.support.validation import check_positive, check_whole

if TYPE_CHECKING:
    from setpack.graph.cliques import Cliques
    from setpack.graph.conflict import ConflictGraph


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    threads: int = 1,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    progress: Callable[[Progress], None] | None = None,
    on_award: Callable[[float, Award], None] | None = None,
    stop: threading.Event | None = None,
    start: Award | Iterable[int] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    graph: "ConflictGraph | None" = None,
    cliques: "Cliques | None" = None,
) -> Result:
    """Find the winners, within `time_limit` seconds (None for no limit).

    `progress` hears of every better value or bound, and `on_award` of each better award with its time.
    Setting `stop` ends the solve with the best answer so far.
    `start` is an award to begin from, and `checkpoint` is the folder that keeps the search.
    `graph` and `cliques` are this instance's cached artifacts; a method that needs them otherwise builds its own.
    """
    declared, settings = load_method(method), method_options(method, options)
    check_applicable(method, instance)
    if checkpoint is not None:
        check_resumes(method, instance, "a checkpoint")

    def work(run: BaseRun) -> str | None:
        run.graph, run.cliques = graph, cliques
        if start is not None:
            run.start_from(as_award(start))
        if checkpoint is None or not isinstance(run, Run):
            return apply_method(declared, run, settings)
        with run.off_the_clock():
            from setpack.engine.long_runs.checkpoint import Checkpoint
        with Checkpoint(Path(checkpoint), run, instance.name).in_use():
            return None if run.proved else apply_method(declared, run, settings)

    def confirm(run: GeneralRun) -> None:
        if declared.solve_wide is not None and checkpoint is None:  # which would not keep a second search
            declared.solve_wide(run, partial(apply_method, declared, options=settings))

    return result_of(work, instance, method, time_limit, threads, seed, stop, Recorder(progress, on_award), confirm)


def result_of(
    work: Callable[[Any], str | None],
    instance: Instance,
    method: str,
    time_limit: float | None,
    threads: int = 1,
    seed: int = 0,
    stop: threading.Event | None = None,
    recorder: Recorder | None = None,
    confirm: Callable[[GeneralRun], None] = lambda _run: None,
) -> Result:
    """`work` reports to a new run, and returns why it stopped, or None for a proof or a time-out.

    Where that run's weights had to be rounded, `confirm` gets a run of the exact ones.
    """
    time_limit = math.inf if time_limit is None else time_limit
    check_positive("the time limit", time_limit)
    check_whole("threads", threads, 1, 1024)
    check_whole("the seed", seed, 0, 2**31 - 1)
    recorder = recorder or Recorder()
    limits = recorder.started + time_limit, int(threads), int(seed), stop or threading.Event()
    run = new_run(problem_of(instance), *limits, recorder.record)
    recorder.record(run)
    reason = work(run)
    run.accept_advice()
    if run.proved and run.has_award and not run.problem.exact:
        final = _confirmed(run, instance, confirm)
        return _checked_result(instance, method, run, final, None if final.over else "tolerance", recorder)
    return _checked_result(instance, method, run, run, reason, recorder)


def _confirmed(rounded: BaseRun, instance: Instance, confirm: Callable[[GeneralRun], None]) -> GeneralRun:
    """The run of the exact weights, from the optimum of the rounded ones."""
    run = GeneralRun(general_problem_of(instance), rounded.deadline, rounded.threads, rounded.seed, rounded.stop)
    run.offer(rounded.winners)
    run.tighten(math.floor(exact_bound(rounded) / run.problem.unit))
    run.rests_on_tolerance = rounded.rests_on_tolerance
    if not (run.proved or run.rests_on_tolerance):
        confirm(run)
        rounded.loading_seconds += run.loading_seconds
    has_endless_decimals = abs(run.problem.unit) < LARGEST_TOLERANCE
    if has_endless_decimals and run.bound - run.value <= RELATIVE_TOLERANCE * run.magnitude:
        run.advise(run.value)
        run.accept_advice()
    return run


def apply_method(method: Method, run: BaseRun, options: Any) -> str | None:
    """Returns why the method stopped, or None for a proof or a time-out. Loading it moves the run's deadline on."""
    if isinstance(run, ProgramRun):
        assert method.solve_program is not None
        return None if run.over else method.solve_program(run, options)
    plain = isinstance(run, Run)
    if not (method.starts_unprepared and options == method.options() and run.checkpoint is None):
        with run.off_the_clock():
            method.prepare_for(plain=plain)
    solve = method.solve if plain else method.solve_general
    assert solve is not None
    return solve(run, options)


def _checked_result(
    instance: Instance, method: str, run: BaseRun, final: BaseRun, reason: str | None, recorder: Recorder
) -> Result:
    """`run` has the method's counts, and `final` the award and its bound."""
    award, bound, proved = final.award, bound_in_money(final), final.proved
    objective = check_claim(instance, award, bound=bound) if final.has_award else None
    proof: Proof = "tolerance" if final.rests_on_tolerance else "exact"
    if proved:
        reason, bound = "proved", bound if objective is None else objective
    elif run.stop.is_set():
        reason = "interrupted"
    elif reason is None and lacks_kernels() and method == "auto":
        run.cautions.append(
            "The fast searches were not yet compiled for this machine, so a later run will get further."
        )
    elif reason == "tolerance":
        cause = f"The method {method} finished, but cannot tell quantities or amounts this large from their neighbours"
        run.cautions.append(f"{cause}, so it gives no proof. The method auto counts them exactly.")
    seconds, trace = recorder.seconds(run) + run.cached_seconds, tuple[Progress, ...]()
    status: Status = "infeasible" if proved else "unknown"
    if objective is not None:
        status = "optimal" if proved else "feasible"
        trace = recorder.trace(Progress(seconds, objective, bound), run.cached_seconds, instance.sense)
    return Result(
        instance=instance,
        method=method,
        status=status,
        proof=proof if proved else None,
        stop_reason=reason or "time_limit",
        objective=objective,
        bound=bound if math.isfinite(bound) else None,
        winner_positions=(),
        seconds=seconds,
        preprocessing_seconds=run.preprocessing_seconds,
        nodes=run.nodes,
        cuts=run.cuts,
        iterations=run.iterations,
        steps=tuple(run.steps),
        trace=trace,
        details=run.details,
        cautions=tuple(run.cautions),
    ).with_award(award)
