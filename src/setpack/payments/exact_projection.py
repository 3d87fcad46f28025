"""Goldfarb and Idnani's dual active-set method (1983) in fractions. It goes on from where it was as rows are added."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

# The target lies this many times the largest cap beyond the caps, so that the total counts before the distance does.
FAR = 10**12


class ExactProjection:
    """The `point` is the target less the active rows, each times its multiplier, and those rows bind."""

    def __init__(self, caps: list[Fraction]) -> None:
        size, far = len(caps), FAR * math.ceil(max(caps, default=0))
        self._point = np.array([cap + far for cap in caps], object)
        # Each row is its columns, their one sign, and its limit.
        self._rows: list[tuple[list[int], int, Fraction | int]] = [([at], 1, cap) for at, cap in enumerate(caps)]
        self._rows += [([at], -1, 0) for at in range(size)]
        self._active, self._multipliers = np.empty((0, size), object), np.empty(0, object)
        self._inverse = np.empty((0, 0), object)  # of the active rows' Gram matrix

    def add(self, columns: list[int], limit: Fraction | int) -> None:
        self._rows.append((columns, 1, limit))

    def solve(self, check: Callable[[], None] = lambda: None) -> list[Fraction]:
        """`check` is called at every step, and may raise."""
        while True:
            check()
            # Whole numbers add up faster than fractions do.
            parts = math.lcm(*(value.denominator for value in self._point))
            whole = [int(value * parts) for value in self._point]
            excesses = [sign * sum(whole[at] for at in columns) - limit * parts for columns, sign, limit in self._rows]
            if max(excesses, default=0) <= 0:
                return self._point.tolist()
            self._enforce(*self._rows[excesses.index(max(excesses))])

    def _enforce(self, columns: list[int], sign: int, limit: Fraction | int) -> None:
        """Move until this row binds, and release on the way each active row whose multiplier falls to 0."""
        row, multiplier = np.zeros(len(self._point), object), Fraction(0)
        row[columns] = sign
        while True:
            shifts = self._inverse @ (self._active @ row)
            direction = row - shifts @ self._active
            length = Fraction(direction @ row)
            steps = [(self._multipliers[at] / shifts[at], at) for at in np.flatnonzero(shifts > 0).tolist()]
            step, leaving = min([*steps, ((row @ self._point - limit) / length, -1)] if length else steps)
            self._point, self._multipliers = self._point - step * direction, self._multipliers - step * shifts
            multiplier += step
            if leaving < 0:
                break
            column, stay = self._inverse[leaving], np.arange(len(shifts)) != leaving
            self._inverse = (self._inverse - np.outer(column, column / column[leaving]))[stay][:, stay]
            self._active, self._multipliers = self._active[stay], self._multipliers[stay]
        border = np.array([*shifts, -1], object)
        inverse = np.outer(border, border / length)
        inverse[:-1, :-1] += self._inverse
        self._inverse = inverse
        self._active, self._multipliers = np.vstack([self._active, row]), np.append(self._multipliers, multiplier)
