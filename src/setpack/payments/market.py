"""An auction with its winners, split into parts whose payments do not depend on each other."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from setpack.auction.instance import Instance
from setpack.auction.problem import Problem
from setpack.support.arrays import Flags, Longs, row_of_each


@dataclass(frozen=True, eq=False)
class Market:
    """For each bid of `problem`: the number of its bidder, and whether it is in the optimal allocation."""

    problem: Problem
    owners: Longs
    wins: Flags

    @classmethod
    def of(cls, instance: Instance, winners: tuple[int, ...]) -> Self:
        """A bidder's number is the position of their first bid. Bids that cannot win are left out."""
        owners = np.arange(instance.n_bids)
        if instance.bidders is not None:
            firsts: dict[str, int] = {}
            owners[:] = [firsts.setdefault(str(bidder), bid) for bid, bidder in enumerate(instance.bidders.tolist())]
        wins = np.zeros(instance.n_bids, np.bool_)
        wins[list(winners)] = True
        problem = Problem.of(instance)
        return cls(problem, owners, wins).restricted_to(np.flatnonzero(problem.weights > 0))

    @cached_property
    def value(self) -> int:
        return int(self.problem.weights[self.wins].sum())

    @cached_property
    def winning_bidders(self) -> list[int]:
        return np.unique(self.owners[self.wins]).tolist()

    def restricted_to(self, bids: Longs) -> Self:
        """These bids alone, with their items numbered afresh so that a small part is small in every way."""
        problem, _ = self.problem.restricted_to(bids).with_own_items()
        return type(self)(problem, self.owners[bids], self.wins[bids])

    def linked_groups(self) -> list[Longs]:
        """The bids in groups, such that no two groups share an item or a bidder."""
        problem, n_bids = self.problem, self.problem.n_bids
        if n_bids == 0:
            return []
        _, firsts, owners = np.unique(self.owners, return_index=True, return_inverse=True)
        tails = np.concatenate([row_of_each(problem.bid_starts), np.arange(n_bids)])
        heads = np.concatenate([n_bids + problem.bid_items, firsts[owners]])
        size = n_bids + problem.n_items
        links = coo_array((np.ones(len(tails), np.bool_), (tails, heads)), shape=(size, size))
        groups = connected_components(links, directed=False)[1][:n_bids]
        order = np.argsort(groups, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)

    def parts(self) -> Iterator[Self]:
        return (self.restricted_to(bids) for bids in self.linked_groups())
