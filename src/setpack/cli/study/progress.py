"""The count of solves and the time left: a bar on a terminal, and otherwise a plain line now and then."""

import sys
from contextlib import suppress
from time import monotonic
from typing import Any

STEPS = 10
# However slow a step is, a log shows life this often.
MOST_SILENT_SECONDS = 600
_PHASES = {
    "import_instance": "Reading the instances.",
    "compile_method": "Loading the methods; compiling one for the first time can take a minute.",
    "build_solver": "Building your solver.",
    "cut_search": "Cutting into pieces; each piece counts as a solve.",
    "write_report": "Writing the report.",
}


class Progress:
    def __init__(self) -> None:
        self._silent = self._has_bar = False
        self._done = self._total = 0
        self._started = self._printed = monotonic()
        self._phases = dict(_PHASES)
        self._bar: Any = None

    def start(self, *, plain: bool, silent: bool) -> None:
        self._silent, self._has_bar = silent, sys.stderr.isatty() and not (plain or silent)

    def print(self, *lines: str) -> None:
        with suppress(OSError):  # a reader that has gone must not stop the solves
            for line in lines:
                if self._bar:
                    self._bar.console.out(line, highlight=False)
                else:
                    print(line, file=sys.stderr, flush=True)

    def describe(self, doing: str, rule: str) -> None:
        if self._has_bar:
            self._show(description=doing)
        elif not self._silent:
            self.print(*(self._phases.pop(name) for name in list(self._phases) if rule.endswith(name)))

    def expect(self, total: int) -> None:
        self._total, self._started = total, self._started if self._total else monotonic()
        if self._has_bar:
            self._show(total=total, count=self._count())

    def advance(self) -> None:
        self._done += 1
        new_step = self._done * STEPS // self._total > (self._done - 1) * STEPS // self._total
        if self._has_bar:
            self._show(completed=self._done, count=self._count())
        elif not self._silent and (new_step or monotonic() - self._printed > MOST_SILENT_SECONDS):
            self._printed = monotonic()
            self.print(self._count())

    def stop(self) -> None:
        if self._bar:
            self._bar.stop()
        self._bar, self._has_bar = None, False

    def _count(self) -> str:
        count, spent = f"{self._done:,}/{self._total:,} solves", monotonic() - self._started
        if self._done == self._total:
            return f"{count} in {_duration(spent)}"
        return f"{count}, about {_duration(spent * (self._total / self._done - 1))} left" if self._done else count

    def _show(self, **fields: Any) -> None:
        if self._bar is None:
            self._bar = _new_bar()
        self._bar.update(self._bar.task_ids[0], **fields)


def _new_bar() -> Any:
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    bar = progress.Progress(
        progress.BarColumn(20),
        progress.TextColumn("{task.fields[count]}"),
        progress.TextColumn("{task.description}", "dim", markup=False, table_column=Column(no_wrap=True, ratio=1)),
        console=Console(stderr=True),
        refresh_per_second=2,
        transient=True,
        expand=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("", total=None, count="")
    bar.start()
    return bar


def _duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    return f"{seconds:.0f} s" if seconds < 100 else f"{minutes} min" if minutes < 100 else f"{seconds / 3600:.1f} h"
