"""A method's view of one solve: the problem, its limits, and where to report what it finds."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from setpack.auction.problem import Problem
from setpack.errors import VerificationError
from setpack.support.arrays import Longs

if TYPE_CHECKING:
    from setpack.graph.cliques import Cliques
    from setpack.graph.conflict import ConflictGraph

# Where prices had to be rounded, a bound this close to the value counts as a proof.
ROUNDED_TOLERANCE = 1e-10
# How far a floating-point solver's bound may fall below a true value before it counts as wrong.
BOUND_SLACK = 1e-6


@dataclass(eq=False)
class Run:
    """Values and bounds are in the problem's weights. Any thread may report."""

    problem: Problem
    deadline: float = math.inf  # on the clock of time.perf_counter
    threads: int = 1
    seed: int = 0
    stop: threading.Event = field(default_factory=threading.Event)
    on_change: Callable[["Run"], None] | None = None
    # Cached artifacts, where the caller has them.
    graph: "ConflictGraph | None" = None
    cliques: "Cliques | None" = None

    nodes: int | None = None
    cuts: int | None = None
    iterations: int | None = None
    # Time spent on graphs and cliques: during this solve, and earlier on the cached ones that it used.
    preprocessing_seconds: float | None = None
    cached_seconds: float = 0.0
    steps: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.winners: Longs = np.empty(0, np.int64)
        self.value = 0
        self.bound = self.problem.share_bound()
        self._lock = threading.RLock()

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.perf_counter())

    @property
    def proved(self) -> bool:
        """Weights are whole numbers, so nothing fits between a value and a bound less than 1 above it."""
        return self.bound < self.value + 1 or (
            not self.problem.exact and self.bound <= self.value * (1 + ROUNDED_TOLERANCE)
        )

    @property
    def over(self) -> bool:
        """Whether the method should return now."""
        return self.proved or self.stop.is_set() or time.perf_counter() >= self.deadline

    def offer(self, winners: ArrayLike) -> bool:
        """Keep this allocation (positions from 0) if it is the best so far, and say whether it was."""
        chosen = np.array(winners, np.int64)
        if not self.problem.is_allocation(chosen):
            raise VerificationError("the method offered bids that cannot win together")
        weights = self.problem.weights[chosen]
        value = int(weights.sum())
        with self._lock:
            if value <= self.value:
                return False
            self.winners, self.value = np.sort(chosen[weights > 0]), value
            self._changed()
            return True

    def tighten(self, bound: float) -> None:
        """Record that no allocation weighs more than `bound`. The caller adds its own margin for rounding."""
        with self._lock:
            if bound < self.bound:
                self.bound = bound
                self._changed()

    def prove(self) -> None:
        """Record that a complete search found nothing better than the best allocation offered."""
        self.tighten(self.value)

    def _changed(self) -> None:
        if self.bound < self.value * (1 - BOUND_SLACK) - BOUND_SLACK:
            raise VerificationError(f"the method's bound {self.bound} is below an allocation's weight {self.value}")
        self.bound = max(self.bound, self.value)
        if self.on_change is not None:
            self.on_change(self)
