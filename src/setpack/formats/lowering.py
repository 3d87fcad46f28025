"""Lowering an auction for a format that holds only numbers: its terms are built in, and the optimum stays the same."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from setpack.auction.instance import Instance
from setpack.auction.terms.xor_groups import XorGroups
from setpack.model.rows import Matrix
from setpack.support.arrays import Floats

# What a writer returns: the file's lines, and a warning for each thing that the file does not hold.
Written = tuple[Iterable[str], list[str]]


def bundles(instance: Instance) -> Iterator[list[int]]:
    return (instance.bid_items[start:end].tolist() for start, end in pairwise(instance.bid_starts.tolist()))


def lower(instance: Instance, first_number: int = 1, holds_groups: bool = False) -> tuple[Instance, list[str]]:
    """The auction as bare prices, bundles and quantities, with the bids in order, and warnings for what is lost.

    XOR groups become the last items. The sense, fallbacks and award rules are the caller's to keep or refuse.
    """
    prices, losses = without_reserves(instance)
    bare = groups_as_items(instance, prices)
    for labels, count, kind in (
        (instance.bid_ids, instance.n_bids, "bid"),
        (instance.item_names, instance.n_items, "item"),
    ):
        if count and not _counts_from(labels, first_number):
            what = "bid ids" if kind == "bid" else "item names"
            losses.append(f"{what} are not kept: {kind}s are numbered in order, from {first_number}")
    if instance.bidders is not None:
        rest = ", and only alternatives stay one bidder's" if holds_groups else ", so each bid becomes its own bidder"
        losses.append(f"bidders' names are not kept{rest}")
    if bare.n_items > instance.n_items and not holds_groups and instance.sense == "sell":
        losses.append(f"XOR groups are written as extra items ({bare.n_items - instance.n_items}), after the others")
    return bare, losses


def groups_as_items(instance: Instance, prices: Floats) -> Instance:
    groups = [row for term in instance.terms if isinstance(term, XorGroups) for row in term.rows(instance, prices > 0)]
    items = Matrix(instance.bid_starts, instance.bid_items, instance.bid_units, instance.n_items)
    starts, rows, units, n_items = items.with_rows(groups)
    quantities = np.append(instance.item_quantities, np.ones(n_items - instance.n_items, np.int64))
    return Instance(prices, starts, rows, n_items, bid_units=units, quantities=quantities)


def without_reserves(instance: Instance) -> tuple[Floats, list[str]]:
    """Prices at which a sale's bids that miss their reserve add nothing. A tender's writer leaves such bids out."""
    if instance.reserves is None or not (instance.reserves.any() or instance.sense == "buy"):
        return instance.prices, []
    misses = ~instance.meets_reserve() & (instance.prices > 0)
    loss = "reserve prices are not kept, so payments may differ"
    if instance.sense == "buy":
        if above := int((~instance.meets_reserve()).sum()):
            loss += f"; bids above their ceiling ({above}) are left out"
        return instance.prices, [loss]
    if misses.any():
        loss += f"; bids below their reserve ({misses.sum()}) are written with a price of 0"
    return np.where(misses, 0.0, instance.prices), [loss]


def groups_span_bidders(instance: Instance) -> bool:
    """Whether some XOR group holds bids of different named bidders."""
    if instance.xor_groups is None or instance.bidders is None:
        return False
    pairs = {pair for pair in zip(instance.xor_groups.tolist(), instance.bidders.tolist(), strict=True) if pair[0] >= 0}
    return len(pairs) > len({group for group, _ in pairs})


def _counts_from(labels: NDArray[Any] | None, start: int) -> bool:
    return start == 1 if labels is None else labels.tolist() == list(range(start, start + len(labels)))
