"""Runs one method on one instance, and turns what it reports into a checked result."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from setpack.auction.checks import RELATIVE_TOLERANCE, check_claim
from setpack.auction.instance import Instance, Sense
from setpack.auction.modelling import problem_of
from setpack.auction.result import Progress, Result, Status
from setpack.engine.run import BaseRun, Run, new_run
from setpack.methods.method import Method
from setpack.methods.registry import check_applicable, check_resumes, load_method, method_options
from setpack.support.validation import check_positive, check_whole

if TYPE_CHECKING:
    from setpack.graph.cliques import Cliques
    from setpack.graph.conflict import ConflictGraph

DEFAULT_TIME_LIMIT = 60.0
MAX_TRACE_POINTS = 400


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    threads: int = 1,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    progress: Callable[[Progress], None] | None = None,
    on_award: Callable[[float, Sequence[int]], None] | None = None,
    stop: threading.Event | None = None,
    start: Iterable[int] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    graph: "ConflictGraph | None" = None,
    cliques: "Cliques | None" = None,
) -> Result:
    """Find the winners, within `time_limit` seconds (None for no limit).

    `progress` hears of every better value or bound, and `on_award` of each better award with its time.
    Setting `stop` ends the solve with the best answer so far.
    `start` holds the positions of an award to begin from, and `checkpoint` is the folder that keeps the search.
    `graph` and `cliques` are this instance's cached artifacts; a method that needs them otherwise builds its own.
    """
    declared, settings = load_method(method), method_options(method, options)
    check_applicable(method, instance)
    if checkpoint is not None:
        check_resumes(method, instance, "a checkpoint")

    def work(run: BaseRun) -> str | None:
        run.graph, run.cliques = graph, cliques
        if start is not None and run.problem.value_of(winners := np.fromiter(start, np.int64)) is not None:
            run.offer(winners)
        if checkpoint is None or not isinstance(run, Run):
            return apply_method(declared, run, settings)
        with run.off_the_clock():
            from setpack.engine.long_runs.checkpoint import Checkpoint
        with Checkpoint(Path(checkpoint), run, instance.name).in_use():
            return None if run.proved else apply_method(declared, run, settings)

    return result_of(work, instance, method, time_limit, threads, seed, stop, _Recorder(progress, on_award))


def result_of(
    work: Callable[[Any], str | None],
    instance: Instance,
    method: str,
    time_limit: float | None,
    threads: int = 1,
    seed: int = 0,
    stop: threading.Event | None = None,
    recorder: "_Recorder | None" = None,
) -> Result:
    """`work` reports to a new run, and returns why it stopped, or None for a proof or a time-out."""
    time_limit = math.inf if time_limit is None else time_limit
    check_positive("the time limit", time_limit)
    check_whole("threads", threads, 1, 1024)
    check_whole("the seed", seed, 0, 2**31 - 1)
    recorder = recorder or _Recorder()
    limits = recorder.started + time_limit, int(threads), int(seed), stop or threading.Event()
    run = new_run(problem_of(instance), *limits, recorder.record)
    recorder.record(run)
    return _checked_result(instance, method, run, work(run), recorder)


def apply_method(method: Method, run: BaseRun, options: Any) -> str | None:
    """Returns why the method stopped, or None for a proof or a time-out. Loading it moves the run's deadline on."""
    plain = isinstance(run, Run)
    if method.solve_unprepared is not None and not method.is_prepared_for(plain=plain):
        run.nodes = run.nodes or 0
        method.solve_unprepared(run, options)
        if run.proved:
            return None
    with run.off_the_clock():
        method.prepare_for(plain=plain)
    solve = method.solve if plain else method.solve_general
    assert solve is not None
    return solve(run, options)


class _Recorder:
    """Keeps the value and the bound over time, in prices."""

    def __init__(
        self,
        listener: Callable[[Progress], None] | None = None,
        on_award: Callable[[float, Sequence[int]], None] | None = None,
    ) -> None:
        self.started = time.perf_counter()
        self.points: list[Progress] = []
        self._listener, self._on_award = listener, on_award

    def seconds(self, run: BaseRun) -> float:
        return time.perf_counter() - self.started - run.loading_seconds

    def record(self, run: BaseRun) -> None:
        unit = run.problem.unit
        value, bound = (_in_money(weight, unit) for weight in (run.value, run.bound))
        is_better = run.has_award and (not self.points or self.points[-1].objective != value)
        self.points.append(Progress(self.seconds(run), value, bound))
        if is_better and self._on_award is not None:
            self._on_award(self.points[-1].seconds + run.cached_seconds, run.winners)  # type: ignore[arg-type]
        if self._listener is not None:
            self._listener(self.points[-1])

    def trace(self, final: Progress, head_start: float, sense: Sense) -> tuple[Progress, ...]:
        """From the first award on, evenly thinned, but with the moment when the best value was reached."""
        loosest = max if sense == "sell" else min
        self.points = [point for point in self.points if math.isfinite(point.objective)]
        stride = -(-len(self.points) // MAX_TRACE_POINTS)
        best = self.points[-1].objective
        reached = next(index for index, point in enumerate(self.points) if point.objective == best)
        kept = (self.points[index] for index in sorted({*range(0, len(self.points), stride), reached}))
        points = (
            Progress(seconds + head_start, final.objective if value == best else value, loosest(bound, final.bound))
            for seconds, value, bound in kept
        )
        return (*points, final)


def _in_money(weight: float, unit: Fraction) -> float:
    return float(Fraction(weight) * unit) if math.isfinite(weight) else weight * math.copysign(1, unit)


def _checked_result(instance: Instance, method: str, run: BaseRun, reason: str | None, recorder: _Recorder) -> Result:
    winners, bound, proved = tuple(run.winners.tolist()), recorder.points[-1].bound, run.proved
    objective = check_claim(instance, winners, bound=bound) if run.has_award else None
    if proved and objective is not None and not (run.problem.exact or instance.is_plain):
        # A tender's optimum can be so far below its largest price that the rounding of that price shows.
        slack = RELATIVE_TOLERANCE * run.magnitude * abs(run.problem.unit)
        proved, reason = abs(bound - objective) <= slack, "tolerance"
    if proved:
        reason, bound = "proved", bound if objective is None else objective
    elif run.stop.is_set():
        reason = "interrupted"
    seconds, trace = recorder.seconds(run) + run.cached_seconds, tuple[Progress, ...]()
    status: Status = "infeasible" if proved else "unknown"
    if objective is not None:
        status = "optimal" if proved else "feasible"
        trace = recorder.trace(Progress(seconds, objective, bound), run.cached_seconds, instance.sense)
    return Result(
        instance=instance,
        method=method,
        status=status,
        stop_reason=reason or "time_limit",
        objective=objective,
        bound=bound if math.isfinite(bound) else None,
        winner_positions=winners,
        seconds=seconds,
        preprocessing_seconds=run.preprocessing_seconds,
        nodes=run.nodes,
        cuts=run.cuts,
        iterations=run.iterations,
        steps=tuple(run.steps),
        trace=trace,
        details=run.details,
        cautions=tuple(run.cautions),
    )
