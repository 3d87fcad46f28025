"""The content of run.json, arranged for the questions that the report asks."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

from setpack.auction.checks import exceeds
from setpack.auction.instance import Sense
from setpack.auction.result import relative_gap
from setpack.experiment.run_data import AWARDED, MEMORY_LIMIT, NOT_APPLICABLE, PROVED

HEURISTICS = frozenset({"lp", "lagrangian", "local-search"})
# Published values are rounded, so a value this close to one is the same value.
PUBLISHED_TOLERANCE = 1e-8


def mapping(value: Mapping[str, Any] | str | None) -> Mapping[str, Any]:
    """Options and versions, which are stored as an object or as its JSON text."""
    return (json.loads(value) if value and isinstance(value, str) else value) or {}


@dataclass(frozen=True)
class Solve:
    """One method's run on one instance with one seed. `objective` means something only if it `has_award`."""

    instance: str
    method: str
    status: str
    seed: int = 0
    sense: Sense = "sell"
    stop_reason: str = ""
    error: str = ""
    objective: float = 0.0
    bound: float | None = None
    gap: float = 1.0
    nodes: int | None = None
    cuts: int | None = None
    seconds: float = 0.0
    preprocessing_seconds: float = 0.0
    seconds_to_best: float | None = None
    wall_seconds: float | None = None
    cpu_seconds: float | None = None
    time_limit: float | None = None
    threads: int | None = None
    memory_limit: float | None = None
    pieces: int | None = None
    host: str = ""
    cpu: str = ""
    log: str = ""
    winners: Sequence[int | str] = ()
    trace: Sequence[Sequence[Any]] = ()
    details: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        return cls(**{each.name: row[each.name] for each in fields(cls) if row.get(each.name) is not None})

    @property
    def failed(self) -> bool:
        return self.status == "error"

    @property
    def proved(self) -> bool:
        """Whether it proved optimality or infeasibility."""
        return self.status in PROVED

    @property
    def has_award(self) -> bool:
        return self.status in AWARDED

    @property
    def out_of_memory(self) -> bool:
        return self.stop_reason == MEMORY_LIMIT

    @property
    def merit(self) -> float:
        """Higher is better, in a tender too."""
        return merit_of(self.objective, self.sense) if self.has_award else -math.inf

    @property
    def limit(self) -> float:
        return self.time_limit or self.seconds

    @property
    def value_seconds(self) -> float:
        return self.seconds if self.seconds_to_best is None else self.seconds_to_best

    @property
    def search_seconds(self) -> float:
        return max(0.0, self.seconds - self.preprocessing_seconds)


def merit_of(value: float, sense: Sense) -> float:
    return value if sense == "sell" else -value


def median_solve(solves: Sequence[Solve]) -> Solve:
    """The middle run by proof, value and time; of two in the middle, the worse."""
    ranked = sorted(
        solves,
        key=lambda solve: (0, 0.0, solve.seconds) if solve.proved else (1, -solve.merit, solve.value_seconds),
    )
    return ranked[len(ranked) // 2]


class Results:
    """All solves of a run. `typical[instance][method]` is the median over seeds of those that gave an answer.

    Those that were `divided` into pieces are not among `rows` or `answers`, but their values and proofs count.
    """

    def __init__(self, run: Mapping[str, Any]) -> None:
        self.run = run
        solves = [Solve.of(row) for row in run["runs"]]
        self.all_methods = _in_order(run["methods"], (solve.method for solve in solves))
        self.methods = _in_order(run["methods"], (solve.method for solve in solves if not solve.pieces))
        self.instances = _in_order(run["instances"], (solve.instance for solve in solves))
        order = {name: place for place, name in enumerate(self.instances)}
        places = {name: place for place, name in enumerate(self.all_methods)}
        solves.sort(key=lambda s: (order[s.instance], places[s.method], s.seed))
        self.rows = [row for row in solves if not row.pieces]
        self.not_applicable = [row for row in solves if row.status == NOT_APPLICABLE]
        self.solves = [row for row in solves if row.status != NOT_APPLICABLE]
        self._senses = {row.instance: row.sense for row in solves}
        self.divided = [solve for solve in self.solves if solve.pieces]
        self.answers = [solve for solve in self.solves if not (solve.failed or solve.pieces)]
        self.errors = [solve for solve in self.solves if solve.failed]

        grouped: dict[str, dict[str, list[Solve]]] = {name: defaultdict(list) for name in self.instances}
        for solve in self.answers:
            grouped[solve.instance][solve.method].append(solve)
        self.typical = {
            name: {method: median_solve(seeds) for method, seeds in by_method.items()}
            for name, by_method in grouped.items()
        }
        self.best_found: dict[str, float] = {}
        for solve in self.solves:
            if solve.has_award and solve.merit >= self._merit(solve.instance, self.best_found.get(solve.instance)):
                self.best_found[solve.instance] = solve.objective
        # A timeout counts as the longest limit of any method. Otherwise a short limit would improve a method's mean.
        self._limits: dict[str, float] = {}
        for solve in self.answers:
            self._limits[solve.instance] = max(solve.limit, self._limits.get(solve.instance, 0.0))
        self.proved = {solve.instance for solve in self.solves if solve.proved}
        self.answered = [name for name in self.instances if self.typical[name]]
        answering, self._proving = ({s.method for s in self.answers if s.proved or every} for every in (True, False))
        self.compared = [method for method in self.methods if method in answering]
        self.exact = [method for method in self.compared if not self.is_heuristic(method)]

    def fact(self, instance: str, key: str) -> Any:
        return self.run["instances"].get(instance, {}).get(key)

    def sense(self, instance: str) -> Sense:
        return self._senses[instance]

    def _merit(self, instance: str, value: float | None) -> float:
        return -math.inf if value is None else merit_of(value, self.sense(instance))

    def setting(self, method: str, key: str) -> Any:
        return self.run["methods"].get(method, {}).get(key)

    def base(self, method: str) -> str:
        return self.setting(method, "base_method") or method

    def labels_of(self, base: str) -> list[str]:
        """The labels under which a built-in method gave answers, its own name first."""
        return sorted((method for method in self.compared if self.base(method) == base), key=base.__ne__)

    def is_heuristic(self, method: str) -> bool:
        """A user's solver is taken for a heuristic until it proves something."""
        if self.base(method) == "own":
            return method not in self._proving
        return self.base(method) in HEURISTICS

    def seeds(self, method: str) -> list[int]:
        return sorted({solve.seed for solve in self.rows if solve.method == method})

    def pairs(self, first: str, second: str) -> list[tuple[Solve, Solve]]:
        """The two methods' typical runs on every instance that both answered."""
        return [(each[first], each[second]) for each in self.typical.values() if first in each and second in each]

    def beats_published(self, instance: str, value: float) -> bool:
        published = self.fact(instance, "best_known")
        return published is not None and self._clearly_better(instance, value, published)

    def _clearly_better(self, instance: str, value: float, other: float) -> bool:
        return merit_of(value - other, self.sense(instance)) > PUBLISHED_TOLERANCE * abs(other)

    def is_record(self, instance: str, value: float) -> bool:
        """Beating a proved optimum is a fault, not a record."""
        return self.beats_published(instance, value) and not self.fact(instance, "proven_optimal")

    def best_known(self, instance: str) -> float | None:
        """The published value or this run's best, whichever is better. None where no award is known."""
        found, published = self.best_found.get(instance), self.fact(instance, "best_known")
        if found is None or published is None:
            return published if found is None else found
        return published if self._clearly_better(instance, published, found) else found

    def reached(self, solve: Solve) -> bool:
        """Whether it reached the best-known value or, on an infeasible instance, proved that."""
        best = self.best_known(solve.instance)
        if best is None:
            return solve.proved
        return solve.has_award and not exceeds(self._merit(solve.instance, best), solve.merit)

    def shortfall(self, solve: Solve) -> float:
        """How far this run is from the best-known value, as a share of the larger of the two. No award is 100%."""
        if self.reached(solve):
            return 0.0
        best = self.best_known(solve.instance)
        return min(1.0, relative_gap(solve.objective, best)) if solve.has_award and best is not None else 1.0

    def longest_limit(self, instance: str) -> float:
        return self._limits[instance]

    def proof_seconds(self, solve: Solve) -> float:
        return solve.seconds if solve.proved else self.longest_limit(solve.instance)

    def reach_seconds(self, solve: Solve) -> float:
        return solve.value_seconds if self.reached(solve) else self.longest_limit(solve.instance)


def _in_order(declared: Iterable[str], seen: Iterable[str]) -> list[str]:
    """The names that have a run, in the order of their declaration."""
    present = set(seen)
    return [name for name in dict.fromkeys([*declared, *sorted(present)]) if name in present]
