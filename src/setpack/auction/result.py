"""The checked answer of a solve."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import numpy as np

from setpack.auction import breakdown
from setpack.auction.instance import Instance, Label, Sense
from setpack.auction.prices import as_fraction
from setpack.model.program import Award
from setpack.support.arrays import entries_of, totals

if TYPE_CHECKING:
    import pandas as pd

RESULT_FORMAT_VERSION = 1
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Proof = Literal["exact", "tolerance"]


class Progress(NamedTuple):
    """The best value and bound known after `seconds`. Before the first award, the value is infinitely bad."""

    seconds: float
    objective: float
    bound: float


def relative_gap(objective: float, bound: float) -> float:
    """The distance between a value and its bound, as a share of the larger: a sale's bound, a tender's cost."""
    if objective == bound:
        return 0.0
    return abs(bound - objective) / max(abs(bound), abs(objective)) if math.isfinite(bound - objective) else math.inf


@dataclass(frozen=True, kw_only=True)
class Result:
    """Winners, their total, and a bound that no award beats. `optimal` means that the two meet.

    With the status `infeasible` (proved) or `unknown` there is no award, and `objective` is None. Each field of the
    JSON is an attribute, but for `format_version`.
    """

    instance: Instance = field(repr=False)
    method: str
    status: Status
    stop_reason: str
    proof: Proof | None = None  # whether `optimal` or `infeasible` holds exactly, or on a floating-point solver's word
    objective: float | None
    bound: float | None
    winner_positions: tuple[int, ...] = field(repr=False)
    winner_counts: tuple[int, ...] | None = field(default=None, repr=False)  # the steps that rates win; None is all 1
    seconds: float
    preprocessing_seconds: float | None = None
    nodes: int | None = None
    cuts: int | None = None
    iterations: int | None = None
    payment_rule: str | None = None
    payments: dict[Label, float] | None = None
    revenue: float | None = None  # the sum of the payments
    payments_withheld: str | None = None  # why there are none, although they were asked for
    payment_basis: dict[str, Any] | None = field(default=None, repr=False)  # the figures behind vcg and core
    tied: bool | None = None  # whether another award is as good; None if that was not settled
    tie_break: str | None = None
    no_award: dict[str, Any] | None = field(default=None, repr=False)  # why the status is infeasible
    losing_bids: list[dict[str, Any]] | None = field(default=None, repr=False)
    limit_costs: dict[str, float | None] | None = field(default=None, repr=False)  # what lifting each would gain
    alternatives: list[dict[str, Any]] | None = field(default=None, repr=False)  # the best awards, from this one
    certificate: dict[str, Any] | None = field(default=None, repr=False)  # its path, sha256, and what it proves
    scenarios: tuple["Result", ...] = field(default=(), repr=False)
    # Of a scenario: its name, its total less that of the base rules, and the bidders whose winning bids differ.
    name: str | None = field(default=None, repr=False)
    difference: float | None = field(default=None, repr=False)
    changes: list[dict[str, Any]] | None = field(default=None, repr=False)
    arguments: dict[str, Any] = field(default_factory=dict, repr=False)  # the limits, seed and options of the solve
    cautions: tuple[str, ...] = field(default=(), repr=False)  # the warnings that are not the reader's
    steps: tuple[str, ...] = field(default=(), repr=False)
    trace: tuple[Progress, ...] = field(default=(), repr=False)
    details: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def sense(self) -> Sense:
        return self.instance.sense

    @property
    def instance_hash(self) -> str:
        return self.instance.content_hash()

    @property
    def warnings(self) -> list[str]:
        """What a reader of this result should know before they trust it, in whole sentences."""
        account = self.instance.account
        return [*(() if account is None else account.doubts), *self.cautions]

    @property
    def account(self) -> dict[str, Any] | None:
        """What the reader made of the file, as plain values."""
        account = self.instance.account
        if account is None:
            return None
        return {
            "format": account.format,
            "path": account.path,
            "sha256": account.sha256,
            "files": [file._asdict() for file in account.files],
            "options": dict(account.options),
            "used": [use._asdict() for use in account.used],
            "left_out": [use._asdict() for use in account.left_out],
        }

    @property
    def winners(self) -> list[Label]:
        """The winning bids' ids."""
        return [self.instance.bid_id(bid) for bid in self.winner_positions]

    @property
    def winner_index(self) -> list[Any] | None:
        """For bids in a DataFrame's rows, the index label of each winner's first row, for `frame.loc`. Else None."""
        index = None if self.instance.account is None else self.instance.account.index
        return None if index is None else [index[bid] for bid in self.winner_positions]

    @property
    def award(self) -> dict[int, int]:
        """Each winning bid's position, with the steps that it wins if it is a rate, and else 1."""
        return dict(zip(self.winner_positions, self.winner_counts or [1] * len(self.winner_positions), strict=True))

    def with_award(self, award: Award) -> Self:
        """The same result with another award of the same total."""
        positions = tuple(sorted(award))
        counts = tuple(award[bid] for bid in positions)
        return replace(self, winner_positions=positions, winner_counts=counts if set(counts) - {1} else None)

    @property
    def allocation(self) -> list[dict[str, Any]]:
        """The `bid`, `bidder`, `items` and `price` of each winning bid, with a bidder's bids together.

        Where bids name quantities, `units` has one for each of `items`. For a rate, `price` is what its units come to,
        `rate` is that of the band reached, and `band` has that band's `number`, `from` and `to` if it has several.
        """
        by_bidder: dict[str, list[dict[str, Any]]] = {}
        for bid, count in self.award.items():
            row = breakdown.line(self.instance, bid, count)
            by_bidder.setdefault(str(row["bidder"]), []).append(row)
        return [row for rows in by_bidder.values() for row in rows]

    @property
    def bidder_totals(self) -> list[dict[str, Any]]:
        """Each winner's `units` and `amount` with their shares, `discount`, `fixed_cost`, and part of the `total`."""
        return breakdown.bidder_totals(self.instance, self.award)

    @property
    def baseline(self) -> float | None:
        """What all the items' quantities come to at their baselines, if each has one."""
        return None if (baseline := breakdown.baseline(self.instance)) is None else float(baseline)

    @property
    def saving(self) -> float | None:
        """How much better the award's total is than the baseline."""
        if self.objective is None or (baseline := breakdown.baseline(self.instance)) is None:
            return None
        return float((baseline - as_fraction(self.objective)) * (1 if self.sense == "buy" else -1))

    @property
    def limits(self) -> list[dict[str, Any]]:
        """Each limit's `name`, its `level` where it is tightest, whether it `binds`, and its `cost` if explained."""
        return [] if self.objective is None else breakdown.limits(self.instance, self.award, self.limit_costs or {})

    @property
    def unsold_units(self) -> dict[Label, float]:
        """In a sale, the units that are left of each item that is not sold out."""
        return self._units_left(1) if self.sense == "sell" else {}

    @property
    def unsold_items(self) -> list[Label]:
        return list(self.unsold_units)

    @property
    def fallback_units(self) -> dict[Label, float]:
        """In a tender, the units that are bought at the items' fallback prices."""
        return self._units_left(1) if self.sense == "buy" else {}

    @property
    def surplus_units(self) -> dict[Label, float]:
        """In a tender, the units that winning bids bring beyond the items' quantities."""
        return self._units_left(-1)

    def _units_left(self, sign: int) -> dict[Label, float]:
        if self.objective is None:
            return {}
        instance = self.instance
        starts, entries = entries_of(instance.bid_starts, np.array(self.winner_positions, np.int64))
        counts = np.repeat(np.array(list(self.award.values()), np.int64), np.diff(starts))
        taken = totals(instance.bid_items[entries], instance.entry_units[entries] * counts, instance.n_items)
        left = sign * (instance.item_quantities - taken)
        return {
            instance.item_name(item): instance.in_units(item, left[item]) for item in np.flatnonzero(left > 0).tolist()
        }

    @property
    def gap(self) -> float | None:
        return None if self.objective is None or self.bound is None else relative_gap(self.objective, self.bound)

    @property
    def seconds_to_best(self) -> float:
        return next((point.seconds for point in self.trace if point.objective == self.objective), self.seconds)

    def to_dict(self) -> dict[str, Any]:
        """All that `setpack solve --json` prints, as plain values."""
        compared = {"name": self.name, "difference": self.difference, "changes": self.changes}
        return {
            "format_version": RESULT_FORMAT_VERSION,
            **({} if self.name is None else compared),
            "method": self.method,
            "sense": self.sense,
            "status": self.status,
            "stop_reason": self.stop_reason,
            "proof": self.proof,
            "warnings": self.warnings,
            "no_award": self.no_award,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "certificate": self.certificate,
            "winners": self.winners,
            "tied": self.tied,
            "tie_break": self.tie_break,
            "nodes": self.nodes,
            "cuts": self.cuts,
            "iterations": self.iterations,
            "seconds": self.seconds,
            "preprocessing_seconds": self.preprocessing_seconds,
            "payment_rule": self.payment_rule,
            "payments": self.payments,
            "revenue": self.revenue,
            "payments_withheld": self.payments_withheld,
            "payment_basis": self.payment_basis,
            "steps": list(self.steps),
            "arguments": self.arguments,
            "account": self.account,
            "instance_hash": self.instance_hash,
            "unsold_items": self.unsold_items,
            "unsold_units": self.unsold_units,
            "fallback_units": self.fallback_units,
            "surplus_units": self.surplus_units,
            "allocation": self.allocation,
            "bidder_totals": self.bidder_totals,
            "baseline": self.baseline,
            "saving": self.saving,
            "limits": self.limits,
            "losing_bids": self.losing_bids,
            "alternatives": self.alternatives,
            "scenarios": [scenario.to_dict() for scenario in self.scenarios],
        }

    def to_frame(self) -> "pd.DataFrame":
        """A row per winning bid. With payments, a bidder's whole `payment` is on their first row."""
        import pandas as pd

        units = ["units"] * breakdown.states_units(self.instance) + ["rate"] * (self.instance.rates is not None)
        columns = ["bid", "bidder", "items", *units, "price", *([] if self.payments is None else ["payment"])]
        return pd.DataFrame(rows_of(self), columns=columns)


def rows_of(result: Result) -> list[dict[str, Any]]:
    """The allocation, with each payment given once, so that the column adds up to the revenue."""
    if result.payments is None:
        return result.allocation
    unlisted = {str(bidder): amount for bidder, amount in result.payments.items()}
    return [{**row, "payment": unlisted.pop(str(row["bidder"]), None)} for row in result.allocation]
