"""Running a solver's command within its time, and hearing what it prints."""

import codecs
import os
import selectors
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from setpack.auction.instance import Instance
from setpack.errors import SolverError
from setpack.experiment.observation.observer import Observer
from setpack.experiment.own_solver.calling import DONE, READY
from setpack.formats.models.statement import Statement
from setpack.graph.cliques import Cliques
from setpack.graph.conflict import ConflictGraph
from setpack.support.processes import keeping_exit_statuses

LOAD_SECONDS = 60
MAX_LINE_BYTES = 2**26
# A solver that prints in an endless loop must not fill the disk. Beyond this, its log keeps only its end.
LOG_HEAD_BYTES, LOG_TAIL_BYTES = 2**27, 2**22


class Task(NamedTuple):
    """What a solver is given. `head_start` is the time that the artifacts took."""

    instance: Instance
    limits: Mapping[str, float]
    graph: ConflictGraph | None = None
    cliques: Cliques | None = None
    head_start: float = 0.0
    any_auction: bool = False


class Launch(NamedTuple):
    """`first_bid` is the number that the solver gives the first bid.

    A function has `load_seconds` to print READY, and its output holds nothing but answers. A command's is its log too.
    `statement` is the model in the file of a command that may answer with its variables.
    """

    command: list[str]
    first_bid: int
    load_seconds: float | None = None
    statement: Statement | None = None


class Ending(NamedTuple):
    """A solver that was asked to stop has `timed_out`, and may still end `cleanly`."""

    seconds: float
    timed_out: bool
    cleanly: bool


def run_command(
    launch: Launch, observer: Observer, time_limit: float, hear: Callable[[str, float], None], stop: threading.Event
) -> Ending:
    """Pass each line of standard output to `hear` with its time. The solver's log goes to our standard error."""
    command = observer.command_for(launch.command, "" if launch.load_seconds else f"{READY}\n")
    # Leaving the block closes the subreaper's input, and waits while it ends the solver's processes.
    streams: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with keeping_exit_statuses(), subprocess.Popen(command, start_new_session=True, bufsize=0, **streams) as process:
        watch = _Watch(process, launch, time_limit, hear, stop)
        try:
            watch.until_the_end()
        finally:
            watch.end_log()
    if process.returncode != 0 and not watch.timed_out:
        last_words = watch.error_tail.decode(errors="replace").strip().rpartition("\n")[2][-300:]
        raise SolverError(f"the solver failed with exit status {process.returncode}: {last_words}".rstrip(": "))
    if process.returncode == 0 and watch.unfinished:  # a line that a kill cut short is no answer
        hear(watch.unfinished.decode(errors="replace"), watch.ended_after)
    return Ending(watch.ended_after, watch.timed_out, process.returncode == 0)


class _Log:
    def __init__(self) -> None:
        self._size, self._tail = 0, bytearray()
        self._decode = codecs.getincrementaldecoder("utf-8")("replace").decode

    def add(self, chunk: bytes | bytearray) -> None:
        self._size += len(chunk)
        if self._size <= LOG_HEAD_BYTES:
            print(self._decode(chunk), end="", file=sys.stderr, flush=True)
        else:
            self._tail += chunk
            del self._tail[:-LOG_TAIL_BYTES]

    def end(self) -> None:
        if self._size > LOG_HEAD_BYTES + LOG_TAIL_BYTES:
            print(f"\n[setpack left out the middle of this log of {self._size // 2**20} MB]", file=sys.stderr)
        print(self._decode(self._tail, final=True), end="", file=sys.stderr, flush=True)


class _Watch:
    def __init__(
        self,
        process: subprocess.Popen,
        launch: Launch,
        time_limit: float,
        hear: Callable[[str, float], None],
        stop: threading.Event,
    ) -> None:
        self._process, self._launch, self._hear, self._stop = process, launch, hear, stop
        # It is asked to stop, and then killed, within a second and a tenth of its limit.
        self._ask_after, self._kill_after = 1.05 * time_limit + 0.5, 1.1 * time_limit + 0.8
        self._started, self._ready = time.perf_counter(), False
        self.unfinished, self._log = bytearray(), _Log()
        self.error_tail, self.timed_out, self.ended_after = b"", False, 0.0

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self._started

    def until_the_end(self) -> None:
        assert self._process.stdout and self._process.stderr
        with selectors.DefaultSelector() as streams:
            streams.register(self._process.stdout, selectors.EVENT_READ, self._take_output)
            streams.register(self._process.stderr, selectors.EVENT_READ, self._take_errors)
            while streams.get_map() and self._has_time():
                for stream, _ in streams.select(0.02):
                    if chunk := os.read(stream.fd, 2**16):
                        stream.data(chunk)
                    else:
                        streams.unregister(stream.fileobj)
        self.ended_after = self.ended_after or self._seconds

    def _has_time(self) -> bool:
        if self._stop.is_set():
            self.timed_out = True
            return False
        if not self._ready:
            if self._seconds > (allowed := self._launch.load_seconds or LOAD_SECONDS):
                raise SolverError(f"the solver hung: it was still loading after {allowed} s")
            return True
        if self._seconds > self._ask_after and not self.timed_out:
            self.timed_out = True
            assert self._process.stdin
            with suppress(BrokenPipeError):
                self._process.stdin.write(b".")
        return self._seconds <= self._kill_after

    def _take_output(self, chunk: bytes) -> None:
        self.unfinished += chunk
        if len(self.unfinished) > MAX_LINE_BYTES:
            raise SolverError(f"the solver printed a line of more than {MAX_LINE_BYTES // 2**20} MB")
        if b"\n" not in chunk:
            return
        *lines, self.unfinished = self.unfinished.split(b"\n")
        if not self._launch.load_seconds:
            self._log.add(b"".join(line + b"\n" for line in lines if line != READY.encode()))
        for line in (line.decode(errors="replace") for line in lines):
            if line == DONE:
                self.ended_after = self._seconds
            elif self._ready:
                self._hear(line, self._seconds)
            elif line == READY:
                self._started, self._ready = time.perf_counter(), True

    def _take_errors(self, chunk: bytes) -> None:
        self.error_tail = (self.error_tail + chunk)[-2000:]
        self._log.add(chunk)

    def end_log(self) -> None:
        if self.unfinished and not self._launch.load_seconds:
            self._log.add(self.unfinished + b"\n")
        self._log.end()
