"""One run at a time in a project. The lock ends with its process, so a killed run leaves nothing to release."""

import fcntl
import json
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from setpack.errors import InputError

LOCK = Path(".snakemake/setpack.lock")


@contextmanager
def project_lock(project: Path = Path(), *, unlock: bool = False) -> Iterator[None]:
    """`unlock` matters only where files cannot be locked: it disregards a holder that is on another host."""
    path = project / LOCK
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+") as file:
        file.seek(0)
        holder = _holder(file.read())
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise _refusal(holder, "") from None
        except OSError:  # some network file systems have no locks
            if holder and holder["host"] != platform.node() and not unlock:
                raise _refusal(holder, "; if it has died, run `setpack run --unlock`") from None
            if holder == _identity(holder.get("process", os.getpid())):
                raise _refusal(holder, "") from None
        file.truncate(0)
        print(json.dumps(_identity(os.getpid())), file=file, flush=True)
        try:
            yield
        finally:
            file.truncate(0)


def _identity(pid: int) -> dict | None:
    """With its start, since ids are used again."""
    try:
        process = psutil.Process(pid)
        alive = process.status() != psutil.STATUS_ZOMBIE
        return {"host": platform.node(), "process": pid, "started": round(process.create_time())} if alive else None
    except psutil.Error:
        return None


def _holder(text: str) -> dict:
    try:
        holder = json.loads(text)
        return {name: holder[name] for name in ("host", "process", "started")}
    except (ValueError, KeyError, TypeError):
        return {}


def _refusal(holder: dict, advice: str) -> InputError:
    who = " (process {process} on {host})".format(**holder) if holder else ""
    return InputError(f"another run is already going in this project{who}, and holds its lock; wait for it{advice}")
