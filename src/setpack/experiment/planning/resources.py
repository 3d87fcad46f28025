"""How much memory and time to ask a cluster for. Both grow with every retry, within a run and from run to run."""

import math
from collections.abc import Mapping
from typing import Any

from setpack.experiment.planning.plan import MethodConfiguration
from setpack.graph.conflict import MAX_GRAPH_BIDS
from setpack.support.memory import FAR_OVER

SHORT_JOB_SECONDS = 60
MAX_GROWTH = 4


def memory_mb(facts: Mapping[str, Any], method: MethodConfiguration | None = None, retries: int = 0) -> int:
    """From an instance's facts, which are empty until it is imported, and from the method if the job is a solve."""
    if method and method.memory_limit:  # with room for our own watch to act before the scheduler's
        return math.ceil((500 + FAR_OVER * method.memory_limit) * _growth(retries))
    graph = min(facts.get("bids", 0), MAX_GRAPH_BIDS) ** 2 / 8e6
    # A PuLP model and a solver's copies take up to 2 kB for each item of each bid, and a search tree grows with time.
    tree = min(2 * method.time_limit, 4000) if method else 0
    return math.ceil((1000 + facts.get("pairs", 0) / 500 + 3 * graph + tree) * _growth(retries))


def runtime_minutes(facts: Mapping[str, Any], method: MethodConfiguration | None = None, retries: int = 0) -> int:
    """Two minutes are for starting up and compiling on the node, and two more for compiling what a tender needs."""
    starting = 120 if facts.get("plain", True) else 240
    solving = 1.5 * method.time_limit if method else 0
    return math.ceil((starting + solving + facts.get("pairs", 0) / 10_000) / 60) * _growth(retries)


def _growth(retries: int) -> int:
    return min(1 + retries, MAX_GROWTH)
