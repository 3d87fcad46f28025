"""A program that runs a command, and sees to it that nothing which the command started is left behind.

Arguments: a line to print at the start, a scratch folder to remove at the end, and the command. A byte on standard
input asks the command to stop. The end of standard input, which also comes if the caller is killed, kills it.
It is run by its path and imports nothing of setpack, so that it starts at once.
"""

import ctypes
import os
import select
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

import psutil

_PR_SET_CHILD_SUBREAPER = 36


def keep(announcement: str, scratch: str, *command: str) -> int | str:
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # while it is ignored, a crash looks like a good end
    if sys.platform == "linux":  # orphans become our children, even those that left the session
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        print(announcement, flush=True)
        solver = subprocess.Popen(command, stdin=subprocess.DEVNULL, process_group=0)
    except OSError as error:
        return f"cannot run {command[0]}: {error.strerror}"
    while solver.poll() is None:
        if select.select([0], [], [], 0.01)[0]:
            if not os.read(0, 1):
                break
            _signal_descendants(signal.SIGTERM)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(solver.pid, signal.SIGKILL)
    _signal_descendants(signal.SIGKILL)
    status = solver.wait()
    with suppress(ChildProcessError):
        while True:
            _signal_descendants(signal.SIGKILL)
            os.wait()
    shutil.rmtree(scratch, ignore_errors=True)
    if status < 0:
        print(f"signal {-status} ({signal.strsignal(-status)})", file=sys.stderr)
    return status if status >= 0 else 128 - status


def _signal_descendants(number: int) -> None:
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            process.send_signal(number)


if __name__ == "__main__":
    sys.exit(keep(*sys.argv[1:]))
