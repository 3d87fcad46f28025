"""Splitting open nodes into pieces of similar size.

No estimate of a subtree's size is good to within a factor of three. So the hardest nodes are branched on until there
are many for each piece, and then dealt out in turn, which averages the errors out.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from setpack.engine.long_runs.forks import with_bid, without_bids
from setpack.engine.portfolio.search import Search, Subtree, Task

FORKS_PER_PIECE = 128
# Every piece reads the whole cut, so where pieces are many each gets fewer forks, down to the least.
MOST_FORKS, LEAST_FORKS_PER_PIECE = 8192, 16


class Branch(NamedTuple):
    """A part of the `source`-th of the tasks that were cut. Branches sort into depth-first order."""

    source: int
    turns: bytes
    task: Task


def cut(sources: Sequence[tuple[Search, Task]], n_pieces: int, stop: Callable[[], bool]) -> list[list[Branch]]:
    """At most this many pieces. Branches that a bound closes are dealt out too, so that the pieces hold everything."""
    subtrees: dict[Search, Subtree] = {search: search.new_subtree() for search in dict(sources)}
    hardest: list[tuple[float, Branch, int]] = []
    closed: list[Branch] = []

    def take_up(branch: Branch) -> None:
        search = sources[branch.source][0]
        if (fork := subtrees[search].fork(branch.task, search.part.value)) is None:
            closed.append(branch)
        else:
            # Where many branches are equally hard, those with more candidates are the larger.
            heapq.heappush(
                hardest, (-fork.hardness - math.log1p(len(branch.task.candidates)) / 100, branch, int(fork.bids[0]))
            )

    for source, (_, task) in enumerate(sources):
        take_up(Branch(source, b"", task))
    for _ in range(min(FORKS_PER_PIECE * n_pieces, max(MOST_FORKS, LEAST_FORKS_PER_PIECE * n_pieces))):
        if not hardest or (len(hardest) >= n_pieces and stop()):
            break
        _, (source, turns, task), bid = heapq.heappop(hardest)
        problem = sources[source][0].part.problem
        take_up(Branch(source, turns + b"0", with_bid(problem, task, bid)))
        take_up(Branch(source, turns + b"1", without_bids(problem, task, np.array([bid]))))
    branches = [branch for _, branch, _ in sorted(hardest)] + closed
    n_pieces = max(1, min(n_pieces, len(hardest)))
    return [branches[piece::n_pieces] for piece in range(n_pieces)]
