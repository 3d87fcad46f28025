"""Checks a solver's answers to an auction beyond plain set packing, which may be a tender and may have no award."""

import math
from contextlib import suppress

from setpack.auction.checks import RELATIVE_TOLERANCE, check_allocation
from setpack.auction.instance import Instance
from setpack.auction.result import Progress, Result, Status
from setpack.errors import VerificationError
from setpack.experiment.own_solver.answers import Answer
from setpack.experiment.own_solver.awards import NO_AWARD
from setpack.experiment.own_solver.launching import Ending
from setpack.methods.recorder import MAX_TRACE_POINTS

# A MIP solver's figures are those of values that are only nearly whole.
MODEL_TOLERANCE = 1e-6


class AwardJudge:
    """Keeps the best award and the tightest bound. Both are held as gains: a tender's cost is a negative gain."""

    def __init__(self, auction: Instance) -> None:
        self._auction, self._sign = auction, 1 if auction.sense == "sell" else -1
        self.award: dict[int, int] = {}
        self.has_answer = False
        self._value, self._bound, self._tolerance = -math.inf, math.inf, RELATIVE_TOLERANCE
        self._counts: dict[str, int] = {}
        self._metrics: dict[str, float] = {}
        self._trace: list[Progress] = []

    def take(self, answer: Answer, seconds: float) -> bool:
        """Returns whether its award is the best so far."""
        self.has_answer, value = True, -math.inf
        if answer.is_of_model:
            self._tolerance = MODEL_TOLERANCE
        bound = math.inf if answer.bound is None else self._sign * answer.bound
        if math.isnan(bound):
            raise VerificationError("the solver's bound is not a number")
        if answer.status not in NO_AWARD:
            award = self._award_in(answer)
            value = self._sign * check_allocation(self._auction, award)
            self._check_figures(answer, value)
        if is_best := value > self._value:
            self.award, self._value = award, value
        self._bound = min(self._bound, value if answer.status in ("optimal", "infeasible") else bound)
        self._refute(self._value, "its own award")
        counts = {"nodes": answer.nodes, "cuts": answer.cuts, "iterations": answer.iterations}
        self._counts |= {name: count for name, count in counts.items() if count is not None}
        self._metrics |= answer.metrics or {}
        point = self._point(seconds)
        if self._value > -math.inf and (not self._trace or point[1:] != self._trace[-1][1:]):
            self._trace.append(point)
        return is_best

    def _award_in(self, answer: Answer) -> dict[int, int]:
        award: dict[int, int] = {}
        for bid, count in zip(answer.winners, answer.counts or [1] * len(answer.winners), strict=True):
            name = self._auction.bid_id(bid)
            if bid in award:
                raise VerificationError(f"bid {name!r} wins twice")
            if answer.counts is None and self._auction.divisible[bid]:
                raise VerificationError(f"bid {name!r} is a rate, and the `units` that it wins are not given")
            award[bid] = count
        return award

    def _check_figures(self, answer: Answer, value: float) -> None:
        total = self._sign * value
        stated = total if answer.objective is None else answer.objective
        # A solution of the model may leave a discount unclaimed, and its award is then better than it says.
        is_modest = answer.is_of_model and self._sign * stated < value
        if not (is_modest or self._is_near(stated, total)):
            raise VerificationError(f"the award's total is {total}, not {stated}")
        if answer.status == "optimal" and answer.bound is not None and not self._is_near(answer.bound, total):
            raise VerificationError(f"the status is optimal, but the bound {answer.bound} is not the total {total}")

    def _is_near(self, first: float, second: float) -> bool:
        return math.isclose(first, second, rel_tol=self._tolerance)

    def challenge_bound(self) -> None:
        """The one award that costs nothing to find is that with no winners."""
        value = -math.inf
        with suppress(VerificationError):
            value = self._sign * check_allocation(self._auction, {})
        self._refute(value, "the award with no winners")

    def _refute(self, value: float, source: str) -> None:
        if value > self._bound and not self._is_near(self._bound, value):
            claim = "is possible" if self._bound == -math.inf else f"beats {self._sign * self._bound}"
            raise VerificationError(f"the solver claims that no award {claim}, but {source} has {self._sign * value}")

    @property
    def _is_proved(self) -> bool:
        return self._bound <= self._value or math.isclose(self._bound, self._value, rel_tol=RELATIVE_TOLERANCE)

    def _point(self, seconds: float) -> Progress:
        return Progress(
            seconds, self._sign * self._value, self._sign * (self._value if self._is_proved else self._bound)
        )

    def result(self, instance: Instance, label: str, ending: Ending) -> Result:
        proved, final, trace = self._is_proved, self._point(ending.seconds), tuple[Progress, ...]()
        status: Status = "infeasible" if proved else "unknown"
        if self._trace:
            status = "optimal" if proved else "feasible"
            best = next(point for point in self._trace if point.objective == final.objective)
            thinned = {*self._trace[:: -(-len(self._trace) // MAX_TRACE_POINTS)], best, self._trace[-1]}
            trace = (*sorted(thinned, key=self._trace.index), final)
        return Result(
            instance=instance,
            method=label,
            status=status,
            stop_reason="proved" if proved else "time_limit" if ending.timed_out else "finished",
            proof="tolerance" if proved else None,
            objective=final.objective if trace else None,
            bound=final.bound if math.isfinite(final.bound) else None,
            winner_positions=(),
            seconds=ending.seconds,
            nodes=self._counts.get("nodes"),
            cuts=self._counts.get("cuts"),
            iterations=self._counts.get("iterations"),
            trace=trace,
            details={"metrics": self._metrics} if self._metrics else {},
        ).with_award(self.award)
