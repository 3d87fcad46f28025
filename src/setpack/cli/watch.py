"""Waiting for a solve: live progress on a terminal, and Ctrl-C as a request to stop."""

import math
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import TypeVar

from setpack.auction.result import Progress, relative_gap
from setpack.cli.terminal import amount

Answer = TypeVar("Answer")

REDRAW_SECONDS = 0.2
# Some programs pass one interrupt on twice: to the process, and to its group.
REPEAT_SECONDS = 1.0


class Watch:
    """Give a solve `stop` and `report`, and call it through `wait_for`."""

    def __init__(self, after_proof: str = "") -> None:
        self.stop = threading.Event()
        self._after_proof = after_proof
        self._latest: Progress | None = None
        self._started = self._stopped_at = math.inf
        self._drawn = 0

    def report(self, progress: Progress) -> None:
        self._started = min(self._started, time.perf_counter() - progress.seconds)
        self._latest = progress

    def wait_for(self, solve: Callable[[], Answer]) -> Answer:
        """Python hears signals in the main thread alone, so that one stays out of compiled code."""
        answer: Future[Answer] = Future()

        def work() -> None:
            try:
                answer.set_result(solve())
            except BaseException as error:
                answer.set_exception(error)

        worker = threading.Thread(target=work, daemon=True)
        with self._hearing_interrupts():
            try:
                worker.start()
                worker.join(REDRAW_SECONDS)
                while worker.is_alive():
                    self._draw(self._status())
                    worker.join(REDRAW_SECONDS)
            finally:
                self._draw("")
        return answer.result()

    @contextmanager
    def _hearing_interrupts(self) -> Iterator[None]:
        earlier = signal.signal(signal.SIGINT, self._on_interrupt)
        try:
            yield
        finally:
            # Once asked to stop, a repeat must not cut off the answer that is being printed.
            if not self.stop.is_set():
                signal.signal(signal.SIGINT, earlier)

    def _on_interrupt(self, *_: object) -> None:
        if time.perf_counter() - self._stopped_at > REPEAT_SECONDS:
            raise KeyboardInterrupt
        if self._stopped_at == math.inf:
            self._stopped_at = time.perf_counter()
            self._drawn += len("^C")
            self.stop.set()

    def _status(self) -> str:
        if self.stop.is_set():
            return "Stopping; press Ctrl-C again to quit with no answer"
        if self._latest is None:
            return ""
        _, value, bound = self._latest
        gap = relative_gap(value, bound)
        state = f"gap {gap:.2%}" if gap > 1e-10 else f"proved{self._after_proof}"
        value_text, bound_text = (amount(float(f"{number:.10g}")) for number in (value, bound))
        return f"{time.perf_counter() - self._started:.1f} s  value {value_text}  bound {bound_text}  {state}"

    def _draw(self, line: str) -> None:
        """Spaces and a carriage return work on any terminal, however dumb."""
        if (line or self._drawn) and sys.stderr.isatty():
            line = line[: shutil.get_terminal_size().columns - 3]
            print(f"\r{line:<{self._drawn}}\r{line}", end="", file=sys.stderr, flush=True)
            self._drawn = len(line)
