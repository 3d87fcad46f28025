"""How much memory and time to ask a cluster for. Both grow with every retry, within a run and from run to run."""

import math
from collections.abc import Mapping
from typing import Any

from setpack.experiment.execution.memory import FAR_OVER
from setpack.graph.conflict import MAX_GRAPH_BIDS

SHORT_JOB_SECONDS = 60
MAX_GROWTH = 4


def memory_mb(facts: Mapping[str, Any], method: Mapping[str, Any], retries: int = 0) -> int:
    """From an instance's facts, and the settings of the method if the job is a solve."""
    if limit := method.get("memory_limit"):  # with room for our own watch to act before the scheduler's
        return math.ceil((500 + FAR_OVER * limit) * _growth(retries))
    graph = min(facts["bids"], MAX_GRAPH_BIDS) ** 2 / 8e6
    # A PuLP model and a solver's copies take up to 2 kB for each item of each bid, and a search tree grows with time.
    tree = min(2 * method.get("time_limit", 0), 4000)
    return math.ceil((1000 + facts["pairs"] / 500 + 3 * graph + tree) * _growth(retries))


def runtime_minutes(facts: Mapping[str, Any], method: Mapping[str, Any], retries: int = 0) -> int:
    """Two minutes are for starting up, and for compiling on a node with another kind of processor."""
    return math.ceil((120 + 1.5 * method.get("time_limit", 0) + facts["pairs"] / 10_000) / 60) * _growth(retries)


def _growth(retries: int) -> int:
    return min(1 + retries, MAX_GROWTH)
