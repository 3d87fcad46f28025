"""Pieces share their incumbents through a folder, so that each prunes with the best of all."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from setpack.engine.long_runs.state_files import Numbering, read_state, write_state
from setpack.engine.portfolio.search import Search
from setpack.engine.portfolio.turns import Activity, BaseActivity
from setpack.engine.run import Run
from setpack.errors import InputError, VerificationError

KIND = "allocation"
# A cluster's file server is slow to list a folder for hundreds of jobs, so the pause grows with the time gone by.
SHORTEST_PAUSE, LONGEST_PAUSE = 0.5, 60.0


class IncumbentExchange(Activity):
    """Each file holds one allocation, and is named by its value. An allocation is checked, so none needs trust."""

    name = "sharing allocations"

    def __init__(self, part: Run, numbering: Numbering, folder: Path) -> None:
        super().__init__(part)
        self._numbering, self._folder, self._known = numbering, folder, part.value
        self._started = self._due = time.perf_counter()

    def beside(self, search: Search) -> Callable[[], dict[BaseActivity, float]]:
        return lambda: {search: 1.0, self: float(time.perf_counter() > self._due)}

    def step(self) -> None:
        part, now = self.part, time.perf_counter()
        self._due = now + min(LONGEST_PAUSE, max(SHORTEST_PAUSE, (now - self._started) / 50))
        with suppress(OSError):  # sharing only saves time
            self.close()
            values = [int(path.stem) for path in self._folder.glob("*.json") if path.stem.isdecimal()]
            for value in sorted(values, reverse=True):
                with suppress(InputError, IndexError, VerificationError):
                    if value > part.value and (found := read_state(self._folder / f"{value}.json", KIND)):
                        part.offer(self._numbering.bids(found["winners"]))
                        self._known = max(self._known, min(value, part.value))

    def close(self) -> None:
        if (value := self.part.value) > self._known:
            with suppress(OSError):
                winners = self._numbering.stored_bids(self.part.winners)
                write_state(self._folder / f"{value}.json", KIND, {"winners": winners})
                self._known = value
