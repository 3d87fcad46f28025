"""Getting an auction ready for a long run: its open parts, the search that suits each, and the time that will take."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import default_rng

import setpack.engine.cutting_planes.activity
import setpack.engine.lagrangian.lane_subtree  # noqa: F401  (or `Schedule` would start without these)
from setpack.engine.bitset.search import BitsetSearch
from setpack.engine.lagrangian.root import RootRelaxation
from setpack.engine.lagrangian.search import LagrangianSearch, fits
from setpack.engine.long_runs.probes import Prober, spread
from setpack.engine.portfolio.parts import Part, Total, go_round, split
from setpack.engine.portfolio.search import Search
from setpack.engine.run import Run
from setpack.engine.schedules.mixed import Schedule
from setpack.graph.conflict import MAX_SEARCH_BIDS, ConflictGraph
from setpack.graph.reductions.reduce import reduce
from setpack.model.components import components

# Probes miss part of a search's work and the machine's load, so a forecast is widened by at least this factor.
LEAST_MARGIN = 2.0
FAIR = 1.2


class Forecast(NamedTuple):
    """Processor seconds, which are infinite where no probe reached the bottom of the tree."""

    search: str
    seconds: float
    low: float
    high: float
    probes: int


def parts_of(run: Run) -> Total[Part]:
    """The same parts in every process, whatever its limits."""
    reduced = reduce(run.problem)
    return split(run, reduced, components(reduced.problem))


def search_for(total: Total[Part], seconds: float, searches: Sequence[str]) -> None:
    """Let `auto` work on the open parts for a while, for a good allocation and a bound."""
    run, parts = total.run, total.open_parts
    deadline, run.deadline = run.deadline, min(run.deadline, time.perf_counter() + seconds)
    go_round(run, parts, lambda part: Schedule(part, searches).solve(), share_time=True)
    total.report()
    run.deadline = deadline
    for part in parts:
        part.deadline, part.seed = deadline, part.seed + 1


def _able_searches(part: Part, searches: Sequence[str]) -> list[str]:
    is_able = {"bitset": part.problem.n_bids <= MAX_SEARCH_BIDS, "priced": fits(part.problem)}
    return [name for name in is_able if name in searches and is_able[name]]


def new_search(part: Part, name: str) -> Search:
    if name == "bitset":
        return BitsetSearch(part, ConflictGraph.of(part.problem))
    root = RootRelaxation(part)
    while not root.done:  # even out of time, since the search needs duals
        root.step()
    return LagrangianSearch(part, root)


def forecast(part: Part, seconds: float, searches: Sequence[str]) -> Forecast | None:
    """Both searches are probed, and the quicker gets the second half of the time. None if neither takes the part."""
    deadline, rng = time.perf_counter() + seconds, default_rng(part.seed)
    probers = {Prober(new_search(part, name), rng): name for name in _able_searches(part, searches)}
    if not probers:
        return None
    paces = {}
    for prober in probers:
        paces[prober] = prober.seconds_per_node(0.05 * seconds)
        prober.probe_until(time.perf_counter() + 0.2 * seconds)
    # If no probe has ended, prefer the Lagrangian search where the bound is within `FAIR` times the incumbent.
    by_preference = sorted(
        probers, key=lambda prober: (probers[prober] == "priced") != (part.bound < FAIR * part.value)
    )
    quickest = min(by_preference, key=lambda prober: paces[prober] * np.mean(prober.sizes or [math.inf]))
    pace = quickest.seconds_per_node(0.1 * seconds)
    quickest.probe_until(deadline)
    if not (sizes := quickest.sizes):
        return Forecast(probers[quickest], math.inf, 0.0, math.inf, 0)
    mean, (low, high) = float(np.mean(sizes)), spread(sizes, rng)
    margin = LEAST_MARGIN ** (1 + 2 / len(sizes))
    return Forecast(probers[quickest], pace * mean, pace * low / margin, pace * high * margin, len(sizes))


def forecasts(total: Total[Part], seconds: float, searches: Sequence[str]) -> dict[Part, Forecast | None]:
    """For each part that is still open afterwards. Each gets time by its size."""
    parts = total.open_parts
    n_bids = sum(len(part.bids) for part in parts)
    found = {part: forecast(part, seconds * len(part.bids) / n_bids, searches) for part in parts}
    total.report()
    return {part: found[part] for part in total.open_parts}
