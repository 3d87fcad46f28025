"""A model's row in an auction's terms: whole coefficients, with a lower and an upper bound on their sum."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from setpack.auction.fields import MAX_UNITS
from setpack.errors import InputError
from setpack.formats.messages import quote
from setpack.formats.models.linear import Row
from setpack.formats.numbers import spell

INFINITE_BOUND = 1e20


class Misfit(InputError):
    """A row or a variable that no plain sale or tender has."""


class Demand(NamedTuple):
    """`units` is None where each of `variables` counts once, and `most` where there is no limit."""

    label: str
    line: int
    variables: list[str]
    units: list[int] | None
    least: int
    most: int | None

    @property
    def is_choice(self) -> bool:
        """Whether it lets one of its variables be 1 at most."""
        return self.most == 1 and self.units is None

    def refusal(self, cause: str, kind: str = "set packing") -> Misfit:
        return Misfit(f"not {kind}: row {self.label} {cause}", line=self.line)


def demand_of(row: Row, number: int, fixed: Mapping[str, float]) -> Demand:
    """`fixed` has the value of each variable that can take only one."""
    terms, lower, upper = row.terms, row.lower, row.upper
    if 0 in terms.values() or (fixed and not fixed.keys().isdisjoint(terms.keys())):
        constant = sum(factor * fixed[name] for name, factor in terms.items() if name in fixed)
        terms = {name: factor for name, factor in terms.items() if factor and name not in fixed}
        lower, upper = lower - constant, upper - constant
    free = Demand(quote(row.name) if row.name else str(number), row.line, [], None, 0, None)
    factors, sign = set(terms.values()), 1
    if factors and max(factors) < 0:
        lower, upper, factors, sign = -upper, -lower, {-factor for factor in factors}, -1
    for name in terms if factors and not 0 < min(factors) <= max(factors) < INFINITE_BOUND else ():
        if not 0 < terms[name] * sign < INFINITE_BOUND:
            raise free.refusal(f"gives {quote(name)} the coefficient {spell(terms[name])}, which is no number of units")
    if upper < 0 or lower > upper or lower >= INFINITE_BOUND:
        raise free.refusal("can never hold")
    is_open = upper >= INFINITE_BOUND
    if lower <= 0 and (is_open or not terms):
        return free._replace(most=int(upper) if 1 < upper <= MAX_UNITS else None)
    if factors == {lower if is_open else upper} and (is_open or lower <= 0 or lower == upper):
        return free._replace(variables=list(terms), least=int(lower > 0), most=None if is_open else 1)

    exact = {factor: _as_written(factor) for factor in factors}
    scale = math.lcm(*(factor.denominator for factor in exact.values()))
    whole = {factor * sign: int(fraction * scale) for factor, fraction in exact.items()}
    least = math.ceil(_as_written(max(lower, 0)) * scale)
    most = None if is_open else math.floor(_as_written(upper) * scale)
    if max(least, most or 0, *whole.values()) > MAX_UNITS:
        raise free.refusal(f"would count more than {MAX_UNITS:,} units, in whole numbers")
    if most is not None and least > most:
        raise free.refusal("can never hold")
    units = None if set(whole.values()) <= {1} else list(map(whole.__getitem__, terms.values()))
    return free._replace(variables=list(terms), units=units, least=least, most=most)


def _as_written(number: float) -> Fraction:
    return Fraction(repr(float(number)))
