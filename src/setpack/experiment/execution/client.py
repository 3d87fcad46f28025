"""A faster `python SCRIPT ...` for the workflow's scripts: `client.py [--worker=NAME] SCRIPT ...`.

It lends its streams to a process that a warm worker forks to run the script, and exits as that does. Where there is
no worker, it becomes plain Python. It is run by its path and imports nothing of setpack, so that it starts at once.
"""

import marshal
import os
import socket
import sys

ADDRESS_VARIABLE = "SETPACK_WORKERS"
STARTED = b"+"


def run(*arguments: str) -> int | str:
    worker = arguments[0].partition("=")[2] if arguments[0].startswith("--worker=") else None
    call = arguments if worker is None else arguments[1:]
    with socket.socket(socket.AF_UNIX) as line:
        if not _reaches_a_worker(line, call[0], worker or ""):
            os.execv(sys.executable, [sys.executable, "-P", *call])
        socket.send_fds(line, [STARTED], [0, 1, 2])
        line.sendall(marshal.dumps((call, os.getcwd(), dict(os.environ))))  # noqa: PTH109
        status = line.recv(1)
    return status[0] if status else "setpack: error: the job's process was killed"


def _reaches_a_worker(line: socket.socket, script: str, worker: str) -> bool:
    try:
        line.connect(os.environ[ADDRESS_VARIABLE])
        line.sendall(os.fsencode(f"{script}\0{worker}"))
        return line.recv(1) == STARTED
    except (KeyError, OSError):
        return False


if __name__ == "__main__":
    try:
        sys.exit(run(*sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
