"""An incremental active-set QP for the core discounts: microseconds a solve, to about nine digits.

Projecting a target far beyond the caps onto the polytope gives the largest total, and of such points the nearest to the
caps. Goldfarb and Idnani's dual method (1983) does that, and warm-starts when a row is added. It only steers the
separation: no payment is taken from it.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from setpack.support.arrays import Floats, Longs
from setpack.support.compiled.jit import inlined, kernel

# How far the target lies beyond the caps, and by how much a row may be violated, as shares of the largest cap.
FAR, TOLERANCE = 1e4, 1e-9
# Rounding could make the method cycle, so it stops after this many steps for each discount.
MOST_STEPS = 50


class _Rows(NamedTuple):
    """`signs[i]` times the sum over `members[starts[i]:starts[i + 1]]` is at most `limits[i]`."""

    starts: Longs
    members: Longs
    signs: Floats
    limits: Floats


class _ActiveSet(NamedTuple):
    """The active rows' multipliers and LQ factors: row `k` is `triangle[k] @ axes`, and `axes` is orthonormal."""

    point: Floats
    axes: Floats
    triangle: Floats
    multipliers: Floats


class ActiveSetQP:
    def __init__(self, caps: Floats) -> None:
        size, self._unit = len(caps), caps.max()
        self._caps, self._count, self._n_active = caps, 2 * size, 0
        limits = np.append(caps / self._unit, np.zeros(size))
        self._rows = _Rows(np.arange(2 * size + 1), np.tile(np.arange(size), 2), np.repeat([1.0, -1.0], size), limits)
        self._active = _ActiveSet(limits[:size] + FAR, np.eye(size), np.zeros((size + 1, size)), np.zeros(size + 1))

    def add(self, group: Longs, limit: float) -> None:
        """The discounts at these positions may add up to `limit`."""
        row, start = self._count, self._rows.starts[self._count]
        if row == len(self._rows.limits) or start + len(group) > len(self._rows.members):
            self._rows = _Rows._make(np.tile(np.asarray(each), 2) for each in self._rows)
        rows, self._count = self._rows, row + 1
        rows.starts[row + 1], rows.signs[row], rows.limits[row] = start + len(group), 1, limit / self._unit
        rows.members[start : start + len(group)] = group

    def solve(self) -> Floats:
        self._n_active = _project(self._rows, self._count, self._active, self._n_active)
        return np.clip(np.nan_to_num(self._active.point * self._unit), 0, self._caps)


@inlined
def _excess(rows: _Rows, row: int, point: Floats) -> float:
    total = 0.0
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        total += point[np.uint64(rows.members[entry])]
    return rows.signs[row] * total - rows.limits[row]


@inlined
def _rotate(active: _ActiveSet, axis: int, first: int, last: int) -> None:
    """A Givens rotation that zeroes `triangle[first, axis + 1]`, applied to the rows up to `last`."""
    axes, triangle = active.axes, active.triangle
    along, across = triangle[first, axis], triangle[first, axis + 1]
    if across == 0:
        return
    length = math.sqrt(along * along + across * across)
    cos, sin = along / length, across / length
    for column in range(len(axes)):
        one, other = axes[axis, column], axes[axis + 1, column]
        axes[axis, column], axes[axis + 1, column] = cos * one + sin * other, cos * other - sin * one
    for row in range(first, last + 1):
        one, other = triangle[row, axis], triangle[row, axis + 1]
        triangle[row, axis], triangle[row, axis + 1] = cos * one + sin * other, cos * other - sin * one
    triangle[first, axis + 1] = 0


@inlined
def _drop(active: _ActiveSet, leaving: int, n_active: int) -> None:
    """Delete an active row. The later ones and the entering one move up, and rotations restore the triangle."""
    for row in range(leaving, n_active):
        active.multipliers[row] = active.multipliers[row + 1]
        for axis in range(len(active.point)):
            active.triangle[row, axis] = active.triangle[row + 1, axis]
    for row in range(leaving, min(n_active, len(active.point) - 1)):
        _rotate(active, row, row, n_active - 1)


@inlined
def _activate(rows: _Rows, row: int, active: _ActiveSet, n_active: int, shifts: Floats) -> int:
    """Step until a violated row holds, dropping rows whose multiplier reaches 0. Returns how many are then active."""
    point, axes, triangle, multipliers = active
    size, excess, multipliers[n_active] = len(point), _excess(rows, row, point), 0.0
    for axis in range(size):
        part = 0.0
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            part += axes[axis, np.uint64(rows.members[entry])]
        triangle[n_active, axis] = rows.signs[row] * part if abs(part) > 1e-15 else 0.0
    for axis in range(size - 2, n_active - 1, -1):
        _rotate(active, axis, n_active, n_active)
    while True:
        free = triangle[n_active, n_active] if n_active < size and abs(triangle[n_active, n_active]) > 1e-9 else 0.0
        step, leaving = excess / free**2 if free else np.inf, -1
        for other in range(n_active):
            shifts[other] = triangle[n_active, other]
        for other in range(n_active - 1, -1, -1):
            shifts[other] = shift = shifts[other] / triangle[other, other]
            for axis in range(other):
                shifts[axis] -= shift * triangle[other, axis]
            if shift > 1e-11 and multipliers[other] < step * shift:
                step, leaving = multipliers[other] / shift, other
        if not step < np.inf:
            return n_active
        for other in range(n_active):
            multipliers[other] = max(0.0, multipliers[other] - step * shifts[other])
        multipliers[n_active], excess = multipliers[n_active] + step, excess - step * free**2
        for column in range(size if free else 0):
            point[column] -= step * free * axes[n_active, column]
        if leaving < 0:
            return n_active + 1
        _drop(active, leaving, n_active)
        n_active -= 1


_FLOATS, _LONGS, _TABLE = numba.float64[::1], numba.int64[::1], numba.float64[:, ::1]
_ROWS = numba.types.NamedTuple([_LONGS, _LONGS, _FLOATS, _FLOATS], _Rows)
_ACTIVE_SET = numba.types.NamedTuple([_FLOATS, _TABLE, _TABLE, _FLOATS], _ActiveSet)


@inlined
def _most_violated(rows: _Rows, point: Floats, candidates: Longs, n_candidates: int) -> tuple[int, int]:
    """The row furthest from the point, and how many candidates are violated. Only those stay listed."""
    worst, most, kept = 0, 0.0, 0
    for index in range(n_candidates):
        row = candidates[index]
        excess = _excess(rows, row, point)
        if excess > TOLERANCE:
            candidates[kept] = row
            kept += 1
            distance = excess**2 / (rows.starts[row + 1] - rows.starts[row])
            if distance > most:
                worst, most = row, distance
    return worst, kept


@kernel((_ROWS, numba.int64, _ACTIVE_SET, numba.int64))
def _project(rows: _Rows, n_rows: int, active: _ActiveSet, n_active: int) -> int:
    """Activate the rows that a pass finds violated, worst first, before the next pass. Returns how many are active."""
    shifts, candidates, n_candidates = np.empty(len(active.point)), np.arange(n_rows), 0
    for _ in range(MOST_STEPS * len(active.point)):
        worst, n_candidates = _most_violated(rows, active.point, candidates, n_candidates)
        if n_candidates == 0:
            candidates = np.arange(n_rows)
            worst, n_candidates = _most_violated(rows, active.point, candidates, n_rows)
        if n_candidates == 0:
            break
        n_active = _activate(rows, worst, active, n_active, shifts)
    return n_active
