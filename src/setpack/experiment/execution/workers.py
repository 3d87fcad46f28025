"""Warm workers, which spare each job the second or two that it takes to start Python and load a solver.

A server hands each job's connection to the worker for its stage and method. A worker loads its code once and then
only forks, so each job has a fresh process of its own, which holds no other method's libraries and harms no other job.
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
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from setpack.experiment.execution.client import ADDRESS_VARIABLE, STARTED
from setpack.experiment.execution.dispatch import dispatch, stage_module
from setpack.experiment.execution.processes import kill_descendants

# Loading and compiling, perhaps behind other processes that hold the compiler's lock.
LOAD_SECONDS = 900
_MAX_ADDRESS = 100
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
    workers: dict[bytes, socket.socket] = {}
    try:
        with selectors.PollSelector() as waiting:
            waiting.register(listener, selectors.EVENT_READ)
            waiting.register(0, selectors.EVENT_READ)
            while all(ready.fd != 0 for ready, _ in waiting.select()):
                with listener.accept()[0] as job, suppress(OSError):
                    _hand_over(job, workers, listener)
    finally:
        kill_descendants(os.getpid())
        shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
        with suppress(ChildProcessError):
            while os.wait():
                pass


def _hand_over(job: socket.socket, workers: dict[bytes, socket.socket], listener: socket.socket) -> None:
    if not (kind := job.recv(1024)):
        return
    if kind not in workers:
        workers[kind], theirs = socket.socketpair()
        with theirs:
            _fork(partial(_work, theirs, *kind.decode().split(" ")), closing=[listener, job, *workers.values()])
    try:
        socket.send_fds(workers[kind], [b"."], [job.fileno()])
    except OSError:  # the worker died: this job starts its own Python, and the next gets a new worker
        workers.pop(kind).close()


def _work(jobs: socket.socket, module: str, worker: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.alarm(LOAD_SECONDS)
    stage = stage_module(module)
    if hasattr(stage, "warm_up"):
        stage.warm_up(worker)
    signal.alarm(0)
    gc.freeze()  # or a job's first collection would copy every page
    signal.signal(signal.SIGCHLD, _reap)
    while received := socket.recv_fds(jobs, 1, 1)[1]:
        with socket.socket(fileno=received[0]) as job:
            _fork(partial(_run_job, job), closing=[jobs])


def _run_job(client: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    client.set_inheritable(False)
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
