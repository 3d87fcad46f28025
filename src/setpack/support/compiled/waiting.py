"""Loading kernels only if that needs no compiling. This module does not import numba."""

import sys
import threading
from contextvars import ContextVar
from importlib import import_module

from setpack.support.compiled.cache_folders import is_cache_empty

_MAY_COMPILE = ContextVar("may_compile", default=True)
# Set once numba and a first kernel are loaded. Until then, small auctions do without compiled code.
KERNELS_LOADED = threading.Event()


class _NotCompiledYet(ImportError):
    pass


def check_may_compile() -> None:
    if not _MAY_COMPILE.get():
        raise _NotCompiledYet


def loads_from_cache(module: str) -> bool:
    """Import a module that needs kernels, but give up at the first that is not in the cache."""
    if "numba" not in sys.modules and is_cache_empty():
        return False  # importing numba to find that out would take half a second
    token = _MAY_COMPILE.set(False)
    try:
        import_module(module)
    except _NotCompiledYet:
        return False
    finally:
        _MAY_COMPILE.reset(token)
    return True
