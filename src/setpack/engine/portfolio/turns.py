"""Activities that take turns on a part, in slices of about a millisecond, on any number of threads."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Generic

from setpack.engine.run import AnyRun, BaseRun, Run
from setpack.support.arrays import Longs


class BaseActivity(Generic[AnyRun]):
    """Work that can pause. It reports to its part."""

    name = ""

    def __init__(self, part: AnyRun) -> None:
        self.part = part
        self.seconds, self.seconds_at_best = 0.0, 0.0
        self.running = 0
        # Virtual time, as in stride scheduling: seconds used over share. The activity with the least goes next.
        self.clock, self.share_charged = 0.0, 0.0

    @property
    def slots(self) -> int:
        """How many threads it could keep busy now; 0 once it has nothing more to do."""
        return 1

    def step(self) -> None:
        raise NotImplementedError

    def offer(self, winners: Longs) -> None:
        if self.part.offer(winners):
            self.seconds_at_best = self.seconds

    @property
    def freshness(self) -> float:
        """Near 1 while it keeps finding better allocations, and falling with the time that it has not."""
        return min(1.0, (self.seconds_at_best + 0.001) / (self.seconds + 1e-9))

    def close(self) -> None:
        """Release any process or result that it still holds."""


Activity = BaseActivity[Run]
Shares = Callable[[], Mapping[BaseActivity, float]]


def share_by_gap(table: Sequence[tuple[float, float]], part: BaseRun, bound: float | None = None) -> float:
    """Look the part's relative gap up in rising pairs of (largest gap, share). Beyond the last, the share is 0."""
    bound = part.bound if bound is None else bound
    return next((share for gap, share in table if bound <= (1 + gap) * part.value), 0.0)


def take_turns(part: BaseRun, activities: Sequence[BaseActivity], shares: Shares) -> None:
    """Divide the time by the current `shares` until the part is over or no activity has work."""
    turns = _Turns(part, activities, shares)
    try:
        # Most parts are done before threads would have started.
        turns.work(until=time.perf_counter() + 0.005 if part.threads > 1 else math.inf)
        if part.threads > 1 and not part.over:
            with ThreadPoolExecutor(part.threads - 1) as pool:
                others = [pool.submit(turns.work) for _ in range(part.threads - 1)]
                turns.work()
            for other in others:
                other.result()
    finally:
        for activity in activities:
            activity.close()


def describe(run: BaseRun) -> None:
    proofs = run.details.get("parts_proved_by", {})
    for name, seconds in run.details.get("seconds_by_step", {}).items():
        step = f"{name} took {seconds:.3f} s"
        if name in proofs:
            step += " and closed the gap" + (f" of {proofs[name]} of the parts" if sum(proofs.values()) > 1 else "")
        elif name in (shares := run.details.get("share_of_tree_done", {})) and not run.proved:
            step += f" for about {100 * shares[name]:.2g}% of its tree"
        run.steps.append(step)


class _Turns:
    def __init__(self, part: BaseRun, activities: Sequence[BaseActivity], shares: Shares) -> None:
        self._part, self._activities, self._shares = part, activities, shares
        self._changed, self._ended, self._now = threading.Condition(), False, 0.0
        # Seconds and proofs by the name of each activity, for the whole run.
        self._spent: dict[str, float] = part.details.setdefault("seconds_by_step", {})
        self._proofs: Counter[str] = part.details.setdefault("parts_proved_by", Counter())

    def work(self, until: float = math.inf) -> None:
        try:
            while time.perf_counter() < until and (turn := self._next()):
                activity, share = turn
                started = time.perf_counter()
                activity.step()
                self._finish(activity, time.perf_counter() - started, share)
        except BaseException:
            with self._changed:
                self._ended = True
                self._changed.notify_all()
            raise

    def _next(self) -> tuple[BaseActivity, float] | None:
        with self._changed:
            while not self._ended and not self._part.over:
                shares = self._shares()
                ready = [each for each in self._activities if shares.get(each) and each.running < each.slots]
                for each in ready:
                    self._recharge(each, shares[each])
                if ready:
                    activity = min(ready, key=lambda each: each.clock)
                    # An activity that was idle gets no credit for that time.
                    activity.clock = self._now = max(activity.clock, self._now)
                    activity.running += 1
                    return activity, shares[activity]
                if not any(activity.running for activity in self._activities):
                    break
                self._changed.wait()
            return None

    def _recharge(self, activity: BaseActivity, share: float) -> None:
        """A slice that was taken at a small share would otherwise keep it waiting long after its share has grown."""
        if activity.clock > self._now and share > activity.share_charged > 0:
            activity.clock = self._now + (activity.clock - self._now) * activity.share_charged / share
            activity.share_charged = share

    def _finish(self, activity: BaseActivity, seconds: float, share: float) -> None:
        with self._changed:
            activity.running -= 1
            activity.seconds += seconds
            activity.clock, activity.share_charged = activity.clock + seconds / share, share
            self._spent[activity.name] = self._spent.get(activity.name, 0) + seconds
            if self._part.proved and not self._ended:
                self._ended = True
                self._proofs[activity.name] += 1
            self._changed.notify_all()
