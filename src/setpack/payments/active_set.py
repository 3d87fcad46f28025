"""Discounts that follow the core constraints as they come, in microseconds and to about nine digits.

The point of a polytope that is nearest to a target far beyond the caps has the largest total, and of those it is the
nearest to the caps. Goldfarb and Idnani's dual method (1983) finds it, and goes on from there when a row is added.
It only tells a search where to look: no payment is taken from it.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from setpack.support.arrays import Floats, Longs
from setpack.support.compiled.jit import inlined, kernel

# How far the target lies beyond the caps, and by how much a row may be broken, as shares of the largest cap.
FAR, TOLERANCE = 1e4, 1e-9
# Rounding could make the method cycle, so it stops after this many steps for each discount.
MOST_STEPS = 50


class _Rows(NamedTuple):
    """`signs[i]` times the sum over `members[starts[i]:starts[i + 1]]` is at most `limits[i]`."""

    starts: Longs
    members: Longs
    signs: Floats
    limits: Floats


class _Face(NamedTuple):
    """The rows that hold the point: the `k`th has the force `forces[k]`, and is `triangle[k] @ axes`.

    The axes are orthonormal, and the triangle is 0 above its diagonal.
    """

    point: Floats
    axes: Floats
    triangle: Floats
    forces: Floats


class ActiveSetQP:
    def __init__(self, caps: Floats) -> None:
        size, self._unit = len(caps), caps.max()
        self._caps, self._count, self._held = caps, 2 * size, 0
        limits = np.append(caps / self._unit, np.zeros(size))
        self._rows = _Rows(np.arange(2 * size + 1), np.tile(np.arange(size), 2), np.repeat([1.0, -1.0], size), limits)
        self._face = _Face(limits[:size] + FAR, np.eye(size), np.zeros((size + 1, size)), np.zeros(size + 1))

    def add(self, group: Longs, limit: float) -> None:
        """The discounts at these positions may add up to `limit`."""
        row, start = self._count, self._rows.starts[self._count]
        if row == len(self._rows.limits) or start + len(group) > len(self._rows.members):
            self._rows = _Rows._make(np.tile(np.asarray(each), 2) for each in self._rows)
        rows, self._count = self._rows, row + 1
        rows.starts[row + 1], rows.signs[row], rows.limits[row] = start + len(group), 1, limit / self._unit
        rows.members[start : start + len(group)] = group

    def solve(self) -> Floats:
        self._held = _project(self._rows, self._count, self._face, self._held)
        return np.clip(np.nan_to_num(self._face.point * self._unit), 0, self._caps)


@inlined
def _excess(rows: _Rows, row: int, point: Floats) -> float:
    total = 0.0
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        total += point[np.uint64(rows.members[entry])]
    return rows.signs[row] * total - rows.limits[row]


@inlined
def _rotate(face: _Face, axis: int, first: int, last: int) -> None:
    """Turn this axis and the next, so that row `first` has no part in the next. The rows up to `last` follow."""
    axes, triangle = face.axes, face.triangle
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
def _release(face: _Face, leaving: int, held: int) -> None:
    """The later rows move up, and so does the one that is coming in."""
    for row in range(leaving, held):
        face.forces[row] = face.forces[row + 1]
        for axis in range(len(face.point)):
            face.triangle[row, axis] = face.triangle[row + 1, axis]
    for row in range(leaving, min(held, len(face.point) - 1)):
        _rotate(face, row, row, held - 1)


@inlined
def _enforce(rows: _Rows, row: int, face: _Face, held: int, shifts: Floats) -> int:
    """Push the point back to a broken row, and release those whose force falls to 0. Returns how many then hold."""
    point, axes, triangle, forces = face
    size, excess, forces[held] = len(point), _excess(rows, row, point), 0.0
    for axis in range(size):
        part = 0.0
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            part += axes[axis, np.uint64(rows.members[entry])]
        triangle[held, axis] = rows.signs[row] * part if abs(part) > 1e-15 else 0.0
    for axis in range(size - 2, held - 1, -1):
        _rotate(face, axis, held, held)
    while True:
        free = triangle[held, held] if held < size and abs(triangle[held, held]) > 1e-9 else 0.0
        step, leaving = excess / free**2 if free else np.inf, -1
        for other in range(held):
            shifts[other] = triangle[held, other]
        for other in range(held - 1, -1, -1):
            shifts[other] = shift = shifts[other] / triangle[other, other]
            for axis in range(other):
                shifts[axis] -= shift * triangle[other, axis]
            if shift > 1e-11 and forces[other] < step * shift:
                step, leaving = forces[other] / shift, other
        if not step < np.inf:
            return held
        for other in range(held):
            forces[other] = max(0.0, forces[other] - step * shifts[other])
        forces[held], excess = forces[held] + step, excess - step * free**2
        for column in range(size if free else 0):
            point[column] -= step * free * axes[held, column]
        if leaving < 0:
            return held + 1
        _release(face, leaving, held)
        held -= 1


_FLOATS, _LONGS, _TABLE = numba.float64[::1], numba.int64[::1], numba.float64[:, ::1]
_ROWS = numba.types.NamedTuple([_LONGS, _LONGS, _FLOATS, _FLOATS], _Rows)
_FACE = numba.types.NamedTuple([_FLOATS, _TABLE, _TABLE, _FLOATS], _Face)


@inlined
def _worst(rows: _Rows, point: Floats, suspects: Longs, n_suspects: int) -> tuple[int, int]:
    """The row that is furthest from the point, and how many of the suspects are broken. Only those stay listed."""
    worst, most, kept = 0, 0.0, 0
    for index in range(n_suspects):
        row = suspects[index]
        excess = _excess(rows, row, point)
        if excess > TOLERANCE:
            suspects[kept] = row
            kept += 1
            distance = excess**2 / (rows.starts[row + 1] - rows.starts[row])
            if distance > most:
                worst, most = row, distance
    return worst, kept


@kernel((_ROWS, numba.int64, _FACE, numba.int64))
def _project(rows: _Rows, n_rows: int, face: _Face, held: int) -> int:
    """The rows that one pass finds broken are mended, worst first, before the next pass. Returns how many hold."""
    shifts, suspects, n_suspects = np.empty(len(face.point)), np.arange(n_rows), 0
    for _ in range(MOST_STEPS * len(face.point)):
        worst, n_suspects = _worst(rows, face.point, suspects, n_suspects)
        if n_suspects == 0:
            suspects = np.arange(n_rows)
            worst, n_suspects = _worst(rows, face.point, suspects, n_rows)
        if n_suspects == 0:
            break
        held = _enforce(rows, worst, face, held, shifts)
    return held
