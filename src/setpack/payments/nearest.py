"""The discounts with the largest total that meet the known core constraints and, of those, the nearest to the caps.

That is the projection of a point far beyond the caps onto the polytope. A few discounts are projected in fractions.
That takes seconds for fifty, so for many the compiled method finds the face, and its answer is checked.
"""

import math
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from setpack.payments.exact_projection import ExactProjection
from setpack.reoptimise.budget import SolveBudget
from setpack.support.arrays import Floats

if TYPE_CHECKING:
    from setpack.payments.active_set import ActiveSetQP

FEW_DISCOUNTS = 12
# As shares of the largest cap: the compiled method's error, the slack within which a row then counts as binding, and
# the error of a point that is worked out from those rows.
ROUGH, ON_THE_FACE, NOISE = 1e-9, 1e-8, 1e-13


class Nearest:
    """Each discount lies from 0 to its cap. Floating point is used only where its errors stay within `tolerance`."""

    def __init__(self, caps: dict[int, Fraction], tolerance: float = 5e-4, budget: SolveBudget | None = None) -> None:
        self._caps, self._columns = caps, {bidder: column for column, bidder in enumerate(filter(caps.get, caps))}
        self._tolerance, self._budget = tolerance, budget or SolveBudget()
        own_caps, size = [caps[bidder] for bidder in self._columns], len(self._columns)
        self._exact, self._rough_caps = ExactProjection(own_caps), np.array([float(cap) for cap in own_caps])
        self._rows, self._limits = [*np.eye(size), *-np.eye(size)], [*self._rough_caps, *np.zeros(size)]
        self._compiled: ActiveSetQP | None = None
        if size > FEW_DISCOUNTS and NOISE * self._rough_caps.max() < tolerance:
            with self._budget.clock.stopped():
                from setpack.payments import active_set

            self._compiled = active_set.ActiveSetQP(self._rough_caps)

    def add(self, group: frozenset[int], limit: Fraction | int) -> None:
        """The discounts of this group of bidders may add up to `limit`."""
        if not (columns := [self._columns[bidder] for bidder in group if bidder in self._columns]):
            return
        self._exact.add(columns, limit)
        if self._compiled is not None:
            self._compiled.add(np.array(columns), float(limit))
            self._rows.append(np.bincount(columns, minlength=len(self._columns)))
            self._limits.append(float(limit))

    def solve(self) -> dict[int, Fraction]:
        point = None if self._compiled is None else self._on_face_of(self._compiled.solve())
        return self._caps | dict(zip(self._columns, point or self._exact.solve(self._budget.check), strict=True))

    def _on_face_of(self, rough: Floats) -> list[Fraction] | None:
        """The point nearest to the caps where the rows that hold `rough` bind. None if no point is near enough."""
        rows, limits, caps = np.array(self._rows), np.array(self._limits), self._rough_caps
        binds = np.einsum("ij,j->i", rows, rough) - limits > -ON_THE_FACE * caps.max()
        rises = _shortest_solution(rows[binds], np.einsum("ij,j->i", rows[binds], caps) - limits[binds])
        excess, noise = np.einsum("ij,j->i", rows, caps - rises) - limits, NOISE * caps.max()
        if max(excess.max(), -excess[binds].min(initial=0)) > min(len(caps) * noise, self._tolerance):
            if ROUGH * caps.max() > self._tolerance:
                return None
            rises = caps - rough  # some rows only nearly bind
        exact_caps = (self._caps[bidder] for bidder in self._columns)
        pairs = zip(exact_caps, np.maximum(rises, 0).tolist(), strict=True)
        return [max(Fraction(0), cap - _simplest_fraction(rise, noise)) for cap, rise in pairs]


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
