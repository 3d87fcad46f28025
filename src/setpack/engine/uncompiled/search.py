"""Branch and bound on a greedy clique cover, in plain Python: the bitset search without its propagation."""

import time
from collections.abc import Iterator

import numpy as np

from setpack.engine.portfolio.turns import Activity
from setpack.engine.run import Run
from setpack.engine.uncompiled.conflicts import rivals_of
from setpack.support.arrays import Longs

SLICE_SECONDS = 0.01
# A branch is guessed to be this many times as large as the mean of those after it.
SKEW = 4.0


class CliqueCoverSearch(Activity):
    name = "uncompiled search"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.mass_done, self._steps = 0.0, self._search()

    def step(self) -> None:
        until = time.perf_counter() + SLICE_SECONDS
        for _ in self._steps:
            self.part.count(nodes=1)
            if time.perf_counter() > until:
                return
        self.part.prove()

    def _search(self) -> Iterator[None]:
        run, order = self.part, _degeneracy_order(rivals_of(self.part.problem), self.part.problem.weights)
        problem = run.problem.restricted_to(order)
        rivals, weights, bits = rivals_of(problem), problem.weights.tolist(), [1 << bid for bid in range(len(order))]
        chosen, everyone = list[int](), (1 << len(order)) - 1
        # For each depth: the value so far, the candidates, those of them still to branch on, and its share of the tree.
        stack = [(0, everyone, _uncovered(rivals, weights, bits, everyone, run.value), 1.0)]
        while stack:
            value, candidates, branches, mass = stack.pop()
            if not branches:
                self.mass_done += mass
                continue
            bid, share = (branches & -branches).bit_length() - 1, mass * SKEW / (SKEW - 1 + branches.bit_count())
            chosen[len(stack) :] = [bid]
            stack.append((value, candidates ^ bits[bid], branches ^ bits[bid], mass - share))
            value, candidates = value + weights[bid], (candidates ^ bits[bid]) & ~rivals[bid]
            if value > run.value:
                self.offer(order[chosen])
            stack.append((value, candidates, _uncovered(rivals, weights, bits, candidates, run.value - value), share))
            yield


def _uncovered(rivals: list[int], weights: list[int], bits: list[int], bids: int, budget: int) -> int:
    """Pay the bids' weights by cliques, from the last bid down, until the budget is spent. Returns those left over."""
    unpaid = weights.copy()
    while bids and budget > 0:
        joinable, members, share = bids, [], budget
        while joinable:
            members.append(bid := joinable.bit_length() - 1)
            joinable &= rivals[bid]
            if unpaid[bid] < share:
                share = unpaid[bid]
        for bid in members:
            unpaid[bid] -= share
            if not unpaid[bid]:
                bids ^= bits[bid]
        budget -= share
    return bids


def _degeneracy_order(rivals: list[int], weights: Longs) -> Longs:
    """The bids of some weight. First is the one whose rivals weigh most, favouring heavy bids a little; and so on."""
    n_bids = len(rivals)
    rows = np.frombuffer(b"".join(each.to_bytes(n_bids // 8 + 1, "little") for each in rivals), np.uint8)
    conflicts = np.unpackbits(rows.reshape(n_bids, -1), axis=1, count=n_bids, bitorder="little")
    pressure, emphasis, order = 1 + conflicts @ weights.astype(float), weights**0.2, []
    for _ in range(np.count_nonzero(weights)):
        order.append(bid := (np.maximum(pressure, 1) * emphasis).argmax())
        pressure, emphasis[bid] = pressure - conflicts[bid] * float(weights[bid]), 0
    return np.array(order, np.int64)
