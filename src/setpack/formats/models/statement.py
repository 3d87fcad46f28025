"""An auction as the linear model that the LP and MPS writers state."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from setpack.auction.instance import Instance
from setpack.formats.lowering import lower
from setpack.support.arrays import Ints, Longs, entries_of, starts_of


@dataclass(frozen=True)
class Statement:
    """Variable `j` has `factors[starts[j]:starts[j + 1]]` in the same slice of `rows`.

    The first `n_binary` variables are bids. The rest are continuous, and count the units that come from a fallback.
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
        is_sale = instance.sense == "sell"
        bids = np.arange(bare.n_bids) if is_sale else np.flatnonzero(instance.meets_reserve())
        fallbacks = np.empty(0) if instance.fallbacks is None else instance.fallbacks
        backed = np.flatnonzero(np.isfinite(fallbacks))
        starts, entries = entries_of(bare.bid_starts, bids)
        relation = "<=" if is_sale else ">=" if instance.allow_surplus else "="
        limits = [
            (f"item{item + 1}", relation if item < instance.n_items else "<=", quantity)
            for item, quantity in enumerate(bare.item_quantities.tolist())
        ]
        statement = cls(
            is_sale,
            [f"x{bid + 1}" for bid in bids.tolist()] + [f"fallback{item + 1}" for item in backed.tolist()],
            [*bare.prices[bids].tolist(), *fallbacks[backed].tolist()],
            len(bids),
            starts_of(np.append(np.diff(starts), np.ones(len(backed), np.int64))),
            np.append(bare.bid_items[entries], backed).astype(np.int32),
            np.append(bare.entry_units[entries], np.ones(len(backed), np.int64)),
            limits,
        )
        return statement, losses

    @property
    def objective(self) -> str:
        return "revenue" if self.maximise else "cost"
