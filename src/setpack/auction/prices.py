"""Exact arithmetic on prices."""

import math
from collections.abc import Iterable
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import repeat

import numpy as np

from setpack.model.packing import MAX_TOTAL_WEIGHT
from setpack.support.arrays import Floats, Longs

ROUNDED_WEIGHT_BITS = 40


def decimal_sum(prices: Iterable[float], counts: Iterable[int] | None = None) -> float:
    """Add prices as they are written, each once or `counts` times, so that 98.75 + 99 + 98.9 is 296.65."""
    with localcontext(prec=60):
        pairs = zip(prices, repeat(1) if counts is None else counts, strict=False)
        return float(sum(Decimal(repr(float(price))) * count for price, count in pairs))


def as_fraction(amount: float) -> Fraction:
    """The amount as it is written: 0.1 is a tenth."""
    return Fraction(repr(float(amount)))


def to_weights(prices: Floats) -> tuple[Longs, Fraction, bool]:
    """Whole-number weights for non-negative prices, the price of one unit of weight, and whether that is exact.

    Prices with too many digits are rounded up, so that a bound on weights still bounds prices.
    """
    return to_signed_weights(prices, 1.0, ROUNDED_WEIGHT_BITS)


def to_signed_weights(amounts: Floats, counts: Floats | float, bits: int = 50) -> tuple[Longs, Fraction, bool]:
    """Likewise for amounts of either sign, each of which may count `counts` times in a sum.

    A rounded weight has as many `bits` as sums allow, since the optimum may be far smaller than the largest amount.
    """
    largest = float(np.abs(amounts).max(initial=0.0))
    if largest == 0:
        return np.zeros(len(amounts), np.int64), Fraction(1), True
    for decimals in range(16):
        if largest * 10**decimals >= MAX_TOTAL_WEIGHT / 4:
            break
        scaled = np.rint(amounts * 10.0**decimals)
        if np.array_equal(scaled / 10.0**decimals, amounts):
            step = int(np.gcd.reduce(scaled.astype(np.int64)))
            if (np.abs(scaled) * counts).sum() / step < MAX_TOTAL_WEIGHT / 2:
                return scaled.astype(np.int64) // step, Fraction(step, 10**decimals), True
            break
    spread = float((np.abs(amounts) / largest * counts).sum())
    exponent = math.frexp(largest)[1] - min(bits, 52 - math.ceil(math.log2(spread)))
    weights = np.ceil(np.ldexp(amounts, -exponent))
    weights[(amounts > 0) & (weights == 0)] = 1  # too small for a double at this scale
    return weights.astype(np.int64), Fraction(2) ** exponent, False
