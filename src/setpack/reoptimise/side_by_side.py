"""Work on all of a budget's threads. Kernels and HiGHS release the GIL, so their searches run at the same time."""

import threading
from collections.abc import Callable
from copy import copy
from dataclasses import replace

from setpack.reoptimise.budget import SolveBudget

# Each thread joins this long after the one before, so that short work is done before they could get in its way.
JOINING_SECONDS = 0.003


class _Stop(threading.Event):
    """It is also set when `outer` is."""

    def __init__(self, outer: threading.Event) -> None:
        super().__init__()
        self._outer = outer

    def is_set(self) -> bool:
        return super().is_set() or self._outer.is_set()


def side_by_side(budget: SolveBudget, work: Callable[[SolveBudget], None], most: int | None = None) -> None:
    """Call `work` on each thread, or on `most` of them, with a budget of its own. It returns when no job is left.

    The first exception stops the others' budgets, and is raised once they have all returned.
    """
    count = min(budget.threads, most or budget.threads)
    if count == 1:
        return work(budget)
    stop, is_done, shares, errors = _Stop(budget.stop), threading.Event(), list[SolveBudget](), list[BaseException]()

    def take_part(number: int) -> None:
        if number and is_done.wait(JOINING_SECONDS):
            return
        threads = (budget.threads + number) // count
        shares.append(share := replace(budget, threads=threads, stop=stop, clock=copy(budget.clock), solves=0))
        following = threading.Thread(target=take_part, args=(number + 1,))
        try:
            if number + 1 < count:
                following.start()
            work(share)
            is_done.set()
            if following.ident:
                following.join()
        except BaseException as error:  # Ctrl-C too, which may come while this thread waits
            errors.append(error)
            stop.set()
            is_done.set()
            if following.ident:
                following.join()

    take_part(0)
    budget.solves += sum(share.solves for share in shares)
    budget.clock.discount(max(0.0, budget.clock() - min(share.clock() for share in shares)))
    if errors:
        raise errors[0]
