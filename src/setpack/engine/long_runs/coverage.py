"""The check that some branches leave out no allocation. It shares no code with the searches or the splitting.

A branch holds the allocations that add any of its candidates to its chosen bids. Sets are Python's own integers.
"""

from collections.abc import Mapping, Sequence
from functools import cache, reduce
from operator import or_
from typing import Any

Branch = Mapping[str, Any]


class Coverage:
    def __init__(self, bundles: Sequence[Sequence[int]]) -> None:
        holders: dict[int, int] = {}
        for bid, items in enumerate(bundles):
            for item in items:
                holders[item] = holders.get(item, 0) | 1 << bid
        self._ruled_out_by = cache(lambda bid: reduce(or_, (holders[item] for item in bundles[bid]), 1 << bid))
        self.everything: dict[str, Any] = {"chosen": [], "candidates": f"{(1 << len(bundles)) - 1:x}"}

    def holds(self, whole: Branch, branches: Sequence[Branch]) -> bool:
        """Whether each allocation of `whole` is in one of the `branches`, which come in depth-first order.

        `path` has, for each prefix of the chosen bids, the candidates that no branch has accounted for yet.
        """
        chosen, path = list(whole["chosen"]), [int(whole["candidates"], 16)]
        for branch in branches:
            if not path or list(branch["chosen"][: len(chosen)]) != chosen:
                return False
            for bid in branch["chosen"][len(chosen) :]:
                path[-1] &= ~(1 << bid)
                path.append(path[-1] & ~self._ruled_out_by(bid))
                chosen.append(bid)
            if path.pop() & ~int(branch["candidates"], 16):
                return False
            chosen = chosen[:-1]
        return not path
