"""A program that runs a command, logs the files that it uses, and leaves nothing that it started behind.

Its argument is a folder with the request. A byte on standard input asks the command to stop. The end of standard
input, which also comes if the caller is killed, kills it. It starts once for each solve, and so imports little.
"""

import marshal
import os
import select
import signal
import socket
import sys
import threading
from contextlib import suppress
from typing import NamedTuple, NoReturn

from setpack.experiment.observation import system_calls
from setpack.experiment.observation.accesses import NO_VIEW, PLATFORM, AccessLog
from setpack.experiment.observation.private_view import enter_private_view
from setpack.support.processes import adopt_orphans, signal_descendants

REQUEST, LOG, WRITTEN = "request", "accesses", "written"


class Request(NamedTuple):
    """`announcement` is printed just as the command starts."""

    command: list[str]
    environment: dict[str, str]
    announcement: str
    is_observed: bool
    is_private: bool


def supervise(folder: str) -> int:
    with open(os.path.join(folder, REQUEST), "rb") as file:
        request = Request(*marshal.load(file))
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # while it is ignored, a crash looks like a good end
    caller = os.getppid()
    adopt_orphans()  # even those that left the session
    log = AccessLog(os.path.join(folder, LOG))
    ours, theirs = socket.socketpair()
    if (child := os.fork()) == 0:
        _become_command(request, folder, log, theirs)
    theirs.close()
    if listeners := socket.recv_fds(ours, 1, 1)[1]:
        threading.Thread(target=system_calls.listen, args=(listeners[0], log.hear, PLATFORM.match), daemon=True).start()
    status = _wait(child)
    if os.getppid() != caller:
        import shutil

        shutil.rmtree(folder, ignore_errors=True)
    if status < 0:
        print(f"signal {-status} ({signal.strsignal(-status)})", file=sys.stderr)
    return status if status >= 0 else 128 - status


def _become_command(request: Request, folder: str, log: AccessLog, parent: socket.socket) -> NoReturn:
    try:
        os.setpgid(0, 0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for number in (signal.SIGPIPE, signal.SIGXFSZ):  # which Python ignores
            signal.signal(number, signal.SIG_DFL)
        try:
            if request.is_private:
                for name in (WRITTEN, "work"):
                    os.mkdir(os.path.join(folder, name))
                enter_private_view(os.path.join(folder, WRITTEN), os.path.join(folder, "work"))
        except OSError as error:
            log.hear(NO_VIEW, str(error.strerror))
        try:
            if request.is_observed:
                socket.send_fds(parent, [b"."], [system_calls.hold_calls()])
        except OSError as error:
            log.hear(system_calls.UNSEEN, str(error.strerror))
        os.write(1, request.announcement.encode())
        os.execvpe(request.command[0], request.command, request.environment)
    except OSError as error:
        os.write(2, os.fsencode(f"cannot run {request.command[0]}: {error.strerror}\n"))
    finally:
        os._exit(127)


def _wait(child: int) -> int:
    """Until the command ends, and then all that it started. Returns its exit status, or minus its signal."""
    ended, ending = os.pipe()
    os.set_blocking(ending, False)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    signal.set_wakeup_fd(ending, warn_on_full_buffer=False)
    while not (reaped := os.waitpid(child, os.WNOHANG))[0]:
        if ended in (ready := select.select([0, ended], [], [])[0]):
            os.read(ended, 1024)
        if 0 in ready:
            signal_descendants(os.getpid(), signal.SIGTERM if os.read(0, 1) else signal.SIGKILL)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(child, signal.SIGKILL)
    with suppress(ChildProcessError):
        while True:
            if not os.waitpid(-1, os.WNOHANG)[0]:
                signal_descendants(os.getpid(), signal.SIGKILL)
                os.wait()
    return os.waitstatus_to_exitcode(reaped[1])


if __name__ == "__main__":
    os._exit(supervise(sys.argv[1]))
