"""Judging every method, built in or not, by what it had at its time limit."""

from collections.abc import Iterable
from dataclasses import replace

from setpack.auction.checks import check_allocation
from setpack.auction.costing import as_award
from setpack.auction.prices import decimal_sum
from setpack.auction.result import Progress, Result
from setpack.experiment.run_data import PROVED
from setpack.model.program import Award

# A method that stops at its limit takes a moment to say what it has. A proof is not found by stopping, and gets less.
REPORTING_SHARE, REPORTING_SECONDS, PROOF_SECONDS = 0.02, 0.2, 0.05


class Referee:
    def __init__(self, time_limit: float) -> None:
        self._last_proof = time_limit + PROOF_SECONDS
        self._last_word = time_limit * (1 + REPORTING_SHARE) + REPORTING_SECONDS
        self._award: Award | Iterable[int] | None = None

    def hear(self, seconds: float, winners: Award | Iterable[int]) -> None:
        """Of each better award. A method with none in time keeps its first, since some answer only when stopped."""
        if seconds <= self._last_word or self._award is None:
            self._award = winners

    def at_the_limit(self, result: Result) -> Result:
        closed = (point.seconds for point in result.trace if point.objective == point.bound)
        if result.status in PROVED and next(closed, result.seconds) <= self._last_proof:
            return result
        if result.status not in PROVED and result.seconds <= self._last_word:
            return result
        if self._award is None:
            is_late = result.status in PROVED
            return replace(result, status="unknown", proof=None, stop_reason="time_limit") if is_late else result
        return self._cut_off(result, {int(bid): int(count) for bid, count in as_award(self._award).items()})

    def _cut_off(self, result: Result, award: Award) -> Result:
        instance, objective = result.instance, check_allocation(result.instance, award)
        trace = [point for point in result.trace if point.seconds <= self._last_word]
        bounds = [point.bound for point in trace if point.bound != point.objective and abs(point.bound) < float("inf")]
        bound = (
            bounds[-1] if bounds else decimal_sum(instance.prices[instance.prices > 0]) if instance.is_plain else None
        )
        first = min(result.seconds, *(point.seconds for point in result.trace))
        shown = bound if bound is not None else float("-inf") if instance.sense == "buy" else float("inf")
        points = [point if point.bound != point.objective else point._replace(bound=shown) for point in trace]
        return replace(
            result.with_award(award),
            status="feasible",
            proof=None,
            stop_reason="time_limit" if result.stop_reason in ("proved", "finished") else result.stop_reason,
            objective=objective,
            bound=bound,
            trace=(*points, Progress(max(first, min(result.seconds, self._last_word)), objective, shown)),
            details=result.details if trace else result.details | {"answered_late": first},
        )
