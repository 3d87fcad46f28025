"""Running a solver's command within its time, and hearing what it prints."""

import os
import selectors
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from setpack.errors import SolverError
from setpack.experiment.execution.processes import keeping_exit_statuses
from setpack.experiment.own_solver import keeper

# The clock runs between these lines, so that starting Python, importing libraries and shutting down are not timed.
READY, DONE = "\x02ready", "\x03done"
LOAD_SECONDS = 60
MAX_LINE_BYTES = 2**26
_MAX_LOG_BYTES = 2**22


class Launch(NamedTuple):
    """`first_bid` is the number that the solver gives the first bid. One that `loads_first` prints READY itself."""

    command: list[str]
    first_bid: int
    loads_first: bool


class Ending(NamedTuple):
    """A solver that was asked to stop has `timed_out`, and may still end `cleanly`."""

    seconds: float
    timed_out: bool
    cleanly: bool


def run_command(
    launch: Launch,
    scratch: Path,
    time_limit: float,
    hear: Callable[[str, float], None],
    environment: Mapping[str, str],
    stop: threading.Event,
) -> Ending:
    """Pass each line of standard output to `hear` with its time. Standard error goes on to ours."""
    command = [
        sys.executable,
        "-P",
        keeper.__file__,
        "" if launch.loads_first else READY,
        str(scratch),
        *launch.command,
    ]
    pipe = subprocess.PIPE
    # Leaving the block closes the keeper's input, and waits while it ends the solver's processes.
    streams: dict[str, Any] = {"stdin": pipe, "stdout": pipe, "stderr": pipe, "bufsize": 0}
    with (
        keeping_exit_statuses(),
        subprocess.Popen(command, env=environment, start_new_session=True, **streams) as process,
    ):
        watch = _Watch(process, time_limit, hear, stop)
        watch.until_the_end()
    if process.returncode != 0 and not watch.timed_out:
        last_words = watch.log_tail.decode(errors="replace").strip().rpartition("\n")[2][-300:]
        raise SolverError(f"the solver failed with exit status {process.returncode}: {last_words}".rstrip(": "))
    if process.returncode == 0 and watch.unfinished:  # a line that a kill cut short is no answer
        hear(watch.unfinished.decode(errors="replace"), watch.ended_after)
    return Ending(watch.ended_after, watch.timed_out, process.returncode == 0)


class _Watch:
    def __init__(
        self, process: subprocess.Popen, time_limit: float, hear: Callable[[str, float], None], stop: threading.Event
    ) -> None:
        self._process, self._hear, self._stop = process, hear, stop
        # It is asked to stop, and then killed, within a second and a tenth of its limit.
        self._ask_after, self._kill_after = 1.05 * time_limit + 0.5, 1.1 * time_limit + 0.8
        self._started, self._ready = time.perf_counter(), False
        self.unfinished, self._logged = bytearray(), 0
        self.log_tail, self.timed_out, self.ended_after = b"", False, 0.0

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self._started

    def until_the_end(self) -> None:
        assert self._process.stdout and self._process.stderr
        with selectors.DefaultSelector() as streams:
            streams.register(self._process.stdout, selectors.EVENT_READ, self._take_output)
            streams.register(self._process.stderr, selectors.EVENT_READ, self._take_log)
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
            if self._seconds > LOAD_SECONDS:
                raise SolverError(f"the solver hung: it was still loading after {LOAD_SECONDS} s")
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
        for line in (line.decode(errors="replace") for line in lines):
            if line == DONE:
                self.ended_after = self._seconds
            elif self._ready:
                self._hear(line, self._seconds)
            elif line == READY:
                self._started, self._ready = time.perf_counter(), True

    def _take_log(self, chunk: bytes) -> None:
        self.log_tail = (self.log_tail + chunk)[-2000:]
        self._logged += len(chunk)
        if self._logged <= _MAX_LOG_BYTES:
            sys.stderr.write(chunk.decode(errors="replace"))
