"""The least rises above VCG payments that meet the known core constraints and, of those, the shortest."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from typing import NamedTuple

import highspy
import numpy as np

from setpack.errors import SolverError
from setpack.support.arrays import Flags, Floats

# The LP's tolerances are absolute, so amounts are scaled to put the largest need near 2 to this power.
SCALED_BITS = 14
# How far a solver's answer may be from the fraction that it stands for, as a share of the largest need.
NOISE = 1e-13
# An answer that misses a constraint by more than this share is not rounding, and is refused.
MAX_ERROR = 1e-9
# The LP's costs and entries are all 1, so a dual value below this is a rounded 0.
LEAST_DUAL = 1e-9


class Discounts(NamedTuple):
    each: dict[int, Fraction]
    total: Fraction


class Nearest:
    """Each discount is its cap less a rise, and no less than 0.

    Few of the many constraints bind, so both programs work with those that did last time, and take in others as their
    answers break them. Libraries are loaded `off_the_clock`.
    """

    def __init__(
        self, caps: dict[int, Fraction], off_the_clock: Callable[[], AbstractContextManager] = nullcontext
    ) -> None:
        self._off_the_clock = off_the_clock
        self._caps, self._columns = caps, {bidder: column for column, bidder in enumerate(filter(caps.get, caps))}
        # Whole numbers add up faster than fractions do.
        self._parts = math.lcm(*(cap.denominator for cap in caps.values()))
        self._whole_caps = {bidder: int(cap * self._parts) for bidder, cap in caps.items()}
        self._groups, self._needs = np.zeros((64, len(self._columns))), np.zeros(64)
        self._count = 0
        self._highs: highspy.Highs | None = None
        self._scale, self._loaded, self._binding = 1.0, np.zeros(0, np.int64), np.zeros(0, np.int64)
        self._rises = np.zeros(len(self._columns))

    def add(self, group: frozenset[int], limit: int) -> None:
        """The discounts of this group of bidders may add up to `limit`."""
        if (need := sum(map(self._whole_caps.__getitem__, group)) - limit * self._parts) <= 0:
            return
        if self._count == len(self._needs):
            self._groups, self._needs = (np.concatenate([each, 0 * each]) for each in (self._groups, self._needs))
        self._groups[self._count, [self._columns[bidder] for bidder in group if bidder in self._columns]] = 1
        self._needs[self._count], self._count = need / self._parts, self._count + 1

    def solve(self) -> Discounts:
        """The caps themselves must break some constraint."""
        groups, needs, caps = self._groups[: self._count], self._needs[: self._count], self._caps
        # No one rises by more than the largest need, and a far larger bound would only cost precision.
        room = np.minimum([float(caps[bidder]) for bidder in self._columns], needs.max())
        total, noise = self._least_total(groups, needs, room), NOISE * needs.max()
        if len(self._binding) or not self._settled_by_duals(groups, needs, room, total, noise):
            self._shorten(groups, needs, room, total, noise)
        each = dict(caps)
        for bidder, rise in zip(self._columns, self._rises.tolist(), strict=True):
            each[bidder] = max(Fraction(0), caps[bidder] - _simplest_fraction(max(rise, 0), noise))
        return Discounts(each, sum(caps.values()) - _simplest_fraction(total, noise))

    def _least_total(self, groups: Floats, needs: Floats, room: Floats) -> float:
        scale = 2.0 ** (SCALED_BITS - math.frexp(needs.max())[1])
        if self._highs is None or scale != self._scale:
            self._highs, self._scale, self._loaded = _least_sum(len(room)), scale, np.zeros(0, np.int64)
        highs, columns = self._highs, np.arange(len(room), dtype=np.int32)
        highs.changeColsBounds(len(room), columns, np.zeros(len(room)), room * scale)
        while True:
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                raise SolverError("HiGHS found no optimum for the core's linear program")
            rises = np.array(highs.getSolution().col_value) / scale
            if not len(broken := _most_broken(groups, needs, rises, self._loaded, NOISE * needs.max() / 10)):
                return math.fsum(rises)
            rows, members = np.nonzero(groups[broken])
            starts, no_limit = np.searchsorted(rows, np.arange(len(broken))), np.full(len(broken), np.inf)
            highs.addRows(len(broken), needs[broken] * scale, no_limit, len(rows), starts, members, np.ones(len(rows)))
            self._loaded = np.append(self._loaded, broken)

    def _settled_by_duals(self, groups: Floats, needs: Floats, room: Floats, total: float, noise: float) -> bool:
        """What has a dual value binds at every least total. If the shortest such rises break nothing, they are it.

        That settles most small auctions, which then need not wait for scipy to load.
        """
        assert self._highs is not None
        solution = self._highs.getSolution()
        tight, reduced_costs = self._loaded[np.abs(solution.row_dual) > LEAST_DUAL], np.array(solution.col_dual)
        fixed = np.abs(reduced_costs) > LEAST_DUAL
        rows = np.vstack([groups[tight], np.eye(len(room))[fixed]])
        self._rises = _shortest_solution(rows, np.append(needs[tight], (room * (reduced_costs < 0))[fixed]))
        slacks = np.concatenate([groups @ self._rises - needs, self._rises, room - self._rises])
        return bool(min(slacks.min(), total - self._rises.sum()) >= -noise)

    def _shorten(self, groups: Floats, needs: Floats, room: Floats, total: float, noise: float) -> None:
        with self._off_the_clock():
            import scipy.optimize  # noqa: F401

        working = np.union1d(self._binding, _most_broken(groups, needs, self._rises, self._binding, noise))
        while True:
            rises, binds = _shortest_with_total(groups[working], needs[working] / total, room / total)
            self._rises, self._binding = rises * total, working[binds]
            if not len(broken := _most_broken(groups, needs, self._rises, working, noise)):
                return
            working = np.union1d(working, broken)


def _most_broken(groups: Floats, needs: Floats, rises: Floats, besides: np.ndarray, noise: float) -> np.ndarray:
    """As many as there are rises at most."""
    missing = needs - np.einsum("ij,j->i", groups, rises)
    missing[besides] = 0
    broken = np.flatnonzero(missing > noise)
    return broken[np.argsort(-missing[broken] / np.sqrt(groups[broken].sum(axis=1)))[: len(rises)]]


def _least_sum(size: int) -> highspy.Highs:
    """The rows come later, a few at a time, which PuLP cannot pass to a model that is loaded."""
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "presolve": "off", "primal_feasibility_tolerance": 1e-10}.items():
        highs.setOptionValue(option, value)
    highs.addVars(size, np.zeros(size), np.ones(size))
    highs.changeColsCost(size, np.arange(size, dtype=np.int32), np.ones(size))
    return highs


def _shortest_with_total(groups: Floats, needs: Floats, room: Floats) -> tuple[Floats, Flags]:
    """The shortest vector of rises that adds up to 1 at most, and the groups that bind it.

    This is Lawson and Hanson's least distance programming. The non-negative least squares problem is its dual, and
    tells which constraints bind. HiGHS's quadratic solver fails or cycles on about one in a hundred of these problems
    when prices differ by orders of magnitude.
    """
    from scipy.optimize import nnls

    size = len(room)
    rows = np.vstack([groups, np.eye(size), -np.eye(size), -np.ones(size)])
    least = np.concatenate([needs, np.zeros(size), -room, [-1.0]])
    # The constraints leave no interior, so rounding alone could make them contradict each other.
    for slack in (1e-14, 1e-12, 1e-10):
        multipliers = nnls(np.vstack([rows.T, least - slack]), np.append(np.zeros(size), 1), maxiter=50 * len(rows))[0]
        binding = multipliers > 0
        rises = _shortest_solution(rows[binding], least[binding])
        if multipliers.max() < 1e9 and (rows @ rises >= least - MAX_ERROR).all():
            return rises, binding[: len(groups)]
    raise SolverError("the core's quadratic program could not be solved accurately")


def _shortest_solution(rows: Floats, sums: Floats) -> Floats:
    """By Gram and Schmidt, done twice. LAPACK's threads make it a hundred times slower on a busy machine."""
    basis, solution, rank = np.zeros_like(rows), np.zeros(rows.shape[1]), 0
    for row, wanted in zip(rows, sums.tolist(), strict=True):
        new = row
        for _ in range(2):
            new = new - np.einsum("i,ij->j", np.einsum("ij,j->i", basis[:rank], new), basis[:rank])
        if (length := math.sqrt(new @ new)) > 1e-9:
            basis[rank], rank = new / length, rank + 1
            solution += (wanted - row @ solution) / length**2 * new
    return solution


def _simplest_fraction(amount: float, tolerance: float) -> Fraction:
    """The first convergent of the continued fraction that is near enough, with a denominator of a million at most."""
    top, bottom = amount.as_integer_ratio()
    earlier, last = (0, 1), (1, 0)
    while bottom:
        whole, (top, bottom) = top // bottom, (bottom, top % bottom)
        earlier, last = last, (whole * last[0] + earlier[0], whole * last[1] + earlier[1])
        if last[1] > 10**6:
            return Fraction(*earlier)
        if abs(last[0] / last[1] - amount) <= tolerance:
            break
    return Fraction(*last)
