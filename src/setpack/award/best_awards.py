"""The best awards of a market as one set, which is narrowed down without ever being listed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from setpack.model.components import linked
from setpack.model.fixing import fix_variables, open_bids
from setpack.model.general import GeneralProblem
from setpack.model.reduction import NO_BIDS
from setpack.model.rounding import MAX_SCALED_VALUE, narrow_factor, scaled
from setpack.reoptimise.budget import Unproved
from setpack.reoptimise.market import Market
from setpack.reoptimise.subproblem import Subproblem
from setpack.support.arrays import Longs

# After this many awards that differ in new bids, the ties are many, and it is quicker to start choosing.
MAX_DIFFERENCES = 4
# One solve decides this many bids of each independent part, by a bonus that halves from each to the next.
BLOCK = 12


class BestAwards:
    """The best awards that hold the `sure` bids and no others but `allowed` ones. `award` is always one of them."""

    def __init__(self, market: Market) -> None:
        self._market, self._problem = market, market.problem
        self.award, self._sure, self._allowed = market.winners, NO_BIDS, market.problem.eligible.copy()

    def undecided(self) -> Longs:
        is_open = open_bids(replace(self._problem, eligible=self._allowed), self._sure)
        assert is_open is not None
        return np.flatnonzero(is_open)

    def find_differences(self, on_tie: Callable[[], None]) -> bool:
        """Say whether there are two awards or more. Bids that are seen to fare alike in all of them are decided."""
        differs, found = np.zeros(self._problem.n_bids, np.bool_), 0
        suspects = [self.undecided()]
        while suspects and found < MAX_DIFFERENCES:
            bids = suspects.pop()
            if not len(bids := bids[~differs[bids]]):
                continue
            other = self._favouring(bids, np.where(np.isin(bids, self.award), -1, 1), len(bids))
            if other is None:
                suspects += np.array_split(bids, 2)
            elif np.isin(changed := np.setxor1d(other, self.award), bids).any():
                on_tie()
                differs[changed], found = True, found + 1
                suspects.append(bids)
            else:
                self._decide(bids)
        return found > 0

    def prefer(self, bonuses: Longs, for_each_winner: int = 0) -> None:
        """Keep only the awards with the most bonus, by making it part of the weights for good."""
        problem, bids = self._remaining(), self.undecided()
        bonuses = bonuses * np.isin(np.arange(problem.n_bids), bids)
        factor = 1 + int(bonuses.sum()) + for_each_winner * len(np.unique(problem.owners[bids]))
        problem = scaled(problem, factor, room=factor)
        self._problem = replace(problem, weights=problem.weights + bonuses, fees=problem.fees - for_each_winner)
        self.award = self._best(self._problem)

    def serve(self, order: Longs) -> None:
        """Let each of these bids win in turn, if some award that is left holds it."""
        ranks, size = np.zeros(self._problem.n_bids, np.int64), BLOCK
        ranks[order] = np.arange(len(order))
        while len(self.undecided()):
            blocks = []
            for part in self._parts():
                queue = part[np.argsort(ranks[part])]
                # The bids at the head that the present award holds need no solve.
                held = np.logical_and.accumulate(np.isin(queue, self.award)).sum()
                self._sure = np.append(self._sure, queue[:held])
                blocks.append(queue[held:])
            is_open = np.isin(np.arange(len(ranks)), self.undecided())
            if not (blocks := [block for queue in blocks if len(block := queue[is_open[queue]][:size])]):
                continue
            bids, bonuses = np.concatenate(blocks), np.concatenate([1 << np.arange(len(b))[::-1] for b in blocks])
            if (best := self._favouring(bids, bonuses, int(2 * bonuses.max()) - 1, size == 1)) is None:
                size //= 2
            else:
                self.award = best
                self._decide(bids)

    def _parts(self) -> list[Longs]:
        """The undecided bids, in groups whose choices do not bear on one another."""
        bids = self.undecided()
        if len(bids) <= BLOCK:
            return [bids]
        rest = fix_variables(self._remaining(), self._sure)
        assert rest is not None
        groups = linked(rest.problem, np.flatnonzero(np.isin(rest.bids, bids)), by_bidder=False)
        return [rest.bids[group] for group in groups]

    def _decide(self, bids: Longs) -> None:
        """These bids fare as they do in the present award."""
        held = np.isin(bids, self.award)
        self._sure = np.union1d(self._sure, bids[held])
        self._allowed[bids[~held]] = False

    def _remaining(self) -> GeneralProblem:
        """What is decided weighs nothing, which leaves more room for a finer unit."""
        is_open = np.isin(np.arange(self._problem.n_bids), self.undecided())
        return replace(self._problem, weights=self._problem.weights * is_open, eligible=self._allowed.copy())

    def _favouring(self, bids: Longs, bonuses: Longs, span: int, must_tell: bool = False) -> Longs | None:
        """The award with the most bonus, which differs by `span` at most within a part. None asks for fewer bids.

        To keep the weights narrow, that span may be left larger than one of their steps. A worse award may then come
        out ahead. If none does, the answer is right all the same.
        """
        problem = self._remaining()
        value = problem.value_of(self.award)
        assert value is not None
        size = max(1, abs(value), int(np.abs(problem.weights[self.award]).sum()), int(np.abs(problem.weights).max()))
        narrow = narrow_factor(problem)
        factor = span + 1 if narrow < 2 else min(span + 1, narrow, max(2, MAX_SCALED_VALUE // size))
        variation = scaled(problem, factor, room=int(np.abs(bonuses).sum()))
        variation.weights[bids] += bonuses
        ceiling = value * int(problem.unit / variation.unit) + int(np.maximum(bonuses, 0).sum())
        try:
            best = self._best(variation, ceiling)
        except Unproved as unproved:
            if len(bids) == 1 or must_tell or str(unproved) != "tolerance":
                raise
            return None
        return best if problem.value_of(best) == value else None

    def _best(self, variation: GeneralProblem, bound: float = np.inf) -> Longs:
        subproblem = Subproblem(self._market, variation, np.sort(self._sure), bound, start=self.award)
        best = subproblem.settle()
        assert best is not None
        return np.sort(best)
