"""Compiling with numba, cached by the content of a kernel's module and of every module that it imports.

numba's own cache looks at one file, so it misses an edit to a helper in another.
"""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy.ma  # noqa: F401  (numba would import it during the first call of a kernel, on a solve's clock)
from numba.core import caching, sigutils
from numba.core.runtime import rtsys

from setpack.support.checksums import file_sha256
from setpack.support.compiled.cache_files import CacheFiles
from setpack.support.compiled.waiting import KERNELS_LOADED, check_may_compile
from setpack.support.fingerprints import fingerprint, source_file

Function = TypeVar("Function", bound=Callable[..., Any])


class _ContentLocator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._py_file = function.__code__.co_filename
        self._module = function.__module__

    @classmethod
    def from_function(cls, function: Callable[..., Any], _file: str) -> "_ContentLocator":
        return cls(function)

    def get_source_stamp(self) -> str:
        """A user's module is not followed through its imports."""
        return fingerprint(self._module) if source_file(self._module) else file_sha256(self._py_file) or ""

    def get_cache_path(self) -> str:
        return f"numba-{numba.__version__}/{self._module}-{self.get_source_stamp()[:16]}"

    def ensure_cache_path(self) -> None:
        """`CacheFiles` makes its own folders."""

    def get_disambiguator(self) -> str:
        return "0"


class _ContentCacheImpl(caching.CompileResultCacheImpl):
    _locator_classes = (_ContentLocator,)


class _ContentCache(caching.FunctionCache):
    _impl_class = _ContentCacheImpl

    def __init__(self, function: Callable[..., Any], locks: ExitStack) -> None:
        super().__init__(function)
        self._cache_file, self._locks = CacheFiles(Path(self.cache_path), self._impl.filename_base), locks

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        # numba would first import all that it needs to compile, half a second's worth. Loading needs only its runtime.
        rtsys.initialize(target_context)
        if (compiled := self._loaded(signature, target_context)) is None:
            check_may_compile()
            self._locks.enter_context(self._cache_file.one_process_at_a_time())
            if (compiled := self._loaded(signature, target_context)) is None:
                _announce()
        return compiled

    def _loaded(self, signature: Any, target_context: Any) -> Any:
        try:
            return self._load_overload(signature, target_context)
        except Exception:  # a file from another build can raise anything, and costs only a recompile
            return None


@cache
def _announce() -> None:
    print("setpack: compiling for this machine; this happens once and takes about a minute", file=sys.stderr)


def kernel(signature: Any, *, allocates: bool = True) -> Callable[[Function], Function]:
    """An entry point for Python, compiled or loaded when its module is imported. It releases the GIL.

    `allocates=False` drops reference counting from code that creates no array.
    """

    def compile_now(function: Function) -> Function:
        if numba.config.DISABLE_JIT:
            KERNELS_LOADED.set()
            return function
        dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=allocates)(function)
        with ExitStack() as locks:
            dispatcher._cache = _ContentCache(function, locks)
            dispatcher.compile(sigutils.normalize_signature(signature)[0])
        dispatcher.disable_compile()
        KERNELS_LOADED.set()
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


def merged(function: Function) -> Function:
    """A step that numba pastes into its caller. It saves compiling where it only passes on to large helpers."""
    return numba.njit(inline="always")(function)
