"""Running a piece of work within a method's limits on time and memory, and measuring what it took."""

import json
import multiprocessing
import resource
import signal
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from setpack.errors import SolverError
from setpack.experiment.execution.supervisor import LOAD_SECONDS, supervise
from setpack.experiment.run_data import MEMORY_LIMIT
from setpack.support.clocks import Stopwatch
from setpack.support.memory import MemoryLimit

# Beyond one and a half times its limit and this, a solver counts as hung.
HANG_SECONDS = 10
Answering = Callable[[], dict[str, Any]]


def within_limits(
    load: Callable[[threading.Event], Answering],
    time_limit: float,
    memory_limit: float | None = None,
    stop: threading.Event | None = None,
) -> dict[str, Any]:
    """In a child process, `load` prepares the work off the clock. The event that it gets asks the work to stop.

    Returns the work's answer with its measures, or an `error`. Either may have the `stop_reason` of the memory limit.
    """
    stop = stop or threading.Event()
    memory = MemoryLimit(memory_limit) if memory_limit else None

    def prepare() -> Answering:
        work = load(stop)
        if memory:
            memory.listen(stop)
        return partial(_measured, work)

    watch = memory.watch if memory else None
    try:
        answer = supervise(prepare, LOAD_SECONDS, 1.5 * time_limit + HANG_SECONDS, watch)
    except SolverError as error:
        answer = {"error": str(error)}
    if memory and (peak := max(memory.peak_mb, answer.get("peak_memory_mb", 0))) > memory.megabytes:
        answer |= {"stop_reason": MEMORY_LIMIT, "peak_memory_mb": round(peak, 1)}
    return answer


def stop_on_signals() -> threading.Event:
    """An event that SIGTERM and Ctrl-C set, in this process and in the one that `within_limits` forks from it."""
    stop = threading.Event()

    def ask_to_stop(*_: object) -> None:
        stop.set()
        for child in multiprocessing.active_children():
            child.terminate()

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, ask_to_stop)
    return stop


def _measured(work: Answering) -> dict[str, Any]:
    clock = Stopwatch()
    answer = work()
    answer |= {"wall_seconds": clock.seconds, "cpu_seconds": clock.cpu_seconds, "peak_memory_mb": _peak_memory_mb()}
    # What JSON cannot hold must fail here, where a failure becomes an error row. A bound may be infinite for a while.
    return json.loads(json.dumps(answer, default=lambda array: array.tolist()), parse_constant=lambda _: None)


def _peak_memory_mb() -> float:
    """Of the largest process. macOS counts in bytes, and Linux in kilobytes."""
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return round(peak / (2**20 if sys.platform == "darwin" else 2**10), 1)
