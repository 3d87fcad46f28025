"""Exact arithmetic on prices."""

import math
from collections.abc import Iterable
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np

from setpack.support.arrays import Floats, Longs

# Below this, sums of weights are exact in a double as well as in an int64.
MAX_TOTAL_WEIGHT = 2**53
ROUNDED_WEIGHT_BITS = 40
_SUMMATION_ERROR = 1e-12


def decimal_sum(prices: Iterable[float]) -> float:
    """Add prices as they are written, so that 98.75 + 99 + 98.9 is 296.65."""
    with localcontext(prec=60):
        return float(sum(Decimal(repr(float(price))) for price in prices))


def safe_bound(computed: float) -> float:
    """A floating-point sum as a bound that holds, without the noise in its last digits.

    The optimum is a whole number, so a bound holds as long as it keeps the whole part of the exact sum.
    """
    return max(round(computed, 6), math.floor(computed * (1 + _SUMMATION_ERROR)))


def to_weights(prices: Floats) -> tuple[Longs, Fraction, bool]:
    """Whole-number weights for non-negative prices, the price of one unit of weight, and whether that is exact.

    Prices with too many digits are rounded up, so that a bound on weights still bounds prices.
    """
    largest = float(prices.max(initial=0.0))
    if largest == 0:
        return np.zeros(len(prices), np.int64), Fraction(1), True
    for decimals in range(16):
        if largest * 10**decimals >= MAX_TOTAL_WEIGHT / 4:
            break
        scaled = np.rint(prices * 10.0**decimals)
        if np.array_equal(scaled / 10.0**decimals, prices):
            step = int(np.gcd.reduce(scaled.astype(np.int64)))
            if scaled.sum() / step < MAX_TOTAL_WEIGHT / 2:
                return scaled.astype(np.int64) // step, Fraction(step, 10**decimals), True
            break
    spread = float((prices / largest).sum())
    bits = min(ROUNDED_WEIGHT_BITS, 52 - math.ceil(math.log2(spread)))
    exponent = math.frexp(largest)[1] - bits
    weights = np.maximum(np.ceil(np.ldexp(prices, -exponent)), prices > 0)
    return weights.astype(np.int64), Fraction(2) ** exponent, False
