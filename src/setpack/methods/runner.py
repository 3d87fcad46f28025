"""Runs one method on one instance, and turns what it reports into a checked result."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from setpack.auction.checks import check_claim
from setpack.auction.instance import Instance
from setpack.auction.problem import Problem
from setpack.auction.result import Progress, Result
from setpack.engine.run import Run
from setpack.methods.registry import load_method, method_options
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
    stop: threading.Event | None = None,
    graph: "ConflictGraph | None" = None,
    cliques: "Cliques | None" = None,
) -> Result:
    """Find the winners, within `time_limit` seconds (None for no limit).

    `progress` hears of every better value or bound. Setting `stop` ends the solve with the best answer so far.
    `graph` and `cliques` are this instance's cached artifacts; a method that needs them otherwise builds its own.
    """
    time_limit = math.inf if time_limit is None else time_limit
    check_positive("the time limit", time_limit)
    check_whole("threads", threads, 1, 1024)
    check_whole("the seed", seed, 0, 2**31 - 1)
    module, settings = load_method(method), method_options(method, options)
    module.prepare()

    recorder = _Recorder(progress)
    problem, deadline = Problem.of(instance), recorder.started + time_limit
    run = Run(problem, deadline, int(threads), int(seed), stop or threading.Event(), recorder.record, graph, cliques)
    recorder.record(run)
    reason = module.solve(run, settings)
    return _checked_result(instance, method, run, reason, recorder)


class _Recorder:
    """Keeps the value and the bound over time, in prices."""

    def __init__(self, listener: Callable[[Progress], None] | None) -> None:
        self.started = time.perf_counter()
        self.points: list[Progress] = []
        self._listener = listener

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def record(self, run: Run) -> None:
        unit = run.problem.unit
        self.points.append(Progress(self.seconds, float(run.value * unit), float(Fraction(run.bound) * unit)))
        if self._listener is not None:
            self._listener(self.points[-1])

    def trace(self, final: Progress, head_start: float) -> tuple[Progress, ...]:
        """Evenly thinned, but with the moment when the best value was reached."""
        stride = -(-len(self.points) // MAX_TRACE_POINTS)
        best = self.points[-1].objective
        reached = next(index for index, point in enumerate(self.points) if point.objective == best)
        kept = (self.points[index] for index in sorted({*range(0, len(self.points), stride), reached}))
        points = (
            Progress(seconds + head_start, final.objective if value == best else value, max(bound, final.bound))
            for seconds, value, bound in kept
        )
        return (*points, final)


def _checked_result(instance: Instance, method: str, run: Run, reason: str | None, recorder: _Recorder) -> Result:
    winners = tuple(run.winners.tolist())
    bound = recorder.points[-1].bound
    objective = check_claim(instance, winners, bound=bound)
    if run.proved:
        reason, bound = "proved", objective
    elif run.stop.is_set():
        reason = "interrupted"
    seconds = recorder.seconds + run.cached_seconds
    return Result(
        instance=instance,
        method=method,
        status="optimal" if run.proved else "feasible",
        stop_reason=reason or "time_limit",
        objective=objective,
        bound=bound,
        winner_positions=winners,
        seconds=seconds,
        preprocessing_seconds=run.preprocessing_seconds,
        nodes=run.nodes,
        cuts=run.cuts,
        iterations=run.iterations,
        steps=tuple(run.steps),
        trace=recorder.trace(Progress(seconds, objective, bound), run.cached_seconds),
        details=run.details,
    )
