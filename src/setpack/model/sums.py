"""Linear expressions in a model's columns, many at a time and in exact arithmetic."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Integers, Longs, entries_of, row_of_each, starts_of, totals

Positions = NDArray[np.integer]


def product(first: ArrayLike, second: ArrayLike) -> Integers:
    """Entry by entry, in Python's integers if the products or their sum could overflow."""
    first, second = np.asarray(first), np.asarray(second)
    is_narrow = _largest(first) * _largest(second) * max(first.size, second.size) < UNLIMITED
    kind = np.int64 if is_narrow else object
    return first.astype(kind, copy=False) * second.astype(kind, copy=False)


def _largest(numbers: Integers) -> int:
    return max(int(numbers.max(initial=1)), -int(numbers.min(initial=0)))


def in_whole_numbers(values: list[Fraction]) -> tuple[Integers, Fraction]:
    """The values as multiples of one unit, and that unit."""
    scale = math.lcm(*(value.denominator for value in values))
    return product(np.array([int(value * scale) for value in values], object), 1), Fraction(1, scale)


@dataclass(frozen=True, eq=False)
class Sums:
    """Sum `k` is `unit` times the total of `factors` times `columns`, over the entries `starts[k]:starts[k + 1]`."""

    starts: Longs
    columns: Longs
    factors: Integers
    unit: Fraction = Fraction(1)

    @classmethod
    def of(cls, sums: Positions, columns: Positions, factors: ArrayLike, count: int, unit: Fraction | int = 1) -> Self:
        """From entries in any order, each with the number of its sum. Entries of one column are added up."""
        keys, merged = sums.astype(np.int64), product(np.broadcast_to(factors, len(sums)), 1)
        keys <<= 32
        keys |= columns
        if (keys[1:] < keys[:-1]).any():
            order = np.argsort(keys, kind="stable")  # which is quick on a few runs that are each in order
            keys, merged = keys[order], merged[order]
        if not (is_new := keys[1:] != keys[:-1]).all():
            firsts = np.flatnonzero(np.append(True, is_new))
            keys, merged = keys[firsts], np.add.reduceat(merged, firsts)
        if not merged.all():
            keys, merged = keys[merged != 0], merged[merged != 0]
        return cls(starts_of(np.bincount(keys >> 32, minlength=count)), keys & (2**32 - 1), merged, Fraction(unit))

    @classmethod
    def each_of(cls, columns: Positions, unit: Fraction | int = 1) -> Self:
        """One sum for each of these columns, which is that column alone."""
        return cls.of(np.arange(len(columns)), columns, 1, len(columns), unit)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def entry_sums(self) -> Positions:
        return row_of_each(self.starts)

    def grouped(self, sums: Positions, groups: Positions | int = 0, count: int = 1) -> "Sums":
        """`count` new sums, where number `groups[k]` includes this one's number `sums[k]`."""
        taken, entries = entries_of(self.starts, sums)
        owners = np.repeat(np.broadcast_to(groups, len(sums)), np.diff(taken))
        return Sums.of(owners, self.columns[entries], self.factors[entries], count, self.unit)

    def __getitem__(self, sums: Positions) -> "Sums":
        starts, entries = entries_of(self.starts, sums)
        return Sums(starts, self.columns[entries], self.factors[entries], self.unit)

    def total(self) -> "Sums":
        return self.grouped(np.arange(len(self)))

    def times(self, factors: ArrayLike = 1, unit: Fraction | int = 1) -> "Sums":
        """Each sum times its whole number in `factors`, and all times `unit`, which is not negative."""
        spread = np.broadcast_to(factors, len(self))[self.entry_sums] * bool(unit)
        return Sums(self.starts, self.columns, product(self.factors, spread), self.unit * (unit or 1))

    def __add__(self, other: "Sums") -> "Sums":
        ratio = self.unit / other.unit
        if ratio == 1 and not len(other.columns) and self.factors.all():
            return self
        return Sums.of(
            np.append(self.entry_sums, other.entry_sums),
            np.append(self.columns, other.columns),
            np.append(product(self.factors, ratio.numerator), product(other.factors, ratio.denominator)),
            len(self),
            self.unit / ratio.numerator,
        )

    def __neg__(self) -> "Sums":
        return self.times(-1)

    def __sub__(self, other: "Sums") -> "Sums":
        return self + -other

    def reduced(self) -> "Sums":
        """The same sums in the largest unit that keeps every factor whole."""
        common = int(np.gcd.reduce(self.factors, initial=0)) or 1
        return Sums(self.starts, self.columns, product(self.factors // common, 1), self.unit * common)

    def at(self, values: Longs) -> Integers:
        """Each sum at these values of the columns, in units."""
        return totals(self.entry_sums, product(self.factors, values[self.columns]), len(self))

    def highest(self, upper: Longs) -> Integers:
        """The most that each sum can be, in units, with every column from 0 to `upper`."""
        return totals(self.entry_sums, product(np.maximum(self.factors, 0), upper[self.columns]), len(self))
