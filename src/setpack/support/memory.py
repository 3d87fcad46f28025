"""A limit on the memory of a solve together with every process that it starts.

Resident memory is watched. A limit on address space would hold for each process apart, and would stop solvers
that reserve much and use little.
"""

import math
import os
import threading
from contextlib import suppress
from time import monotonic

import psutil

from setpack.errors import SolverError

# A solve over its limit is asked for its best answer. It is killed if it takes long, and soon if it is far over.
GRACE_SECONDS, HURRIED_SECONDS, FAR_OVER = 5.0, 0.3, 1.25
_LISTING_SECONDS = 0.1


class MemoryLimit:
    """Made before the solve's process is forked, which then calls `listen`. Its supervisor calls `watch`."""

    def __init__(self, megabytes: float) -> None:
        self.megabytes, self.peak_mb = megabytes, 0.0
        self._heard, self._told = os.pipe()
        self._exceeded_at = math.inf
        self._processes: list[psutil.Process] = []
        self._listed_at = -math.inf

    def listen(self, stop: threading.Event) -> None:
        def pass_on() -> None:
            os.read(self._heard, 1)
            stop.set()

        threading.Thread(target=pass_on, daemon=True).start()

    def watch(self, pid: int) -> None:
        used = self._megabytes_used(pid)
        self.peak_mb = max(self.peak_mb, used)
        if used > self.megabytes and self._exceeded_at == math.inf:
            self._exceeded_at = monotonic()
            os.write(self._told, b".")
        if monotonic() - self._exceeded_at > (HURRIED_SECONDS if used > FAR_OVER * self.megabytes else GRACE_SECONDS):
            raise SolverError(f"the solver was killed at {used:.0f} MB")

    def _megabytes_used(self, pid: int) -> float:
        if monotonic() - self._listed_at > _LISTING_SECONDS:
            with suppress(psutil.Error):
                self._processes = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
            self._listed_at = monotonic()
        resident = {}
        for process in self._processes:
            with suppress(psutil.Error):
                resident[process] = process.memory_info().rss / 2**20
        if sum(resident.values()) <= self.megabytes:
            return max(resident.values(), default=0.0)
        # Forks share pages. Counting each page once is slow, so it is done only when the limit seems passed.
        largest, *others = sorted(resident, key=resident.__getitem__, reverse=True)
        return resident[largest] + sum(_own_share(process, resident[process]) for process in others)


def _own_share(process: psutil.Process, resident: float) -> float:
    try:
        return process.memory_full_info().uss / 2**20
    except psutil.AccessDenied:
        return resident
    except psutil.Error:
        return 0.0
