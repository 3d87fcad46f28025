"""Where compiled code is kept. This module does not import numba."""

import os
from pathlib import Path

import platformdirs


def cache_folders() -> list[Path]:
    """`SETPACK_CACHE`, then the user's own. Code is read from either, and written to the first that allows it."""
    shared = os.environ.get("SETPACK_CACHE")
    own = Path(platformdirs.user_cache_dir("setpack"))
    return [own] if not shared else [Path(shared).expanduser().absolute(), own]
