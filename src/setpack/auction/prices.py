"""Exact arithmetic on prices. A price is the decimal that it was written as, and a weight is a whole number."""

import math
from collections.abc import Iterable
from decimal import MAX_PREC, ROUND_UP, Decimal, localcontext
from fractions import Fraction
from itertools import repeat

import numpy as np

from setpack.model.packing import MAX_TOTAL_WEIGHT
from setpack.model.rounding import MAX_SCALED_VALUE
from setpack.support.arrays import Floats, Integers

# A double holds 15 digits. Money has this many decimals at most, and a figure that is meant has this many digits.
HELD_DIGITS, MONEY_DECIMALS, MEANT_DIGITS = 15, 6, 12
# Digits further than this below the largest price are rounded away from 0, so that a double can still hold any sum.
WIDEST_DIGITS = 250


def as_decimal(amount: float) -> Decimal:
    """The amount as it is written, without the noise of a formula: 0.30000000000000004 is 0.3, as a sheet shows it."""
    written = Decimal(text := repr(float(amount)))
    if len(text) > HELD_DIGITS and len(written.as_tuple().digits) > HELD_DIGITS and is_beyond_money(written):
        shown = Decimal(f"{amount:.{HELD_DIGITS}g}")
        _, digits, exponent = shown.normalize().as_tuple()
        return shown if len(digits) <= MEANT_DIGITS and int(exponent) >= -MONEY_DECIMALS else written
    return written


def is_beyond_money(amount: Decimal) -> bool:
    """Whether it has the many digits and decimals of a division or a formula."""
    _, digits, exponent = amount.as_tuple()
    return len(digits) > MEANT_DIGITS and isinstance(exponent, int) and exponent < -MONEY_DECIMALS


def as_fraction(amount: float) -> Fraction:
    return Fraction(as_decimal(amount))


def exact_sum(prices: Iterable[float], counts: Iterable[int] | None = None) -> Fraction:
    """Of these prices, each once or `counts` times."""
    pairs = zip(prices, repeat(1) if counts is None else counts, strict=False)
    with localcontext(prec=MAX_PREC):
        return Fraction(sum(as_decimal(price) * count for price, count in pairs))


def decimal_sum(prices: Iterable[float], counts: Iterable[int] | None = None) -> float:
    """The nearest double to the exact sum, so that 98.75 + 99 + 98.9 is 296.65."""
    prices = list(prices)
    return float(exact_sum(prices, counts)) if all(map(math.isfinite, prices)) else float(sum(prices))


def to_weights(amounts: Floats, counts: Floats | float = 1.0) -> tuple[Integers, Fraction]:
    """Whole numbers with no common factor, and the amount that 1 stands for.

    They are int64 if every sum of them, with each up to `counts` times, is exact in a double.
    """
    whole, decimals = in_steps(amounts) or _in_finest_steps(amounts)
    step = int(np.gcd.reduce(whole, initial=0)) or 1
    weights = whole // step
    sizes = np.abs(weights).astype(float)
    is_narrow = (sizes * counts).sum() < MAX_TOTAL_WEIGHT / 2
    if whole.dtype == object:  # a few long decimals can fit by chance, but no bound would tell their last digits apart
        is_narrow &= sizes.max() < MAX_SCALED_VALUE
    return weights.astype(np.int64 if is_narrow else object), step / Fraction(10) ** decimals


def in_steps(amounts: Floats) -> tuple[Integers, int] | None:
    """The amounts in steps of their last decimal, and the number of decimals; None where a double cannot tell."""
    largest = float(np.abs(amounts).max(initial=0.0))
    for decimals in range(HELD_DIGITS + 1):
        if largest * 10**decimals >= 10**HELD_DIGITS:
            return None
        scaled = np.rint(amounts * 10.0**decimals)
        if np.array_equal(scaled / 10.0**decimals, amounts):
            return scaled.astype(np.int64), decimals
    return None


def _in_finest_steps(amounts: Floats) -> tuple[Integers, int]:
    distinct, places = np.unique(amounts, return_inverse=True)
    written = [as_decimal(amount) for amount in distinct.tolist()]
    digits = [(-int(each.as_tuple().exponent), each.adjusted()) for each in written if each]
    decimals = min(max(last for last, _ in digits), WIDEST_DIGITS - max(first for _, first in digits))
    whole = [int(each.scaleb(decimals).to_integral_value(ROUND_UP)) for each in written]
    return np.array(whole, object)[places], decimals
