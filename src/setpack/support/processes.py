"""What the workflow needs of the operating system: a count of processors, and control of child processes."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36


@cache
def processor_count() -> int:
    """How many processors this process may keep busy, given its affinity and its container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min([count, *_quotas(Path("/sys/fs/cgroup"), Path("/proc/self/cgroup"))]))


def _quotas(groups: Path, membership: Path) -> Iterator[int]:
    """The CPU quotas, in whole processors, of cgroups v2 (from ours up to the root) and v1."""
    own = Path()
    with suppress(OSError):
        own = Path(membership.read_text().partition("0::/")[2].partition("\n")[0])
    limits = [[groups / group / "cpu.max"] for group in (own, *own.parents)]
    for files in (*limits, [groups / "cpu/cpu.cfs_quota_us", groups / "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join(file.read_text() for file in files).split())
            if quota > 0:
                yield quota // period


def end_descendants(pid: int, grace_seconds: float) -> None:
    """With SIGTERM, and with SIGKILL for those that are left after the grace."""
    deadline = time.monotonic() + grace_seconds
    if grace_seconds:
        signal_descendants(pid, signal.SIGTERM)
    while time.monotonic() < deadline and signal_descendants(pid, 0):
        time.sleep(0.01)
    signal_descendants(pid, signal.SIGKILL)


def signal_descendants(pid: int, number: int) -> int:
    """Returns how many are alive. Signal 0 only counts them."""
    import psutil  # only here, since it takes longer to load than all else that a subreaper needs

    alive = 0
    with suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                alive += process.status() != psutil.STATUS_ZOMBIE
                process.send_signal(number)
    return alive


def adopt_orphans() -> None:
    """Become a subreaper, where the system allows, so that this process can wait for all its descendants."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def die_with(parent: int) -> None:
    """Have this process killed when its parent ends, where the system can do that."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)


@contextmanager
def keeping_exit_statuses() -> Iterator[None]:
    """While SIGCHLD is ignored, as a caller may have left it, every child seems to have ended well."""
    if signal.getsignal(signal.SIGCHLD) != signal.SIG_IGN or threading.current_thread() != threading.main_thread():
        yield
        return
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
