"""Between the units that people write and the steps that an instance counts: those of a quantity's last decimal."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from setpack.auction.fields import MAX_DECIMALS, MAX_UNITS
from setpack.auction.instance import Instance
from setpack.auction.prices import as_decimal
from setpack.auction.rates import Rates
from setpack.errors import InputError
from setpack.formats.messages import first
from setpack.formats.numbers import outside, spell
from setpack.support.arrays import Flags, Floats, Longs, row_of_each


def decimals_of(quantities: Floats) -> Longs:
    """Trailing zeros do not count, since spreadsheets and pandas add and drop them."""
    decimals = np.zeros(len(quantities), np.int64)
    for at in np.flatnonzero(quantities % 1 > 0).tolist():
        decimals[at] = max(0, -int(as_decimal(quantities[at]).normalize().as_tuple().exponent))
    return decimals


def to_steps(units: Floats, decimals: Longs) -> Floats:
    """Whole wherever the decimal number is, though 0.07 times 100 is not in doubles."""
    steps = units * 10.0**decimals
    return np.where(np.isclose(steps, np.rint(steps), rtol=1e-14, atol=0), np.rint(steps), steps)


def to_units(steps: Any, decimals: Longs) -> Floats:
    return steps / 10.0**decimals


def are_countable(quantities: Floats) -> Flags:
    decimals = decimals_of(quantities)
    steps = to_steps(quantities, np.minimum(decimals, MAX_DECIMALS))
    return (decimals <= MAX_DECIMALS) & (steps >= 0) & (steps <= MAX_UNITS)


def listed_quantities(names: Iterable[str], listed: Mapping[str, float | None] | None) -> Floats:
    """NaN where `--items` gives none."""
    return np.array([listed.get(name) if listed else None for name in names], np.float64)


def bid_steps(
    starts: Longs, units: Any, decimals: Longs, rates: Rates | None, refusal: Callable[[int, str], InputError]
) -> Longs | None:
    """`bid_units`, from each entry's real units and decimals. A bid that wins whole cannot be rounded."""
    if units is None and not decimals.any():
        return None
    units = np.ones(len(decimals)) if units is None else units
    steps = to_steps(units, decimals)
    if rates is not None:
        steps[starts[:-1][np.diff(rates.band_starts) > 0]] = 1
    if (entry := first(outside(steps, 1, MAX_UNITS))) is not None:
        step, most = spell(10.0 ** -decimals[entry]), spell(MAX_UNITS / 10.0 ** decimals[entry])
        cause = f"names {spell(units[entry])} units of an item whose quantity counts in steps of {step}, up to {most}"
        raise refusal(int(row_of_each(starts)[entry]), cause)
    return steps.astype(np.int64)


def real_units(instance: Instance) -> Floats:
    """For each entry of `bid_items`, the units that the bid's price is for."""
    units = instance.entry_units / (10.0**instance.item_decimals)[instance.bid_items]
    units[instance.bid_starts[:-1][instance.divisible]] = 1
    return units
