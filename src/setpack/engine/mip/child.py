"""Runs a solver in a forked process that reports as it goes.

No solver keeps to a time limit while it builds, presolves or solves a large LP, and a process can always be ended.
"""

import ctypes
import gc
import math
import mmap
import os
import secrets
import shutil
import signal
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from setpack.engine.run import BaseRun
from setpack.errors import InputError, SolverError
from setpack.model.program import Program
from setpack.support.arrays import Longs

_POLL_SECONDS = 0.02
_SOLVING, _CANCELLED, _NODES, _CUTS, _MAY_PAUSE, _HINTED = range(6)
_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


class Link:
    """What a job knows of its run, and how it reports to it. Counts are in shared memory, so they outlast a kill."""

    def __init__(self, run: BaseRun, connection: Connection) -> None:
        self.threads, self.seed = run.threads, run.seed
        # A folder that the job may create. It is removed however the job ends.
        self.scratch = Path(tempfile.gettempdir(), f"setpack-{secrets.token_hex(8)}")
        self.shared = memoryview(mmap.mmap(-1, 48)).cast("q")
        longest = run.problem.n_columns if isinstance(run.problem, Program) else run.problem.n_bids
        self._hint = np.frombuffer(mmap.mmap(-1, 8 * (longest + 1)), np.int64)
        self._problem, self._deadline, self._bound, self._connection = run.problem, run.deadline, run.bound, connection

    @property
    def remaining(self) -> float:
        """Seconds left, as a finite number that every solver takes."""
        return min(max(self._deadline - time.perf_counter(), 1e-3), 1e9)

    @property
    def cancelled(self) -> bool:
        return bool(self.shared[_CANCELLED]) or time.perf_counter() >= self._deadline

    def start_solving(self) -> float:
        """Say that the model is built, so an answer is worth waiting for. Returns the solver's time limit."""
        self.shared[_SOLVING] = 1
        return self.remaining

    @property
    def nodes(self) -> int:
        return self.shared[_NODES]

    def offer(self, winners: Longs) -> None:
        """What keeps to the rows only as they were rounded, or within a solver's tolerances, is no award."""
        self.send("rejected" if self._problem.value_of(winners) is None else "offer", winners)

    def tighten(self, bound: float) -> None:
        if bound < self._bound:
            self._bound = bound
            self.send("tighten", bound)

    def withhold_bounds(self) -> None:
        """Pass on no bound or proof, where the solver is known to give false ones."""
        self._bound = -math.inf

    def hint(self, winners: Longs) -> None:
        """Tell the job of an award that was found elsewhere."""
        self._hint[: len(winners)], self._hint[-1], self.shared[_HINTED] = winners, len(winners), 1

    def take_hint(self) -> Longs | None:
        """The latest hint, once. One that was read half written is no harm: solvers check what they are given."""
        if not self.shared[_HINTED]:
            return None
        self.shared[_HINTED] = 0
        return self._hint[: self._hint[-1]].copy()

    def rule_out(self) -> None:
        """Say that there is no award."""
        self.tighten(-math.inf)

    def count_nodes(self, so_far: int) -> None:
        self.shared[_NODES] = max(so_far, self.shared[_NODES])

    def count_cut(self) -> None:
        self.shared[_CUTS] += 1

    def send(self, kind: str, content: Any) -> None:
        self._connection.send((kind, content))


class Child:
    """A job in its own process. `listeners` hear the job's own kinds of message."""

    def __init__(self, run: BaseRun, name: str, job: Callable[[Link], Any], **listeners: Callable) -> None:
        self.finished = False
        self.answer: Any = None
        self._name = name
        self._listeners = {"offer": run.offer, "rejected": lambda _: None, "tighten": run.tighten} | listeners
        self._reader, writer = Pipe(duplex=False)
        self.link, parent = Link(run, writer), os.getpid()
        self._ended = False
        with writer, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # the child needs none of our other threads' locks
            if (pid := os.fork()) == 0:
                _be_the_child(job, self.link, parent)
        self._pid = pid

    def listen(self, seconds: float) -> None:
        """Wait this long at most for one message, and act on it."""
        if not self._reader.poll(seconds):
            return
        try:
            kind, content = self._reader.recv()
        except (EOFError, OSError):
            code = self.end()
            cause = "" if code is None else f" ({signal.strsignal(-code) if code < 0 else f'exit status {code}'})"
            raise SolverError(f"{self._name} crashed or ran out of memory{cause}") from None
        if kind == "failed":
            raise SolverError(f"{self._name} failed: {content}")
        if kind == "refused":
            raise content
        if kind == "returned":
            self.finished, self.answer = True, content
        else:
            self._listeners[kind](content)

    def pause(self) -> None:
        if self.link.shared[_MAY_PAUSE]:
            self._signal(signal.SIGSTOP)

    def resume(self) -> None:
        self._signal(signal.SIGCONT)

    def _signal(self, number: int) -> None:
        # Where SIGCHLD is ignored, a process that ends is gone at once.
        with suppress(ProcessLookupError):
            os.kill(self._pid, number)

    def end(self) -> int | None:
        """Kill the job and whatever it started. The first call returns its exit code, where the system kept that."""
        if self._ended:
            return None
        self._ended, code = True, None
        self._signal(signal.SIGKILL)
        with suppress(ProcessLookupError, PermissionError):  # it may not have had time to start a group
            os.killpg(self._pid, signal.SIGKILL)
        with suppress(ChildProcessError):
            code = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        self._reader.close()
        shutil.rmtree(self.link.scratch, ignore_errors=True)
        return code


def run_in_child(run: BaseRun, name: str, job: Callable[[Link], Any], grace: float, **listeners: Callable) -> Any:
    """Return what `job` returns, or None if the run was over first.

    After the deadline or a stop, a job that is solving has `grace` seconds to hand over what it has, and a tenth of
    that more for each second that it ran.
    """
    child = Child(run, name, job, **listeners)
    shared, started, give_up_at = child.link.shared, time.perf_counter(), math.inf
    try:
        while not child.finished and not run.proved and (now := time.perf_counter()) < give_up_at:
            if run.over and give_up_at == math.inf:
                shared[_CANCELLED] = 1
                give_up_at = now + (grace * (1 + (now - started) / 10) if shared[_SOLVING] else 0)
            child.listen(_POLL_SECONDS)
    finally:
        child.end()
    if run.nodes is not None:
        run.nodes += child.link.nodes
    if run.cuts is not None:
        run.cuts += shared[_CUTS]
    return child.answer


def _be_the_child(job: Callable[[Link], Any], link: Link, parent: int) -> NoReturn:
    try:
        # Ctrl-C goes to the terminal's whole process group, and is for the parent alone to act on.
        os.setpgid(0, 0)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        # A paused process cannot watch its parent, and under a subreaper nothing else would wake it.
        if _prctl is not None:
            _prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGCONT))
        link.shared[_MAY_PAUSE] = 1
        silence = os.open(os.devnull, os.O_RDWR)
        for stream in range(3):
            os.dup2(silence, stream)
        gc.disable()  # a model is millions of objects and no garbage
        # HiGHS keeps a pool of workers for each calling thread, and an inherited pool has lost its workers.
        threading.Thread(target=_work, args=(job, link)).start()
        while os.getppid() == parent:
            time.sleep(0.1)
        shutil.rmtree(link.scratch, ignore_errors=True)
        os.killpg(0, signal.SIGKILL)
    finally:
        os._exit(1)


def _work(job: Callable[[Link], Any], link: Link) -> None:
    try:
        link.send("returned", job(link))
    except InputError as error:
        link.send("refused", error)
    except BaseException as error:
        link.send("failed", str(error) if isinstance(error, SolverError) else f"{type(error).__name__}: {error}")
