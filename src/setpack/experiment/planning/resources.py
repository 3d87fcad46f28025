"""How much memory and time to ask a cluster for. Both grow with every retry, within a run and from run to run."""

import math
from functools import cache

from setpack.experiment import layout
from setpack.experiment.stages.protocol import load_record
from setpack.graph.conflict import MAX_GRAPH_BIDS

SHORT_JOB_SECONDS = 60
MAX_GROWTH = 4


def memory_mb(instance: str, time_limit: float = 0, retries: int = 0) -> int:
    bids, pairs = _size(instance)
    graph = min(bids, MAX_GRAPH_BIDS) ** 2 / 8e6
    # A PuLP model and a solver's copies take up to 2 kB for each item of each bid, and a search tree grows with time.
    return math.ceil((1000 + pairs / 500 + 3 * graph + min(2 * time_limit, 4000)) * _growth(retries))


def runtime_minutes(instance: str, time_limit: float = 0, retries: int = 0) -> int:
    """Two minutes are for starting up, and for compiling on a node with another kind of processor."""
    return math.ceil((120 + 1.5 * time_limit + _size(instance)[1] / 10_000) / 60) * _growth(retries)


def _growth(retries: int) -> int:
    return min(1 + retries, MAX_GROWTH)


@cache
def _size(instance: str) -> tuple[int, int]:
    facts = load_record(layout.facts_of(layout.CANONICAL.format(instance=instance)))
    return facts["bids"], facts["pairs"]
