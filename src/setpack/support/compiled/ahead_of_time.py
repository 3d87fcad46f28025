"""Filling the cache: with every kernel, or as the process that `background.py` starts."""

import fcntl
import gc
import os
import signal
import sys
import tempfile
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from setpack.support.compiled.cache_folders import writable_cache

PACKAGE = Path(__file__).parents[2]


def kernel_modules() -> list[str]:
    files = (path for path in sorted(PACKAGE.rglob("*.py")) if b"\n@kernel(" in path.read_bytes())
    return [".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) for path in files]


def _end_when_unwanted(parent: int, outlives: bool) -> None:
    """Of one user's processes, one at most outlives its run, and only while its cache is there."""
    cache = writable_cache() if outlives else None
    while os.getppid() == parent:
        time.sleep(0.05)
    if cache is not None:  # one that ends now must not take the lock from one that may go on
        with suppress(OSError):
            name = Path(tempfile.gettempdir(), f"setpack-compiling-{os.getuid()}.lock")
            fcntl.flock(os.open(name, os.O_CREAT | os.O_NOFOLLOW, 0o600), fcntl.LOCK_EX | fcntl.LOCK_NB)
            while cache.is_dir():
                time.sleep(0.05)
    os._exit(0)  # each kernel's file is written atomically, so the next run goes on from the last of them


def _main(parent: str, afterwards: str, *modules: str) -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # the compiler's callbacks would swallow a KeyboardInterrupt
    gc.set_threshold(100_000)  # collecting at the usual rate takes a tenth of the time
    threading.Thread(target=_end_when_unwanted, args=(int(parent), afterwards == "outlive"), daemon=True).start()
    for module in modules:
        import_module(module)
        with suppress(BrokenPipeError):
            os.write(1, f"{module}\n".encode())
    os._exit(0)


if __name__ == "__main__":
    _main(*sys.argv[1:])
