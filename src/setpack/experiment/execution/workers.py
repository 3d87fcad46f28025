"""Warm workers, which spare each job the second or two that it takes to start Python and load a solver.

A server hands each job's connection to the worker for its stage and method. A worker loads its code once and then
only forks, so each job has a fresh process of its own, which holds no other method's libraries and harms no other job.
The workers that run compiled code are forked from one that has started the compiler, which is most of their loading.
All of them end with the Snakemake process that started the server, however that ends.
"""

import atexit
import fcntl
import gc
import marshal
import os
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
from importlib import import_module
from pathlib import Path

from setpack.experiment.execution.client import ADDRESS_VARIABLE, STARTED
from setpack.experiment.execution.dispatch import dispatch, stage_module
from setpack.experiment.execution.processes import adopt_orphans, kill_descendants
from setpack.experiment.run_data import OWN

# Loading and compiling, perhaps behind other processes that hold the compiler's lock.
LOAD_SECONDS = 900
_MAX_ADDRESS, _KIND_BYTES = 100, 1024
# While these run nothing is timed, and a processor is often idle. So the two slowest workers load ahead of need.
_BEFORE_ANY_SOLVE = {f"experiment.stages.{stage}" for stage in ("fetch", "generate", "import_instance")}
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
    """Until standard input ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, _reap)
    adopt_orphans()
    workers = _Workers(listener)
    try:
        with selectors.PollSelector() as waiting:
            waiting.register(listener, selectors.EVENT_READ)
            waiting.register(0, selectors.EVENT_READ)
            while all(ready.fd != 0 for ready, _ in waiting.select()):
                with listener.accept()[0] as job, suppress(OSError, ValueError):
                    module, worker = _kind_of(job)
                    if module in _BEFORE_ANY_SOLVE:
                        workers.start(job, _start_compiled_workers)
                        workers.start(job, _work, "report.build", "")
                    if worker in ("", OWN):
                        workers.hand_over(job, _work, module, worker)
                    else:
                        workers.hand_over(job, _start_compiled_workers)
    finally:
        kill_descendants(os.getpid())
        shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
        with suppress(ChildProcessError):
            while os.wait():
                pass


def _kind_of(job: socket.socket) -> list[str]:
    """Its stage's module and its worker's name. They stay in the stream, for the next process to read too."""
    return job.recv(_KIND_BYTES, socket.MSG_PEEK).decode().split(" ")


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
    def load() -> None:
        stage_module("experiment.stages.solve")
        import_module("setpack.graph.conflict_kernel")

    workers = _Workers(line)
    for job in _jobs_after(load, line):
        workers.hand_over(job, _work, *_kind_of(job))


def _work(line: socket.socket, module: str, worker: str) -> None:
    def load() -> None:
        if hasattr(stage := stage_module(module), "warm_up"):
            stage.warm_up(worker)

    for job in _jobs_after(load, line):
        _fork(partial(_run_job, job), closing=[line])


def _jobs_after(load: Callable[[], None], line: socket.socket) -> Iterator[socket.socket]:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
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
        status = dispatch(*call)
    except Exception:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        client.sendall(bytes([status]))


def _end_with(client: socket.socket) -> None:
    """Snakemake and a cluster stop a job by killing its client."""

    def end_if_gone(*_: object) -> None:
        with suppress(BlockingIOError):
            client.recv(1, socket.MSG_DONTWAIT)
            kill_descendants(os.getpid())
            os._exit(1)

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
