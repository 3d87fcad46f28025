"""Loading kernels only if that needs no compiling. This module does not import numba."""

import threading
from collections.abc import Callable
from contextvars import ContextVar

_MAY_COMPILE = ContextVar("may_compile", default=True)
# Set once numba and a first kernel are loaded. Until then, small auctions do without compiled code.
KERNELS_LOADED = threading.Event()


class _NotCompiledYet(ImportError):
    pass


def check_may_compile() -> None:
    if not _MAY_COMPILE.get():
        raise _NotCompiledYet


def loads_from_cache(load: Callable[[], object]) -> bool:
    """Call `load`, which imports kernels, but give up at the first that is not in the cache."""
    token = _MAY_COMPILE.set(False)
    try:
        load()
    except _NotCompiledYet:
        return False
    finally:
        _MAY_COMPILE.reset(token)
    return True
