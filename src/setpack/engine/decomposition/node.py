"""A node of the search over who wins and in which mode, and how it is branched on."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from setpack.support.arrays import Flags, Floats, Longs

# A share above this counts as 1, and one that lacks this much as 0.
SURE = 0.95


@dataclass
class Node:
    """The modes that are `allowed`, and the bidders who `may_lose`. No award of that kind passes `bound`.

    `point` has the prices of the coupling rows, and then the own multipliers. `shares` are the modes' there.
    """

    bidders: Longs  # of the modes
    allowed: Flags
    may_lose: Flags
    point: Floats
    shares: Floats
    most_winners: int
    fewest_winners: int = 0
    bound: float = math.inf

    def copy(self) -> Self:
        return replace(self, allowed=self.allowed.copy(), may_lose=self.may_lose.copy())

    @property
    def totals(self) -> Floats:
        """Each bidder's share of winning."""
        return np.bincount(self.bidders, self.shares * self.allowed, len(self.may_lose)).astype(np.float64)

    @property
    def is_nearly_whole(self) -> bool:
        return bool(((self.shares > SURE) | (self.shares < 1 - SURE)).all())

    def take(self, mode: int) -> None:
        self.allowed[self.bidders == self.bidders[mode]] = self.may_lose[self.bidders[mode]] = False
        self.allowed[mode] = True

    def children(self) -> list[Self]:
        """By the number of winners; or else by whether a bidder wins, or a sure winner has a mode. None for a leaf."""
        totals, n_allowed = self.totals, np.bincount(self.bidders, self.allowed, len(self.may_lose))
        has_rivals = self.allowed & (~self.may_lose & (n_allowed > 1))[self.bidders]
        shares = np.append(totals, self.shares)
        if not len(candidates := np.flatnonzero(np.append(self.may_lose & (n_allowed > 0), has_rivals))):
            return []
        more, fewer, (count, fraction) = self.copy(), self.copy(), divmod(totals.sum(), 1)
        if 1 - SURE < fraction < SURE and self.fewest_winners <= count < self.most_winners:
            fewer.most_winners, more.fewest_winners = int(count), int(count) + 1
        elif (at := int(candidates[(shares * (1 - shares))[candidates].argmax()])) < len(totals):
            fewer.allowed[self.bidders == at] = more.may_lose[at] = False
        else:
            fewer.allowed[at - len(totals)] = False
            more.take(at - len(totals))
        return [more, fewer]
