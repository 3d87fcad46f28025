"""The bound that any prices for the rows give. It owes nothing to a solver's tolerances."""

import math
from dataclasses import dataclass

import numpy as np

from setpack.support.arrays import Floats, Ints

# Far above what a sum of doubles can be off by, as a share of its terms' sizes.
_SUMMATION_ERROR = 1e-12


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Columns from 0 to their `ceilings`, for the most `gains`, with each row's sum from `least` to `most`.

    Entry `k` puts `units[k]` of column `columns[k]` into row `rows[k]`. A side with no limit is infinite.
    """

    gains: Floats
    ceilings: Floats
    least: Floats
    most: Floats
    columns: Ints
    rows: Ints
    units: Floats

    def bound(self, prices: Floats) -> float:
        """Columns earn no more than the rows' limits at these prices, plus what each gains beyond its units' price.

        The result keeps the whole part of the exact sum, which is all that a bound on whole numbers needs.
        """
        limits = np.where(prices > 0, self.most, self.least)
        prices, limits = (np.where(np.isfinite(limits) & np.isfinite(prices), each, 0) for each in (prices, limits))
        charges = prices[self.rows] * self.units
        surplus = self.gains - np.bincount(self.columns, charges, len(self.gains))
        errors = _SUMMATION_ERROR * np.bincount(self.columns, np.abs(charges), len(self.gains))
        total = float(prices @ limits + np.maximum(surplus, 0) @ self.ceilings)
        doubtful = (errors + _SUMMATION_ERROR * np.abs(self.gains)) * (surplus > -errors)
        error = float(_SUMMATION_ERROR * np.abs(prices) @ np.abs(limits) + doubtful @ self.ceilings)
        return max(round(total, 6), math.floor(total + error))
