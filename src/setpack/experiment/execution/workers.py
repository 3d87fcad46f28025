"""Warm workers, which spare each job the second or two that it takes to start Python and load a solver.

A server hands each job's connection to the worker for its method or script. A worker loads its code once and then
only forks, so each job has a fresh process of its own, which holds no other method's libraries and harms no other job.
The workers that run compiled code are forked from one that has started the compiler, which is most of their loading.
All of them end with the Snakemake process that started the server, however that ends.
"""

import atexit
import fcntl
import gc
import marshal
import os
import runpy
import selectors
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from setpack.experiment.execution.client import ADDRESS_VARIABLE, STARTED
from setpack.experiment.execution.supervisor import LOAD_SECONDS
from setpack.experiment.execution.warm_up import start_compiler, warm_up
from setpack.experiment.project import script_path
from setpack.support.processes import adopt_orphans, end_descendants

# How long a job that is told to end gets for saving its state.
_GRACE_SECONDS = 10
_MAX_ADDRESS, _KIND_BYTES = 100, 8192
# While these run nothing is timed, and a processor is often idle. So the two slowest workers load ahead of need.
_BEFORE_ANY_SOLVE = ("fetch_file", "generate_file", "import_instance")
# Libraries size their thread pools as they load, which here is before a job says how many threads it has.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def start_workers() -> None:
    """For the jobs that this process will start. If it cannot be done, each of them starts its own Python."""
    os.environ.pop(ADDRESS_VARIABLE, None)
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        fits = len(os.fsencode(tempfile.gettempdir())) < _MAX_ADDRESS - 30
        folder = tempfile.mkdtemp(prefix="setpack-", dir=None if fits else "/tmp")  # only this user can open it
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        listener.bind(f"{folder}/jobs")
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,  # what fails here fails again in a job, which has a log
            pass_fds=[listener.fileno()],
            env=os.environ | _ONE_THREAD,
        )
        atexit.register(server.communicate)
        os.environ[ADDRESS_VARIABLE] = listener.getsockname()


def _serve(listener: socket.socket) -> None:
    """Hand jobs to workers until standard input ends."""
    for number in (signal.SIGINT, signal.SIGTERM):  # it outlives them, so as to wait for the jobs
        signal.signal(number, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, _reap)
    adopt_orphans()
    workers = _Workers(listener)
    try:
        with selectors.PollSelector() as waiting:
            waiting.register(listener, selectors.EVENT_READ)
            waiting.register(0, selectors.EVENT_READ)
            while all(ready.fd != 0 for ready, _ in waiting.select()):
                with listener.accept()[0] as job, suppress(OSError, ValueError):
                    script, worker = _kind_of(job)
                    if Path(script).stem in _BEFORE_ANY_SOLVE:
                        workers.start(job, _start_compiled_workers)
                        workers.start(job, _work_on_script, str(script_path("write_report")))
                    if worker:
                        workers.hand_over(job, _start_compiled_workers)
                    else:
                        workers.hand_over(job, _work_on_script, script)
    finally:
        end_descendants(os.getpid(), _GRACE_SECONDS)
        shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
        with suppress(ChildProcessError):
            while os.wait():
                pass


def _kind_of(job: socket.socket) -> list[str]:
    """Peek at a job's script and worker name, leaving them in the stream for the next process to read."""
    return os.fsdecode(job.recv(_KIND_BYTES, socket.MSG_PEEK)).split("\0")


class _Workers:
    """The children of a process that gets its jobs from `source`, each forked when it is first needed."""

    def __init__(self, source: socket.socket) -> None:
        self._source, self._lines = source, dict[tuple[str, ...], socket.socket]()

    def start(self, job: socket.socket, life: Callable[..., None], *kind: str) -> None:
        if kind not in self._lines:
            self._lines[kind], theirs = socket.socketpair()
            with theirs:
                _fork(partial(life, theirs, *kind), closing=[self._source, job, *self._lines.values()])

    def hand_over(self, job: socket.socket, life: Callable[..., None], *kind: str) -> None:
        self.start(job, life, *kind)
        try:
            socket.send_fds(self._lines[kind], [b"."], [job.fileno()])
        except OSError:  # the worker died: this job starts its own Python, and the next gets a new worker
            self._lines.pop(kind).close()


def _start_compiled_workers(line: socket.socket) -> None:
    workers = _Workers(line)
    for job in _jobs_after(start_compiler, line):
        workers.hand_over(job, _work_on_method, _kind_of(job)[1])


def _work_on_method(line: socket.socket, worker: str) -> None:
    _work(line, partial(warm_up, worker))


def _work_on_script(line: socket.socket, script: str) -> None:
    """Under another name than `__main__`, a script only imports what it needs."""
    _work(line, partial(runpy.run_path, script))


def _work(line: socket.socket, load: Callable[[], object]) -> None:
    for job in _jobs_after(load, line):
        _fork(partial(_run_job, job), closing=[line])


def _jobs_after(load: Callable[[], object], line: socket.socket) -> Iterator[socket.socket]:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    signal.alarm(LOAD_SECONDS)
    gc.disable()  # what loads now stays
    load()
    gc.freeze()  # or a job's first collection would copy every page
    gc.enable()
    signal.alarm(0)
    signal.signal(signal.SIGCHLD, _reap)
    while received := socket.recv_fds(line, 1, 1)[1]:
        with socket.socket(fileno=received[0]) as job:
            yield job


def _run_job(client: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    client.set_inheritable(False)
    client.recv(_KIND_BYTES)
    client.sendall(STARTED)
    for stream, lent in enumerate(socket.recv_fds(client, 1, 3)[1]):
        os.dup2(lent, stream)
        os.close(lent)
    with client.makefile("rb") as request:
        call, folder, environment = marshal.load(request)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    os.register_at_fork(after_in_child=client.close)
    _end_with(client)
    status = 1
    try:
        status = _run_script(*call)
    finally:
        sys.stdout.flush()
        client.sendall(bytes([status]))


def _run_script(script: str, *arguments: str) -> int:
    """As `python SCRIPT ARGUMENTS` would. Returns the exit status."""
    # Opened anew, since a forked job's stream is no longer the kind of file that its worker started with.
    sys.stdout = os.fdopen(1, "w", buffering=1, errors="backslashreplace", closefd=False)
    sys.argv = [script, *arguments]
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as ending:
        if isinstance(ending.code, int | None):
            return ending.code or 0
        print(ending.code, file=sys.stderr)
        return 1
    except Exception:
        traceback.print_exc()
        return 1
    return 0


def _end_with(client: socket.socket) -> None:
    """Snakemake and a cluster stop a job by killing its client. The job then gets SIGTERM, as it would have itself."""

    def end_if_gone(*_: object) -> None:
        with suppress(BlockingIOError):
            client.recv(1, socket.MSG_DONTWAIT)
            signal.signal(signal.SIGIO, signal.SIG_IGN)
            if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
                end_descendants(os.getpid(), 0)
            signal.raise_signal(signal.SIGTERM)

    signal.signal(signal.SIGIO, end_if_gone)
    fcntl.fcntl(client, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(client, fcntl.F_SETFL, fcntl.fcntl(client, fcntl.F_GETFL) | os.O_ASYNC)
    end_if_gone()


def _fork(life: Callable[[], None], closing: list[socket.socket]) -> None:
    if os.fork() == 0:
        try:
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            for inherited in closing:
                inherited.close()
            life()
        finally:
            os._exit(0)


def _reap(*_: object) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
