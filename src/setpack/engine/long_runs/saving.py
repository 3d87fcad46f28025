"""Saving a search while it runs."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

# Between these, the pause grows with the time that has passed: a kill then loses a twentieth of the work at most.
SHORTEST_PAUSE, LONGEST_PAUSE, SHARE_AT_RISK = 2.0, 600.0, 0.05
# Where saving is slow, it gets no more than this share of the time.
SHARE_FOR_SAVING = 0.01


@contextmanager
def saving(save: Callable[[], None], on_failure: Callable[[OSError], None]) -> Iterator[None]:
    """Call `save` now, from time to time, and at the end unless the block fails.

    A full disk does not end a search that has begun: `on_failure` hears of it, and the next turn tries again.
    """
    started, ended = time.perf_counter(), threading.Event()

    def try_to_save() -> float:
        began = time.perf_counter()
        try:
            save()
        except OSError as error:
            on_failure(error)
        return time.perf_counter() - began

    def keep_saving() -> None:
        pause = SHORTEST_PAUSE
        while not ended.wait(pause):
            at_risk = SHARE_AT_RISK * (time.perf_counter() - started)
            pause = min(LONGEST_PAUSE, max(SHORTEST_PAUSE, at_risk, try_to_save() / SHARE_FOR_SAVING))

    save()
    with ThreadPoolExecutor(1) as pool:
        saver = pool.submit(keep_saving)
        try:
            yield
        finally:
            ended.set()
    saver.result()
    try_to_save()
