"""Which of two methods did better, by how many instances, and whether chance could explain it."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from setpack.auction.checks import exceeds
from setpack.report.results import Results, Solve
from setpack.report.statistics import NOISE_SECONDS

NOISE_RATIO = 1.25
SIGNIFICANCE = 0.05
SIZE_EDGES = (30, 100, 300, 1_000, 3_000, 10_000, 100_000)
DENSITY_EDGES = (0.03, 0.1, 0.3, 0.6)


def faster(seconds: float, other: float) -> bool:
    """Faster by more than noise."""
    return other > seconds * NOISE_RATIO and other > seconds + NOISE_SECONDS


def beats_on_value(solve: Solve, other: Solve) -> bool:
    """A better value, or the same one sooner. Any award beats none, and proved infeasibility beats no answer."""
    if not (solve.has_award or other.has_award):
        return solve.proved and not other.proved
    if exceeds(other.merit, solve.merit):
        return False
    return exceeds(solve.merit, other.merit) or faster(solve.value_seconds, other.value_seconds)


def beats(solve: Solve, other: Solve) -> bool:
    """A proof beats none, the faster of two proofs wins, and without any the values decide."""
    if solve.proved and other.proved:
        return faster(solve.seconds, other.seconds)
    return solve.proved or (not other.proved and beats_on_value(solve, other))


class Score(NamedTuple):
    """Instances on which one method beat another, lost to it, or tied."""

    wins: int
    losses: int
    ties: int

    @property
    def p_value(self) -> float:
        """The two-sided sign test: how often a fair coin splits the decided instances at least this unevenly."""
        decided = self.wins + self.losses
        tail = sum(math.comb(decided, heads) for heads in range(min(self.wins, self.losses) + 1))
        return min(1.0, 2 * tail / 2**decided)

    @property
    def clear_win(self) -> bool:
        return self.wins > self.losses and self.p_value < SIGNIFICANCE


def score(pairs: Iterable[tuple[Solve, Solve]], better: Callable[[Solve, Solve], bool] = beats) -> Score:
    outcomes = Counter(better(first, second) - better(second, first) for first, second in pairs)
    return Score(outcomes[1], outcomes[-1], outcomes[0])


def duel(results: Results, first: str, second: str) -> Score:
    """A heuristic does not try to prove, so a pair with one is judged by value alone."""
    by_value = results.is_heuristic(first) or results.is_heuristic(second)
    return score(results.pairs(first, second), beats_on_value if by_value else beats)


def best_methods(results: Results, instance: str) -> list[str]:
    """The methods that no other beats on this instance."""
    solves = results.typical[instance].values()
    return [solve.method for solve in solves if not any(beats(other, solve) for other in solves)]


class Region(NamedTuple):
    """A class of size and one of density (-1 where unknown), with the methods that are most often best there."""

    size: int
    density: int
    instances: int
    leaders: list[str]
    wins: int
    proved: int


def regions(results: Results) -> list[Region]:
    members: dict[tuple[int, int], list[str]] = defaultdict(list)
    for name in results.answered:
        bids, density = results.fact(name, "bids"), results.fact(name, "density")
        if bids is not None:
            row = -1 if density is None else bisect_right(DENSITY_EDGES, density)
            members[bisect_left(SIZE_EDGES, bids), row].append(name)
    found = []
    for (size, density), names in sorted(members.items()):
        wins = Counter(method for name in names for method in best_methods(results, name))
        most = max(wins.values(), default=0)
        leaders = [method for method in results.methods if wins[method] == most]
        found.append(Region(size, density, len(names), leaders, most, len(results.proved.intersection(names))))
    return found
