"""Running a solve in a child process, so that a crash or a hang costs that solve and no more."""

import multiprocessing
import multiprocessing.popen_fork  # a worker loads it once, rather than each job
import os
import signal
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from time import monotonic
from typing import Any

from setpack.errors import InputError, SolverError
from setpack.support.processes import die_with, end_descendants, keeping_exit_statuses

Work = Callable[[], Any]
Watch = Callable[[int], None]
# Loading and compiling, perhaps behind other processes that hold the compiler's lock.
LOAD_SECONDS = 900
_EXIT_CHECK_SECONDS = 0.5
_WATCH_SECONDS = 0.02


def supervise(
    prepare: Callable[[], Work], prepare_seconds: float, work_seconds: float, watch: Watch | None = None
) -> Any:
    """Return `prepare()()`, each call within its own time. Whatever goes wrong raises `SolverError`.

    During the work, `watch` is called again and again with the child's id. It ends the child by raising.
    """
    context = multiprocessing.get_context("fork")
    reports, reporting = context.Pipe(duplex=False)
    child = context.Process(target=_work, args=(prepare, reporting, os.getpid()))
    with keeping_exit_statuses(), reports:
        child.start()
        reporting.close()
        try:
            _next_report(reports, child, prepare_seconds)
            answer = _next_report(reports, child, work_seconds, watch)
            child.join(_EXIT_CHECK_SECONDS)
            return answer
        finally:
            if child.pid and child.is_alive():
                end_descendants(child.pid, 0)
                child.kill()
                child.join()


def _work(prepare: Callable[[], Work], reporting: Connection, parent: int) -> None:
    die_with(parent)
    try:
        work = prepare()
        reporting.send((None, None))
        reporting.send((work(), None))
    except (InputError, SolverError) as error:
        reporting.send((None, str(error)))
    except Exception as error:
        traceback.print_exc()
        reporting.send((None, f"{type(error).__name__}: {error}"))


def _next_report(reports: Connection, child: BaseProcess, seconds: float, watch: Watch | None = None) -> Any:
    deadline = monotonic() + seconds
    # A solver's own child can hold the pipe open after the solver has died.
    while not reports.poll(_WATCH_SECONDS if watch else _EXIT_CHECK_SECONDS) and child.is_alive():
        if monotonic() > deadline:
            raise SolverError(f"the solver hung: it was stopped after {seconds:g} s without an answer")
        if watch and child.pid:
            watch(child.pid)
    with suppress(EOFError, OSError):
        if reports.poll():
            value, error = reports.recv()
            if error is not None:
                raise SolverError(error)
            return value
    child.join(5)
    code = child.exitcode or 0
    cause = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit status {code}"
    raise SolverError(f"the solver crashed with {cause}")
