"""Where compiled code is kept: a file for each kernel and kind of processor, in folders that many users may share.

numba's own index hands out file numbers, so that two processes without locks can each take the other's file.
"""

import fcntl
import hashlib
import os
import pickle
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core.serialize import dumps

from setpack.support.atomic import write_bytes
from setpack.support.compiled.cache_folders import cache_folders

_CHECKSUM_BYTES = 32


class CacheFiles:
    """One kernel's files, in the folder `place` of each cache. A key holds the signature and the processor."""

    def __init__(self, place: Path, kernel: str) -> None:
        self._place, self._kernel, self._caches = place, kernel, cache_folders()

    def _name(self, key: Any) -> str:
        return f"{self._kernel}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.nbc"

    def load(self, key: Any) -> Any:
        for cache in self._caches:
            with suppress(OSError):
                content = (cache / self._place / self._name(key)).read_bytes()
                if hashlib.sha256(content[_CHECKSUM_BYTES:]).digest() == content[:_CHECKSUM_BYTES]:
                    return pickle.loads(content[_CHECKSUM_BYTES:])
            if self._can_write(cache, key):  # then it is to be filled, for those who come later
                break
        return None

    def save(self, key: Any, compiled: Any) -> None:
        """Where nothing can be written, the code lasts as long as the process."""
        content = dumps(compiled)
        for cache in self._caches:
            with suppress(OSError):
                write_bytes(self._folder_in(cache) / self._name(key), hashlib.sha256(content).digest() + content)
                return

    def _can_write(self, cache: Path, key: Any) -> bool:
        with suppress(OSError):
            folder = self._folder_in(cache)
            file = folder / self._name(key)
            is_anothers = folder.stat().st_mode & stat.S_ISVTX and file.exists() and file.stat().st_uid != os.geteuid()
            return os.access(folder, os.W_OK) and not is_anothers
        return False

    def _folder_in(self, cache: Path) -> Path:
        """New folders get the cache's own permissions, so that whoever may fill it may fill them."""
        cache.mkdir(parents=True, exist_ok=True)
        folder = cache
        for part in self._place.parts:
            folder /= part
            with suppress(FileExistsError):
                folder.mkdir()
                with suppress(OSError):
                    folder.chmod(stat.S_IMODE(cache.stat().st_mode))
        return folder

    @contextmanager
    def one_process_at_a_time(self) -> Iterator[None]:
        """Jobs that start together wait for the first to compile. Without a lock, they only repeat its work."""
        with ExitStack() as held:
            for cache in self._caches:
                with suppress(OSError):
                    lock = self._folder_in(cache) / "lock"
                    mode = "r" if lock.exists() and not os.access(lock, os.W_OK) else "a"
                    fcntl.flock(held.enter_context(lock.open(mode)), fcntl.LOCK_EX)
                    break
            yield
