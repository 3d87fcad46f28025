"""Compiling with numba, cached by the content of a kernel's module and of every module that it imports.

numba's own cache looks at one file, so it misses an edit to a helper in another.
"""

import fcntl
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy.ma  # noqa: F401  (numba would import it during the first call of a kernel, on a solve's clock)
import platformdirs
from numba.core import caching, sigutils
from numba.core.runtime import rtsys

from setpack.support.fingerprints import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def cache_folder() -> Path:
    """`SETPACK_CACHE` or the user's cache folder; a temporary one where that cannot be written."""
    folder = Path(os.environ.get("SETPACK_CACHE") or platformdirs.user_cache_dir("setpack"))
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else Path(tempfile.mkdtemp(prefix="setpack-"))


class _ContentLocator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._py_file = function.__code__.co_filename
        self._module = function.__module__

    @classmethod
    def from_function(cls, function: Callable[..., Any], _file: str) -> "_ContentLocator":
        return cls(function)

    def get_source_stamp(self) -> str:
        return fingerprint(self._module)

    def get_cache_path(self) -> str:
        return str(cache_folder() / f"numba-{numba.__version__}" / f"{self._module}-{self.get_source_stamp()[:16]}")

    def get_disambiguator(self) -> str:
        return "0"


class _ContentCacheImpl(caching.CompileResultCacheImpl):
    _locator_classes = (_ContentLocator,)


class _ContentCache(caching.FunctionCache):
    _impl_class = _ContentCacheImpl

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        # numba would first import all that it needs to compile, half a second's worth. Loading needs only its runtime.
        rtsys.initialize(target_context)
        try:
            compiled = self._load_overload(signature, target_context)
        except Exception:  # a damaged cache file can raise anything, and costs only a recompile
            self.flush()
            compiled = None
        if compiled is None:
            _announce()
        return compiled


@cache
def _announce() -> None:
    print("setpack: compiling for this machine; this happens once and takes under a minute", file=sys.stderr)


@contextmanager
def _one_process_at_a_time(folder: Path) -> Iterator[None]:
    """Jobs that start together wait for the first to compile, and never write one cache file at once."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("a") as lock:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def kernel(signature: Any, *, allocates: bool = True) -> Callable[[Function], Function]:
    """An entry point for Python, compiled or loaded when its module is imported. It releases the GIL.

    `allocates=False` drops reference counting from code that creates no array.
    """

    def compile_now(function: Function) -> Function:
        if numba.config.DISABLE_JIT:
            return function
        dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=allocates)(function)
        dispatcher._cache = _ContentCache(function)
        with _one_process_at_a_time(Path(dispatcher._cache.cache_path)):
            dispatcher.compile(sigutils.normalize_signature(signature)[0])
        dispatcher.disable_compile()
        return dispatcher

    return compile_now


def _internal(**options: bool) -> Callable[[Function], Function]:
    return numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)


def helper(function: Function) -> Function:
    """A step that only compiled code calls. It is compiled and cached as part of its callers."""
    return _internal()(function)


def outlined(function: Function) -> Function:
    """A helper that creates no array, and so counts no references."""
    return _internal(_nrt=False)(function)


def inlined(function: Function) -> Function:
    """A helper for an inner loop: it creates no array, and LLVM pastes it into its callers."""
    return _internal(_nrt=False, forceinline=True)(function)
