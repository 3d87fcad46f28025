"""Has kernels compiled by another process, while this one gets on without them."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable
from importlib import import_module

from setpack.support.compiled.cache_folders import cache_folders, writable_cache
from setpack.support.compiled.waiting import loads_from_cache


class _Compiler:
    """For each order a process imports the modules, which fills the cache, and names each when done."""

    def __init__(self) -> None:
        self.loaded: set[str] = set()
        # Modules that did not load; those that were given to a process; and those that it is through with.
        self.missing: set[str] = set()
        self._ordered: set[str] = set()
        self.tried: set[str] = set()
        self.lock, self._is_announced = threading.RLock(), False

    def load(self, module: str) -> bool:
        if module in self.tried:
            import_module(module)  # which compiles it here, if the process failed
        elif module in self.missing or not loads_from_cache(module):
            self.missing.add(module)
            return False
        self.loaded.add(module)
        self.missing.discard(module)
        return True

    def order(self, modules: Iterable[str]) -> None:
        with self.lock:
            if not (new := [each for each in modules if each not in self.loaded and each not in self._ordered]):
                return
            self._ordered.update(new)
            # Only the process that the user is told of may outlive this one.
            outlives = not self._is_announced and os.environ.get("SETPACK_BACKGROUND") != "0"
            try:
                process = _new_process(new, outlives)
            except OSError:
                self.tried.update(new)
                return
            if not self._is_announced:
                self._is_announced = True
                where = f"in process {process.pid}, which ends by itself within a minute or so"
                where = where if outlives else "while this run lasts"
                print(f"setpack: the fast searches are compiling for this machine {where}", file=sys.stderr)
        threading.Thread(target=self._follow, args=(process, new), daemon=True).start()

    def forget_orders(self) -> None:
        """A fork hears nothing from its parent's processes."""
        self.lock, self._ordered = threading.RLock(), set(self.tried)

    def _follow(self, process: subprocess.Popen, modules: list[str]) -> None:
        with process:
            self.tried.update(line.decode().strip() for line in process.stdout or ())
        if process.returncode == -signal.SIGINT:  # the user wants no more for now, and a later solve orders them again
            self._ordered -= set(modules) - self.tried
        else:
            self.tried.update(modules)


def _new_process(modules: list[str], outlives: bool) -> subprocess.Popen:
    """It holds neither our streams nor our folder, but stays in our process group, so Ctrl-C ends it too."""
    if writable_cache() is None or not sys.executable:
        raise OSError("no other process could hand its code over")
    places = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "SETPACK_CACHE": str(cache_folders()[0])}
    program = [sys.executable, "-P", "-m", "setpack.support.compiled.ahead_of_time"]
    return subprocess.Popen(
        [*program, str(os.getpid()), "outlive" if outlives else "end", *modules],
        bufsize=0,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        cwd="/",
        env=os.environ | places,
    )


_compiler = _Compiler()
os.register_at_fork(after_in_child=_compiler.forget_orders)


def is_loaded(module: str) -> bool:
    """Whether `loads` has said yes to it before."""
    return module in _compiler.loaded


def is_compiled(module: str) -> bool:
    """Whether the compiler is through with it, so that `loads` will say yes."""
    return module in _compiler.tried


def lacks_kernels() -> bool:
    """Whether some module was asked for that is not compiled yet."""
    return not _compiler.missing <= _compiler.tried


def loads(module: str) -> bool:
    """Import the module if its kernels are compiled. After a no, asking is cheap until they are."""
    if is_loaded(module):
        return True
    with _compiler.lock:  # another thread would see the module half imported
        return _compiler.load(module)


def compile_meanwhile(*modules: str) -> None:
    """In this order, and beside any that were asked for earlier."""
    _compiler.order(modules)


def is_available(module: str) -> bool:
    """For work that can do without the module until it is compiled, and asks again and again."""
    if not (answer := loads(module)):
        compile_meanwhile(module)
    return answer
