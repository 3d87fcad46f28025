"""Destructive improvement of the bound, for when a proof is out of reach.

A depth-first search bounds nothing until it is nearly done. But to show that no allocation beats a cutoff well above
the incumbent takes only the top of the tree. So this searches with ever lower cutoffs, its targets.
"""

import math

from setpack.engine.portfolio.search import Search, Subtree, Task
from setpack.engine.portfolio.turns import Activity

# The first target lies this share of the gap below the bound.
FIRST_STRIDE = 0.1
# A target is abandoned for an easier one after this long, plus this many times the time of all earlier ones.
LEAST_SECONDS, PATIENCE = 0.01, 1.5
# Trees grow about exponentially as the target falls, but ever more slowly: by this share of the rate seen so far.
DAMPING = 0.8


class Descent(Activity):
    """It builds its trees with `search.new_subtree`. `reached` is the last target that it proved."""

    name = "lowering the bound"

    def __init__(self, search: Search) -> None:
        super().__init__(search.part)
        self._search, self._stride = search, FIRST_STRIDE
        self._subtree: Subtree | None = None
        self._target, self._started_at, self.reached = 0, 0.0, math.inf
        self._nodes, self._nodes_by_target, self._last_seconds = 0, dict[float, int](), 0.0

    @property
    def slots(self) -> int:
        return min(1, self._search.slots)

    @property
    def seconds_for_proof(self) -> float:
        """What a search down to the incumbent would take, from how the trees have grown; 0 until they have."""
        sizes, last = self._nodes_by_target, self._nodes_by_target.get(self.reached, 0)
        earlier = min((target for target in sizes if 4 * sizes[target] < last), default=math.inf)
        if not self.reached < earlier < math.inf:
            return 0.0
        rate = DAMPING * math.log(last / sizes[earlier]) / (earlier - self.reached)
        return self._last_seconds * math.exp(min(rate * (self.reached - self.part.value), 99))

    def step(self) -> None:
        part, allowed = self.part, LEAST_SECONDS + PATIENCE * self._started_at
        if self._subtree is None or self._subtree.done or self._target >= int(part.bound):
            self._start()
        elif self.seconds - self._started_at > allowed and self._target < int(part.bound) - 1:
            self._stride /= 3
            self._start()
        assert self._subtree is not None
        nodes, _, winners = self._subtree.advance(max(self._target, part.value))
        self._nodes += nodes
        part.count(nodes=nodes)
        if winners is not None:
            self.offer(winners)
        if self._subtree.done:
            self.reached, self._last_seconds = self._target, self.seconds - self._started_at
            self._nodes_by_target[self._target] = max(self._nodes, 1)
            part.tighten(max(self._target, part.value))
            used = self._last_seconds / allowed
            self._stride = min(0.5, self._stride * (1.6 if used < 0.15 else 0.7 if used > 0.5 else 1))

    def _start(self) -> None:
        part, self._subtree = self.part, self._subtree or self._search.new_subtree()
        self._target = int(part.bound) - max(1, int(self._stride * (part.bound - part.value)))
        self._started_at, self._nodes = self.seconds, 0
        self._subtree.start(Task.whole(part))
