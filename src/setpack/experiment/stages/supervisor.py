"""Running a solve in a child process, so that a crash or a hang costs that solve and no more."""

import multiprocessing
import signal
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from time import monotonic
from typing import Any

from setpack.errors import InputError, SolverError

Work = Callable[[], Any]
_EXIT_CHECK_SECONDS = 0.5


def supervise(prepare: Callable[[], Work], prepare_seconds: float, work_seconds: float) -> Any:
    """Return `prepare()()`, each call within its own time. Whatever goes wrong raises `SolverError`."""
    context = multiprocessing.get_context("fork")
    reports, reporting = context.Pipe(duplex=False)
    child = context.Process(target=_work, args=(prepare, reporting))
    child.start()
    reporting.close()
    try:
        _next_report(reports, child, prepare_seconds)
        return _next_report(reports, child, work_seconds)
    finally:
        child.join(_EXIT_CHECK_SECONDS)
        if child.is_alive():
            _kill_with_descendants(child)
        reports.close()


def _work(prepare: Callable[[], Work], reporting: Connection) -> None:
    try:
        work = prepare()
        reporting.send((None, None))
        reporting.send((work(), None))
    except (InputError, SolverError) as error:
        reporting.send((None, str(error)))
    except Exception as error:
        traceback.print_exc()
        reporting.send((None, f"{type(error).__name__}: {error}"))


def _next_report(reports: Connection, child: BaseProcess, seconds: float) -> Any:
    deadline = monotonic() + seconds
    # A solver's own child can hold the pipe open after the solver has died.
    while not reports.poll(_EXIT_CHECK_SECONDS) and child.is_alive():
        if monotonic() > deadline:
            raise SolverError(f"the solver hung: it was stopped after {seconds:g} s without an answer")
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


def _kill_with_descendants(child: BaseProcess) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        for process in psutil.Process(child.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                process.kill()
    child.kill()
    child.join()
