"""Where compiled code is kept. This module does not import numba."""

import os
from contextlib import suppress
from pathlib import Path

import platformdirs


def cache_folders() -> list[Path]:
    """`SETPACK_CACHE`, then the user's own. Code is read from either, and written to the first that allows it."""
    shared = os.environ.get("SETPACK_CACHE")
    own = Path(platformdirs.user_cache_dir("setpack"))
    return [own] if not shared else [Path(shared).expanduser().absolute(), own]


def writable_cache() -> Path | None:
    for cache in cache_folders():
        with suppress(OSError):
            cache.mkdir(parents=True, exist_ok=True)
            if os.access(cache, os.W_OK):
                return cache
    return None


def is_cache_empty() -> bool:
    """A cache that can be written is to be filled, so those after it do not count."""
    caches = cache_folders()
    return not any(any(cache.glob("numba-*/*/*.nbc")) for cache in caches[: 1 + (writable_cache() != caches[0])])
