"""The checked answer of a solve."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from setpack.auction.instance import Instance, Label

if TYPE_CHECKING:
    import pandas as pd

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
    payment_rule: str | None = None
    payments: dict[Label, float] | None = None
    revenue: float | None = None  # the sum of the payments
    payments_withheld: str | None = None  # why there are none, although they were asked for
    steps: tuple[str, ...] = field(default=(), repr=False)
    trace: tuple[Progress, ...] = field(default=(), repr=False)
    details: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def winners(self) -> list[Label]:
        """The winning bids' ids."""
        return [self.instance.bid_id(bid) for bid in self.winner_positions]

    @property
    def allocation(self) -> list[dict[str, Any]]:
        """The `bid`, `bidder`, `items` and `price` of each winning bid, with a bidder's bids together."""
        instance = self.instance
        by_bidder: dict[str, list[dict[str, Any]]] = {}
        for bid in self.winner_positions:
            items = [instance.item_name(item) for item in instance.items_of(bid).tolist()]
            bidder, price = instance.bidder(bid), float(instance.prices[bid])
            row = {"bid": instance.bid_id(bid), "bidder": bidder, "items": items, "price": price}
            by_bidder.setdefault(str(bidder), []).append(row)
        return [row for rows in by_bidder.values() for row in rows]

    @property
    def unsold_items(self) -> list[Label]:
        unsold = np.ones(self.instance.n_items, np.bool_)
        for bid in self.winner_positions:
            unsold[self.instance.items_of(bid)] = False
        return [self.instance.item_name(item) for item in np.flatnonzero(unsold).tolist()]

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def seconds_to_best(self) -> float:
        return next((point.seconds for point in self.trace if point.objective >= self.objective), self.seconds)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, ready for JSON."""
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
            "payment_rule": self.payment_rule,
            "payments": self.payments,
            "revenue": self.revenue,
            "payments_withheld": self.payments_withheld,
            "steps": list(self.steps),
        }

    def to_frame(self) -> "pd.DataFrame":
        """A row per winning bid. With payments, a bidder's whole `payment` is on their first row."""
        import pandas as pd

        columns = ["bid", "bidder", "items", "price", *([] if self.payments is None else ["payment"])]
        return pd.DataFrame(rows_of(self), columns=columns)


def rows_of(result: Result) -> list[dict[str, Any]]:
    """The allocation, with each payment given once, so that the column adds up to the revenue."""
    if result.payments is None:
        return result.allocation
    unlisted = {str(bidder): amount for bidder, amount in result.payments.items()}
    return [{**row, "payment": unlisted.pop(str(row["bidder"]), None)} for row in result.allocation]
