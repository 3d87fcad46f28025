"""A method's view of one solve: the problem, its limits, and where to report what it finds."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from setpack.errors import VerificationError
from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.model.program import Award, Program
from setpack.model.reduction import NO_BIDS
from setpack.support.arrays import Longs

if TYPE_CHECKING:
    from setpack.graph.cliques import Cliques
    from setpack.graph.conflict import ConflictGraph

# The search of a rounded problem ends when its bound is this close to its value. `exact/wide.py` does the rest.
ROUNDED_TOLERANCE = 1e-10
# How far a floating-point solver's bound may fall below a true value before it counts as wrong.
BOUND_SLACK = 1e-6

AnyProblem = TypeVar("AnyProblem", Problem, GeneralProblem, Program)


class SearchRecorder(Protocol):
    """What the portfolio needs of a checkpoint."""

    def check_reduced(self, problem: Problem) -> None:
        """Refuse to go on from branches that were stored for another reduced problem."""

    def watch(self, part: Any, searches: Sequence[Any]) -> None:
        """Bring a part's searches to where they were, and follow them from now on."""


@dataclass(eq=False)
class BaseRun(Generic[AnyProblem]):
    """Values and bounds are in the problem's weights, where more is better. Any thread may report."""

    problem: AnyProblem
    deadline: float = math.inf  # on the clock of time.perf_counter
    threads: int = 1
    seed: int = 0
    stop: threading.Event = field(default_factory=threading.Event)
    on_change: Callable[[Any], None] | None = None
    # Cached artifacts, where the caller has them.
    graph: "ConflictGraph | None" = None
    cliques: "Cliques | None" = None
    checkpoint: SearchRecorder | None = None

    nodes: int | None = None
    cuts: int | None = None
    iterations: int | None = None
    # Time spent on graphs and cliques: during this solve, and earlier on the cached ones that it used.
    preprocessing_seconds: float | None = None
    cached_seconds: float = 0.0
    loading_seconds: float = 0.0  # spent on importing and compiling, which no clock counts
    steps: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)  # whole sentences that the user should see
    details: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.winners: Longs = np.empty(0, np.int64)
        self.value: float = -math.inf
        self.bound: float = math.inf
        # A MIP solver's bound, which proves nothing; and whether `bound` has come to rest on such a word.
        self.advice, self.rests_on_tolerance = math.inf, False
        # The run that this one solves a part of, and the run that all are parts of.
        self.whole: BaseRun | None = None
        self.outermost: BaseRun = self
        self.bids = NO_BIDS  # of a part: the bids of the reduced whole that its own stand for
        self._lock = threading.RLock()

    def place_within(self, whole: "BaseRun") -> None:
        """Take on the limits of a run that this one solves a part of, and count work on its account."""
        self.deadline, self.threads, self.seed, self.stop = whole.deadline, whole.threads, whole.seed, whole.stop
        self.whole, self.outermost, self.details = whole, whole.outermost, whole.details

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.perf_counter())

    @property
    def has_award(self) -> bool:
        return self.value > -math.inf

    @property
    def proved(self) -> bool:
        """Weights are whole numbers, so nothing fits between a value and a bound less than 1 above it.

        A bound of -inf is the proof that there is no award.
        """
        if not self.has_award:
            return self.bound == -math.inf
        return self.bound < self.value + 1 or (
            not self.problem.exact and self.bound <= self.value + self.magnitude * ROUNDED_TOLERANCE
        )

    @property
    def magnitude(self) -> float:
        """What tolerances are relative to."""
        return abs(self.value)

    @property
    def over(self) -> bool:
        """Whether the method should return now."""
        if self.proved or self.stop.is_set() or time.perf_counter() >= self.deadline:
            return True
        return self.whole is not None and self.whole.over

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            seconds = time.perf_counter() - started
            run: BaseRun | None = self
            while run is not None:
                run.deadline, run.loading_seconds = run.deadline + seconds, run.loading_seconds + seconds
                run = run.whole

    def offer(self, winners: ArrayLike) -> bool:
        """Keep this allocation (positions from 0) if it is the best so far, and say whether it was."""
        chosen = np.array(winners, np.int64)
        value = self.problem.value_of(chosen)
        if value is None:
            raise VerificationError("the method offered bids that cannot win together")
        with self._lock:
            if value <= self.value:
                return False
            self.winners, self.value = self._tidied(chosen), value
            self._changed()
            return True

    def _tidied(self, winners: Longs) -> Longs:
        """In order, and without the bids that add nothing and that nothing needs."""
        raise NotImplementedError

    @property
    def award(self) -> dict[int, int]:
        return dict.fromkeys(self.winners.tolist(), 1)

    def start_from(self, award: Award) -> None:
        """Offer this, if it is an award."""
        if self.problem.value_of(winners := np.fromiter(award, np.int64)) is not None:
            self.offer(winners)

    def tighten(self, bound: float) -> None:
        """Record that no allocation weighs more than `bound`. The caller adds its own margin for rounding."""
        with self._lock:
            if bound < self.bound:
                self.bound = bound.item() if isinstance(bound, np.generic) else bound  # numpy's integers overflow
                self._changed()

    def advise(self, bound: float) -> None:
        """Keep a MIP solver's bound, for the case that time runs out before an exact search gets as far."""
        with self._lock:
            if bound < self.advice:
                self.advice = bound
                self._changed()

    @property
    def likely_bound(self) -> float:
        """With the advice, unless an award has refuted that."""
        return self.advice if self.value <= self.advice < self.bound else self.bound

    def accept_advice(self) -> None:
        if not self.proved and self.likely_bound < self.bound:
            self.rests_on_tolerance = True
            self.tighten(self.advice)

    def count(self, nodes: int = 0, iterations: int = 0) -> None:
        run = self.outermost
        with run._lock:
            if nodes:
                run.nodes = (run.nodes or 0) + nodes
            if iterations:
                run.iterations = (run.iterations or 0) + iterations

    def prove(self) -> None:
        """Record that a complete search found nothing better than the best allocation offered."""
        self.tighten(self.value)

    def withhold_proof(self) -> None:
        """Loosen the bound just enough, which leaves it valid."""
        if self.proved:
            self.bound = self.value + 1 + 2 * ROUNDED_TOLERANCE * self.magnitude * (not self.problem.exact)
            self._changed()

    def _changed(self) -> None:
        if self.bound < self.value - BOUND_SLACK * (abs(self.value) + 1):
            raise VerificationError(f"the method's bound {self.bound} is below an allocation's weight {self.value}")
        self.bound = max(self.bound, self.value)
        if self.on_change is not None:
            self.on_change(self)


AnyRun = TypeVar("AnyRun", bound=BaseRun)


class Run(BaseRun[Problem]):
    """A solve of plain set packing, where no winners at all are an award."""

    value: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self.value, self.bound = 0, self.problem.share_bound()

    def _tidied(self, winners: Longs) -> Longs:
        return np.sort(winners[self.problem.weights[winners] > 0])


class GeneralRun(BaseRun[GeneralProblem]):
    """A solve of any auction. Its value is -inf until there is an award, and its bound is once there can be none."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._worst = self.problem.worst_value()
        sizes = np.abs(self.problem.weights[self.problem.weights != 0])
        self._lightest = int(sizes.min()) if len(sizes) else 0
        empty = self.problem.value_of(self.winners)
        self.value, self.bound = -math.inf if empty is None else empty, self.problem.first_bound()

    @property
    def magnitude(self) -> float:
        return max(abs(self.value), self._lightest)

    def tighten(self, bound: float) -> None:
        super().tighten(-math.inf if bound < self._worst and not self.has_award else bound)

    def _tidied(self, winners: Longs) -> Longs:
        problem, winners = self.problem, np.sort(winners)
        if not problem.weights[winners].all():
            value = problem.value_of(winners)
            for bid in winners[problem.weights[winners] == 0].tolist():
                if problem.value_of(fewer := winners[winners != bid]) == value:
                    winners = fewer
        return winners


class ProgramRun(BaseRun[Program]):
    """A solve with part awards, limits, discounts or fixed costs. Its `winners` are the values of all columns."""

    def __post_init__(self) -> None:
        super().__post_init__()
        program = self.problem
        self._worst, self.bound = (
            int(side(program.gains, 0) @ program.column_upper) for side in (np.minimum, np.maximum)
        )
        if (value := program.value_of(empty := program.values({}))) is not None:
            self.winners, self.value = empty, value
        elif not program.n_columns:
            self.bound = -math.inf

    def tighten(self, bound: float) -> None:
        super().tighten(-math.inf if bound < self._worst and not self.has_award else bound)

    @property
    def cutoff(self) -> float:
        """A branch whose bound is no more than this holds no better award."""
        return max(self.value, self._worst - 1)

    def _tidied(self, winners: Longs) -> Longs:
        return winners

    @property
    def award(self) -> dict[int, int]:
        return self.problem.award(self.winners) if self.has_award else {}

    def start_from(self, award: Award) -> None:
        values = self.problem.values(award)
        if self.problem.value_of(values) is not None:
            self.offer(values)


def new_run(problem: Problem | GeneralProblem | Program, *limits: Any, **settings: Any) -> BaseRun:
    if isinstance(problem, Program):
        return ProgramRun(problem, *limits, **settings)
    return (
        Run(problem, *limits, **settings) if isinstance(problem, Problem) else GeneralRun(problem, *limits, **settings)
    )
