"""Random draws that are all made from `random()`, the one method whose sequence Python promises to keep."""

import random
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from setpack.support.arrays import Floats

Member = TypeVar("Member")


class Draws:
    def __init__(self, seed: int) -> None:
        self._next = random.Random(seed).random

    def real(self, low: float = 0.0, high: float = 1.0) -> float:
        return low + (high - low) * self._next()

    def reals(self, count: int, low: float = 0.0, high: float = 1.0) -> Floats:
        return low + (high - low) * np.array([self._next() for _ in range(count)])

    def whole(self, low: int, high: int) -> int:
        """Both ends included."""
        return low + int((high - low + 1) * self._next())

    def chance(self, probability: float) -> bool:
        return self._next() < probability

    def one_of(self, members: Sequence[Member]) -> Member:
        return members[self.whole(0, len(members) - 1)]

    def weighted(self, weights: Floats) -> int:
        """A position, with a chance in proportion to its weight."""
        sums = np.cumsum(weights)
        return int(np.searchsorted(sums, self._next() * sums[-1], side="right"))

    def distinct(self, count: int, below: int) -> list[int]:
        """By Floyd's method, in as many draws as numbers."""
        chosen: set[int] = set()
        for top in range(below - count, below):
            drawn = self.whole(0, top)
            chosen.add(top if drawn in chosen else drawn)
        return sorted(chosen)
