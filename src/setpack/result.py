"""The checked answer of a solve."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from setpack.instance import Instance, Label

RESULT_FORMAT_VERSION = 1


class Progress(NamedTuple):
    """The best value and bound known after `seconds`."""

    seconds: float
    objective: float
    bound: float


def relative_gap(objective: float, bound: float) -> float:
    """The share of the bound that the allocation falls short by, from 0 to 1."""
    return 0.0 if bound <= objective else (bound - objective) / bound


@dataclass(frozen=True, kw_only=True)
class Result:
    """Winners, their value, and a bound that no allocation exceeds. `optimal` means that the two meet."""

    instance: Instance = field(repr=False)
    method: str
    status: Literal["optimal", "feasible"]
    stop_reason: str
    objective: float
    bound: float
    winner_positions: tuple[int, ...] = field(repr=False)
    seconds: float
    preprocessing_seconds: float | None = None
    nodes: int | None = None
    cuts: int | None = None
    iterations: int | None = None
    payments: dict[Label, float] | None = None
    steps: tuple[str, ...] = field(default=(), repr=False)
    trace: tuple[Progress, ...] = field(default=(), repr=False)
    details: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def winners(self) -> list[Label]:
        """The winning bids' ids."""
        return [self.instance.bid_id(bid) for bid in self.winner_positions]

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def seconds_to_best(self) -> float:
        return next((point.seconds for point in self.trace if point.objective >= self.objective), self.seconds)

    def to_dict(self) -> dict[str, Any]:
        """The object that `setpack solve --json` prints."""
        return {
            "format_version": RESULT_FORMAT_VERSION,
            "method": self.method,
            "status": self.status,
            "stop_reason": self.stop_reason,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "winners": self.winners,
            "nodes": self.nodes,
            "cuts": self.cuts,
            "iterations": self.iterations,
            "seconds": self.seconds,
            "preprocessing_seconds": self.preprocessing_seconds,
            "payments": self.payments,
            "steps": list(self.steps),
        }
