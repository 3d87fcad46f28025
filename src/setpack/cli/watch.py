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
from setpack.cli.terminal import amount, printable

Answer = TypeVar("Answer")

REDRAW_SECONDS = 0.2
# Some programs pass one interrupt on twice: to the process, and to its group.
REPEAT_SECONDS = 1.0


class Watch:
    """Give a solve `stop`, and `report` or `announce`, and call it through `wait_for`."""

    def __init__(self, stops_on_sigterm: bool = False) -> None:
        self._stops_on_sigterm = stops_on_sigterm
        self.stop = threading.Event()
        self._latest: tuple[str, Progress | None] | None = None
        self._started = self._stopped_at = math.inf
        self._drawn = 0

    def report(self, progress: Progress) -> None:
        self.announce("", progress)

    def announce(self, stage: str, progress: Progress | None) -> None:
        self._started = min(self._started, time.perf_counter() - (progress.seconds if progress else 0))
        self._latest = stage, progress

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
        earlier = {signal.SIGINT: signal.signal(signal.SIGINT, self._on_interrupt)}
        if self._stops_on_sigterm:
            earlier[signal.SIGTERM] = signal.signal(signal.SIGTERM, lambda *_: self.stop.set())
        try:
            yield
        finally:
            # Once asked to stop, a repeat must not cut off the answer that is being printed.
            for number, handler in earlier.items() if not self.stop.is_set() else ():
                signal.signal(number, handler)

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
        stage, progress = self._latest
        parts = [
            f"{time.perf_counter() - self._started:.1f} s",
            printable(stage),
            *(_figures(progress) if progress else []),
        ]
        return "  ".join(filter(None, parts))

    def _draw(self, line: str) -> None:
        """Spaces and a carriage return work on any terminal, however dumb."""
        if (line or self._drawn) and sys.stderr.isatty():
            line = line[: shutil.get_terminal_size().columns - 3]
            print(f"\r{line:<{self._drawn}}\r{line}", end="", file=sys.stderr, flush=True)
            self._drawn = len(line)


def _figures(progress: Progress) -> Iterator[str]:
    _, value, bound = progress
    yield f"value {amount(float(f'{value:.10g}'))}" if math.isfinite(value) else "no award yet"
    if math.isfinite(bound):
        yield f"bound {amount(float(f'{bound:.10g}'))}"
    if math.isfinite(value - bound):
        gap = relative_gap(value, bound)
        yield f"gap {gap:.2%}" if gap > 1e-10 else "proved"
