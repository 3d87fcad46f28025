"""A run's value and bound in money, and their course over time."""

import math
import time
from collections.abc import Callable
from fractions import Fraction

from setpack.auction.instance import Sense
from setpack.auction.result import Progress
from setpack.engine.run import BaseRun, Run
from setpack.model.program import Award
from setpack.model.rounding import ROUNDING_ERROR

MAX_TRACE_POINTS = 400


class Recorder:
    def __init__(
        self,
        listener: Callable[[Progress], None] | None = None,
        on_award: Callable[[float, Award], None] | None = None,
    ) -> None:
        self.started = time.perf_counter()
        self.points: list[Progress] = []
        self._listener, self._on_award = listener, on_award

    def seconds(self, run: BaseRun) -> float:
        return time.perf_counter() - self.started - run.loading_seconds

    def record(self, run: BaseRun) -> None:
        value, bound = _in_money(run.value, run.problem.unit), bound_in_money(run)
        is_better = run.has_award and (not self.points or self.points[-1].objective != value)
        self.points.append(Progress(self.seconds(run), value, bound))
        if is_better and self._on_award is not None:
            self._on_award(self.points[-1].seconds + run.cached_seconds, run.award)
        if self._listener is not None:
            self._listener(self.points[-1])

    def trace(self, final: Progress, head_start: float, sense: Sense) -> tuple[Progress, ...]:
        """From the first award on, evenly thinned, but with the moment when the best value was reached."""
        loosest = max if sense == "sell" else min
        self.points = [point for point in self.points if math.isfinite(point.objective)]
        stride = -(-len(self.points) // MAX_TRACE_POINTS)
        best = self.points[-1].objective
        reached = next(index for index, point in enumerate(self.points) if point.objective == best)
        kept = (self.points[index] for index in sorted({*range(0, len(self.points), stride), reached}))
        points = (
            Progress(seconds + head_start, final.objective if value == best else value, loosest(bound, final.bound))
            for seconds, value, bound in kept
        )
        return (*points, final)


def _in_money(weight: float, unit: Fraction) -> float:
    return float(Fraction(weight) * unit) if math.isfinite(weight) else weight * math.copysign(1, unit)


def bound_in_money(run: BaseRun) -> float:
    """The nearest double keeps the order of numbers, so it is a bound on the nearest double of every total."""
    return float(exact_bound(run)) if abs(run.bound) < math.inf else _in_money(run.bound, run.problem.unit)


def exact_bound(run: BaseRun) -> Fraction:
    """In money. Plain set packing is rounded from doubles, which can lie a hair below their decimals."""
    bound = Fraction(run.bound) * run.problem.unit
    return bound * (1 + Fraction(ROUNDING_ERROR)) if isinstance(run, Run) and not run.problem.exact else bound
