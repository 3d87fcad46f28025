"""The summary of each method, and the curves that count instances over time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from setpack.experiment.run_data import NOT_APPLICABLE, OUTCOMES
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
    infeasible: Spread
    unknown: Spread
    out_of_memory: Spread
    not_applicable: Spread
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
    """Exact methods first, by their proofs, and then heuristics, by their values. With no proofs, values rank all."""
    common = set(common_instances(results))
    summaries = [_summary(results, method, common) for method in results.methods]
    provers = results.exact if ranks_by_proof(results) else []

    def rank(summary: Summary) -> tuple[float, ...]:
        exact = summary.method in provers
        proofs = summary.proved.mean if exact else 0
        spreads = (summary.proof_seconds if proofs else summary.shortfall, summary.reach_seconds)
        means = (math.inf if spread is None else spread.mean for spread in spreads)
        return (
            summary.method not in results.compared,
            not exact,
            -proofs,
            -summary.reached.mean,
            *means,
            summary.errors,
        )

    return sorted(summaries, key=rank)


def ranks_by_proof(results: Results) -> bool:
    return any(solve.proved and solve.method in results.exact for solve in results.answers)


def _summary(results: Results, method: str, common: set[str]) -> Summary:
    by_seed: dict[int, list[Solve]] = defaultdict(list)
    for solve in results.rows:
        if solve.method == method:
            by_seed[solve.seed].append(solve)
    shared = [[s for s in solves if s.instance in common and s.status in OUTCOMES] for solves in by_seed.values()]

    def count(test: Callable[[Solve], bool]) -> Spread:
        return _spread([sum(map(test, solves)) for solves in by_seed.values()])

    def mean(measure: Callable[[Solve], float], average: Callable[[Iterable[float]], float]) -> Spread | None:
        means = [average(map(measure, solves)) for solves in shared if solves]
        return _spread(means) if means else None

    return Summary(
        method=method,
        proved=count(lambda solve: solve.proved),
        unproved=count(lambda solve: solve.status == "feasible" and not solve.out_of_memory),
        reached=count(results.reached),
        errors=sum(solve.method == method for solve in results.errors),
        infeasible=count(lambda solve: solve.status == "infeasible"),
        unknown=count(lambda solve: solve.status == "unknown" and not solve.out_of_memory),
        out_of_memory=count(lambda solve: solve.out_of_memory),
        not_applicable=count(lambda solve: solve.status == NOT_APPLICABLE),
        gap=mean(lambda solve: 0.0 if solve.proved else solve.gap, fmean),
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
