"""What presolving and variable fixing give: a smaller problem, and the way back to the original."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Self, TypeVar

import numpy as np

from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.support.arrays import Longs

NO_BIDS: Longs = np.empty(0, np.int64)
AnyProblem = TypeVar("AnyProblem", Problem, GeneralProblem)


@dataclass(frozen=True, eq=False)
class Reduction(Generic[AnyProblem]):
    """`lift` makes an award of `problem`, which stands for `bids`, into one of the original, worth `offset` more."""

    problem: AnyProblem
    bids: Longs
    offset: int
    lift: Callable[[Longs], Longs]

    @classmethod
    def keeping(cls, problem: AnyProblem, bids: Longs, sure: Longs = NO_BIDS, offset: int = 0) -> Self:
        """Of the other bids, the `sure` ones win and the rest lose."""
        return cls(problem, bids, offset, lambda award: np.sort(np.concatenate([sure, bids[award]])))

    def project(self, award: Longs) -> Longs:
        """The bids of an award of the original that are still there."""
        return np.flatnonzero(np.isin(self.bids, award, kind="table"))

    def then(self, rule: Callable[[AnyProblem], "Reduction[AnyProblem]"]) -> "Reduction[AnyProblem]":
        later, lift = rule(self.problem), self.lift
        bids, offset = self.bids[later.bids], self.offset + later.offset
        return Reduction(later.problem, bids, offset, lambda award: lift(later.lift(award)))
