"""One solve by a user's solver, from the copy that it is given to the checked result."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from setpack.auction.checks import RELATIVE_TOLERANCE, check_allocation, check_claim
from setpack.auction.instance import Instance
from setpack.auction.modelling import packing_of
from setpack.auction.result import Progress, Result
from setpack.engine.run import Run
from setpack.errors import SolverError, VerificationError
from setpack.experiment.observation.observer import Observer
from setpack.experiment.own_solver.answers import Answer, AnswerReader
from setpack.experiment.own_solver.award_judge import AwardJudge
from setpack.experiment.own_solver.awards import AwardReader
from setpack.experiment.own_solver.launching import Ending, Launch, Task, run_command
from setpack.methods.recorder import MAX_TRACE_POINTS
from setpack.model.bound import safe_bound
from setpack.model.program import Award

OnAward = Callable[[float, Award | Sequence[int]], None]


def solve_with(
    launch: Launch,
    task: Task,
    instance: Instance,
    label: str,
    observer: Observer,
    stop: threading.Event,
    on_award: OnAward,
) -> Result:
    """`on_award` hears of each better allocation, with its time."""
    if not instance.is_plain:
        general = AwardJudge(task.instance)
        ending = _listen(launch, task, general, observer, stop, lambda seconds: on_award(seconds, general.award))
        return general.result(instance, label, ending)
    judge = _Judge(task.instance, launch.first_bid)
    # A bid below its reserve was shown at a price of 0, so leaving it out costs nothing.
    allowed = instance.meets_reserve()

    def winners() -> tuple[int, ...]:
        return tuple(sorted(bid for bid in judge.winners if allowed[bid]))

    ending = _listen(launch, task, judge, observer, stop, lambda seconds: on_award(seconds, winners()))
    result = judge.result(instance, label, winners(), ending)
    return replace(result, preprocessing_seconds=task.head_start or None)


def _listen(
    launch: Launch,
    task: Task,
    judge: "_Judge | AwardJudge",
    observer: Observer,
    stop: threading.Event,
    on_best: Callable[[float], None],
) -> Ending:
    """Run the solver, and put each of its answers to the judge."""
    time_limit, reader = task.limits["time_limit"], AnswerReader(task.instance.n_bids, launch.first_bid)
    if task.any_auction:
        reader = AwardReader(task.instance, launch.first_bid, launch.statement)

    def take(answer: Answer | None, seconds: float) -> None:
        if answer is not None and judge.take(answer, task.head_start + seconds):
            on_best(task.head_start + seconds)

    ending = run_command(launch, observer, time_limit, lambda line, seconds: take(reader.read(line), seconds), stop)
    if not judge.has_answer:
        if not ending.cleanly:
            raise SolverError(f"the solver hung: it had no answer within its time limit of {time_limit:g} s")
        take(reader.plain_answer(), ending.seconds)
    judge.challenge_bound()
    return ending._replace(seconds=task.head_start + ending.seconds)


def _is_near(figure: float | None, value: float) -> bool:
    return figure is not None and math.isclose(figure, value, rel_tol=RELATIVE_TOLERANCE)


class _Judge:
    """Checks each answer, and keeps the best allocation and the least bound."""

    def __init__(self, auction: Instance, first_bid: int) -> None:
        # Errors name bids as the solver does.
        self._auction = auction if first_bid == 1 else replace(auction, bid_ids=np.arange(auction.n_bids) + first_bid)
        self._run = Run(packing_of(auction))
        self.winners: list[int] = []
        self._value, self._claimed_bound = -math.inf, math.inf
        self._counts: dict[str, int] = {}
        self._metrics: dict[str, float] = {}
        self.trace: list[Progress] = []

    @property
    def has_answer(self) -> bool:
        return bool(self.trace)

    def take(self, answer: Answer, seconds: float) -> bool:
        """Returns whether its allocation is the best so far."""
        value = check_allocation(self._auction, answer.winners)
        # The solver adds up in floating point, and its figures only ever stand beside ours.
        objective, bound = (value if _is_near(each, value) else each for each in (answer.objective, answer.bound))
        check_claim(self._auction, answer.winners, objective, bound, answer.status)
        if is_best := value > self._value:
            self.winners, self._value = answer.winners, value
        claimed = value if answer.status == "optimal" else math.inf if answer.bound is None else answer.bound
        self._claimed_bound = min(self._claimed_bound, claimed)
        self._refute(self._value, "its own allocation")
        counts = {"nodes": answer.nodes, "cuts": answer.cuts, "iterations": answer.iterations}
        self._counts |= {name: count for name, count in counts.items() if count is not None}
        self._metrics |= answer.metrics or {}
        point = Progress(seconds, self._value, self._bound())
        if not self.trace or point[1:] != self.trace[-1][1:]:
            self.trace.append(point)
        return is_best

    def _bound(self) -> float:
        run = self._run
        ours = float(Fraction(run.bound) * run.problem.unit)
        return max(min(ours, self._claimed_bound), self._value)

    def challenge_bound(self) -> None:
        """Only a better allocation can show a bound to be false, and greedy finds one for next to nothing."""
        if self._claimed_bound < math.inf:
            from setpack.engine.greedy import greedy_allocation

            winners = greedy_allocation(self._run.problem).tolist()
            self._refute(check_allocation(self._auction, winners), "a greedy allocation")

    def _refute(self, value: float, source: str) -> None:
        if value > self._claimed_bound and not _is_near(self._claimed_bound, value):
            claim = f"the solver claims that nothing earns more than {self._claimed_bound}"
            raise VerificationError(f"{claim}, but {source} earns {value}")

    def _is_proved(self) -> bool:
        run = self._run
        run.offer(self.winners)
        if self._claimed_bound <= self._value:
            return True
        if self._claimed_bound < float(Fraction(run.bound) * run.problem.unit):
            run.tighten(safe_bound(float(Fraction(self._claimed_bound) / run.problem.unit), run.problem.n_bids))
        # Weights do not show what a bid with a negative price costs.
        return run.proved and bool((self._auction.prices[self.winners] >= 0).all())

    def result(self, instance: Instance, label: str, winners: tuple[int, ...], ending: Ending) -> Result:
        bound, proved = self._bound(), self._is_proved()
        objective = check_allocation(instance, winners)
        final = Progress(ending.seconds, objective, objective if proved else max(bound, objective))
        best = next(point for point in self.trace if point.objective == self._value)
        thinned = {*self.trace[:: -(-len(self.trace) // MAX_TRACE_POINTS)], best, self.trace[-1]}
        if proved:  # it was proved as soon as the last news came, however long the solver took to end
            thinned = thinned - {self.trace[-1]} | {self.trace[-1]._replace(bound=self._value)}
        return Result(
            instance=instance,
            method=label,
            status="optimal" if proved else "feasible",
            stop_reason="proved" if proved else "time_limit" if ending.timed_out else "finished",
            proof="tolerance" if proved else None,
            objective=objective,
            bound=final.bound,
            winner_positions=winners,
            seconds=ending.seconds,
            nodes=self._counts.get("nodes"),
            cuts=self._counts.get("cuts"),
            iterations=self._counts.get("iterations"),
            trace=(*sorted(thinned), final),
            details={"metrics": self._metrics} if self._metrics else {},
        )
