"""The summary of each method, and the curves that count instances over time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from setpack.report.results import Results, Solve

SHIFT_SECONDS = 0.1
# Times closer than this say more about the machine than about the methods.
NOISE_SECONDS = 0.01

Curve = list[tuple[float, float]]


def shifted_geometric_mean(values: Iterable[float], shift: float = SHIFT_SECONDS) -> float:
    return max(0.0, math.exp(fmean(math.log(value + shift) for value in values)) - shift)


class Spread(NamedTuple):
    """A statistic that is worked out for each seed."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class Summary:
    """Counts cover all instances. Means cover the common ones, and are None where there are none."""

    method: str
    proved: Spread
    unproved: Spread
    reached: Spread
    errors: int
    gap: Spread | None
    shortfall: Spread | None
    proof_seconds: Spread | None
    reach_seconds: Spread | None


def common_instances(results: Results) -> list[str]:
    """The instances that every compared method answered, under all of its seeds."""
    spoilt = {solve.instance for solve in results.errors if solve.method in results.compared}
    return [
        name
        for name, typical in results.typical.items()
        if typical and len(typical) == len(results.compared) and name not in spoilt
    ]


def summarise(results: Results) -> list[Summary]:
    """Best first: by proofs, then best-known values, then time."""
    common = set(common_instances(results))
    return sorted((_summary(results, method, common) for method in results.methods), key=_rank)


def _rank(summary: Summary) -> tuple[float, ...]:
    time = summary.proof_seconds if summary.proved.mean else summary.shortfall
    means = (math.inf if spread is None else spread.mean for spread in (time, summary.reach_seconds))
    return (-summary.proved.mean, -summary.reached.mean, *means, summary.errors)


def _summary(results: Results, method: str, common: set[str]) -> Summary:
    by_seed: dict[int, list[Solve]] = defaultdict(list)
    for solve in results.solves:
        if solve.method == method:
            by_seed[solve.seed].append(solve)
    shared = [[s for s in solves if s.instance in common and not s.failed] for solves in by_seed.values()]

    def count(test: Callable[[Solve], bool]) -> Spread:
        return _spread([sum(map(test, solves)) for solves in by_seed.values()])

    def mean(measure: Callable[[Solve], float], average: Callable[[Iterable[float]], float]) -> Spread | None:
        means = [average(map(measure, solves)) for solves in shared if solves]
        return _spread(means) if means else None

    return Summary(
        method=method,
        proved=count(lambda solve: solve.proved),
        unproved=count(lambda solve: not solve.proved and not solve.failed),
        reached=count(results.reached),
        errors=sum(solve.method == method for solve in results.errors),
        gap=mean(lambda solve: solve.gap, fmean),
        shortfall=mean(results.shortfall, fmean),
        proof_seconds=mean(results.proof_seconds, shifted_geometric_mean) if method in results.exact else None,
        reach_seconds=mean(results.reach_seconds, shifted_geometric_mean),
    )


def _spread(values: Sequence[float]) -> Spread:
    return Spread(fmean(values), min(values), max(values))


def proved_over_time(results: Results, method: str) -> Curve:
    times = (solve.seconds for solve in results.answers if solve.method == method and solve.proved)
    return _cumulative(times, 1 / len(results.seeds(method)))


def reached_over_time(results: Results, method: str) -> Curve:
    times = (solve.value_seconds for solve in results.answers if solve.method == method and results.reached(solve))
    return _cumulative(times, 1 / len(results.seeds(method)))


def performance_profile(results: Results) -> dict[str, Curve]:
    """Dolan and Moré's profile: the share of all instances proved within a factor of the fastest method's time."""
    ratios: dict[str, list[float]] = {method: [] for method in results.exact}
    for typical in results.typical.values():
        times = {m: max(solve.seconds, NOISE_SECONDS) for m, solve in typical.items() if solve.proved and m in ratios}
        for method, seconds in times.items():
            ratios[method].append(seconds / min(times.values()))
    return {method: _cumulative(each, 1 / len(results.instances)) for method, each in ratios.items()}


def _cumulative(values: Iterable[float], step: float) -> Curve:
    return list({value: count * step for count, value in enumerate(sorted(values), 1)}.items())
