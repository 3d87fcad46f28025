"""An auction as the linear model that the LP and MPS writers state."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from setpack.auction.general import eligible_bids, winner_range
from setpack.auction.instance import Instance
from setpack.auction.terms.term import UNLIMITED, Row, bids_by
from setpack.formats.lowering import lower
from setpack.support.arrays import Flags, Ints, Longs, entries_of, row_of_each, starts_of


@dataclass(frozen=True)
class Statement:
    """Variable `j` has `factors[starts[j]:starts[j + 1]]` in the same slice of `rows`.

    The first `n_binary` variables say whether a bid wins, and then, where winners are counted, whether a bidder does.
    The rest are continuous, and count the units that come from a fallback.
    """

    maximise: bool
    variables: list[str]
    prices: list[float]
    n_binary: int
    starts: Longs
    rows: Ints
    factors: Longs
    # For each row: its name, its relation and its right side.
    limits: list[tuple[str, str, int]]

    @classmethod
    def of(cls, instance: Instance) -> tuple[Self, list[str]]:
        """The model, and what it loses."""
        bare, losses = lower(instance)
        is_sale, eligible = instance.sense == "sell", eligible_bids(instance)
        # A sale keeps every bid in its place, unless a rule could call for one that may not win.
        bids = np.arange(bare.n_bids) if is_sale and instance.rules is None else np.flatnonzero(eligible)
        is_counted = winner_range(instance) != (0, UNLIMITED)
        bidders = np.unique(instance.owners[bids]).astype(np.int64) if is_counted else np.empty(0, np.int64)
        fallbacks = np.empty(0) if instance.fallbacks is None else instance.fallbacks
        backed, n_binary = np.flatnonzero(np.isfinite(fallbacks)), len(bids) + len(bidders)
        relation = "<=" if is_sale else ">=" if instance.allow_surplus else "="
        limits = [
            (f"item{item + 1}", relation if item < instance.n_items else "<=", quantity)
            for item, quantity in enumerate(bare.item_quantities.tolist())
        ]
        starts, kept = entries_of(bare.bid_starts, bids)
        entries = [
            (row_of_each(starts), bare.bid_items[kept], bare.entry_units[kept]),
            (n_binary + np.arange(len(backed)), backed, np.ones(len(backed), np.int64)),
        ]
        rows = _rows_of_rules(instance, eligible)
        for name, row in (*rows, *(_rows_that_count(instance, bids, bidders) if is_counted else ())):
            for side, limit in {">=": row.lower, "<=": row.upper}.items():
                if abs(limit) < UNLIMITED:
                    entries.append(np.broadcast_arrays(row.bids, len(limits), row.units))  # type: ignore[arg-type]
                    limits.append((f"{name}_{len(limits) + 1}", side, limit))
        columns, numbers, factors = (np.concatenate(part) for part in zip(*entries, strict=True))
        order = np.argsort(columns, kind="stable")
        order = order[factors[order] != 0]
        names = {"x": bids, "wins": bidders, "fallback": backed}
        statement = cls(
            is_sale,
            [f"{prefix}{number + 1}" for prefix, each in names.items() for number in each.tolist()],
            [*bare.prices[bids].tolist(), *[0.0] * len(bidders), *fallbacks[backed].tolist()],
            n_binary,
            starts_of(np.bincount(columns[order], minlength=n_binary + len(backed))),
            numbers[order].astype(np.int32),
            factors[order],
            limits,
        )
        if instance.rules is not None:
            scenarios = ", and their scenarios are not kept" if instance.rules.scenarios else ""
            losses.append(f"award rules are written as rows, so payments may differ{scenarios}")
        return statement, losses

    @property
    def objective(self) -> str:
        return "revenue" if self.maximise else "cost"


def _rows_of_rules(instance: Instance, eligible: Flags) -> Iterator[tuple[str, Row]]:
    """Each with its rule's name, over the columns of the eligible bids."""
    columns = np.cumsum(eligible) - 1
    for term in () if instance.rules is None else instance.rules.terms:
        for row in term.rows(instance, eligible):
            kept = eligible[row.bids]
            units = np.broadcast_to(row.units, len(row.bids))[kept]
            yield term.name, row._replace(bids=columns[row.bids[kept]], units=units)


def _rows_that_count(instance: Instance, bids: Longs, bidders: Longs) -> Iterator[tuple[str, Row]]:
    """A bidder's column is 1 if any of their bids wins, and only then."""
    fewest, most = winner_range(instance)
    for column, own in enumerate(bids_by(np.searchsorted(bidders, instance.owners[bids]), len(bidders)), len(bids)):
        yield from (("wins_if", Row(np.array([bid, column]), [1, -1], upper=0)) for bid in own)
        if fewest:
            yield "wins_only_if", Row(np.append(own, column), [*[-1] * len(own), 1], upper=0)
    yield "winners", Row(len(bids) + np.arange(len(bidders)), 1, fewest or -UNLIMITED, most)
