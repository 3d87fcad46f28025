"""Bids that are rates per unit, with their price bands. Units are counted in steps of their item's last decimal."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, Self, get_args

import numpy as np

from setpack.auction import fields
from setpack.auction.prices import as_fraction
from setpack.errors import InputError, unknown_name
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Floats, Longs, row_of_each, starts_of

Breaks = Literal["all-units", "incremental"]


class Offer(NamedTuple):
    """One bidder's rates for one item: for each band, its last step and its price for a whole unit."""

    bands: Sequence[tuple[int, float]]
    capacity: int = UNLIMITED
    min_units: int = 0


@dataclass(frozen=True, eq=False)
class Rates:
    """The price bands of every bid. A bid with no band wins whole.

    Args:
        band_starts: Bid `j` has the bands `band_starts[j]:band_starts[j + 1]`, in rising order.
        up_to: Each band's last step. The last band ends the offer, unless it has 2**62 here.
        prices: Each band's price for a whole unit.
        min_units: For each bid, the fewest steps that it wins if it wins any.
        breaks: "all-units" if the band reached prices every unit, and "incremental" if each band prices its own.
    """

    band_starts: Longs
    up_to: Longs
    prices: Floats
    min_units: Longs
    breaks: Breaks | None = None

    def __post_init__(self) -> None:
        starts, up_to, least = (np.array(each, np.int64) for each in (self.band_starts, self.up_to, self.min_units))
        prices, sizes = fields.amounts(self.prices, "price of band"), np.diff(starts)
        if self.breaks not in (None, *get_args(Breaks)):
            raise unknown_name("kind of breaks", str(self.breaks), get_args(Breaks))
        if len(sizes) != len(least) or starts[0] or (sizes < 0).any() or not starts[-1] == len(up_to) == len(prices):
            raise InputError("band_starts must rise from 0 to the number of bands, with one step for each bid")
        if (up_to < 0).any() or (least < 0).any() or (least > fields.MAX_UNITS).any():
            raise InputError(f"a rate's capacity, bands and minimum must be from 0 to {fields.MAX_UNITS:,}")
        bids = row_of_each(starts)
        for bid in bids[1:][(np.diff(bids) == 0) & ((np.diff(up_to) <= 0) | (up_to[:-1] == 0))]:
            raise InputError(f"each price band of bid {bid + 1} must end after the one before it")
        if (has_breaks := (sizes > 1).any()) and self.breaks is None:
            raise InputError("there are price bands; say with --breaks whether they are all-units or incremental")
        arrays = {"band_starts": starts, "up_to": np.minimum(up_to, UNLIMITED), "prices": prices}
        for field, array in (arrays | {"min_units": least * ((least > 1) & (sizes > 0))}).items():
            array.flags.writeable = False
            object.__setattr__(self, field, array)
        object.__setattr__(self, "breaks", self.breaks if has_breaks else None)

    @classmethod
    def of(cls, offers: Sequence[Offer | None], breaks: Breaks | None = None) -> Self:
        """From each bid's offer, or None for a bid that wins whole."""
        sizes, up_to, prices = np.zeros(len(offers), np.int64), [], []
        for bid, offer in enumerate(offers):
            for last, price in offer.bands if offer else ():
                sizes[bid] += 1
                up_to.append(min(last, offer.capacity))  # type: ignore[union-attr]
                prices.append(price)
                if last >= offer.capacity and offer.capacity < UNLIMITED:  # type: ignore[union-attr]
                    break
        least = [offer.min_units if offer else 0 for offer in offers]
        return cls(starts_of(sizes), np.array(up_to, np.int64), np.array(prices, float), np.array(least), breaks)

    def offer(self, bid: int) -> Offer | None:
        bands = slice(self.band_starts[bid], self.band_starts[bid + 1])
        pairs = list(zip(self.up_to[bands].tolist(), self.prices[bands].tolist(), strict=True))
        return Offer(pairs, min_units=int(self.min_units[bid])) if pairs else None

    @property
    def first_steps(self) -> Longs:
        """Each band's first step."""
        firsts = np.roll(self.up_to, 1) + 1
        firsts[self.band_starts[:-1][np.diff(self.band_starts) > 0]] = 1
        return firsts

    def band_reached(self, bid: int, steps: int) -> int:
        """Its position among all bands."""
        start, end = self.band_starts[bid : bid + 2]
        return int(start + np.searchsorted(self.up_to[start : end - 1], steps))

    def cost(self, bid: int, steps: int) -> Fraction:
        """What these steps come to, if a step were a whole unit."""
        reached, total, before = self.band_reached(bid, steps), Fraction(), 0
        for band in range(self.band_starts[bid], reached) if self.breaks == "incremental" else ():
            total += as_fraction(self.prices[band]) * (int(self.up_to[band]) - before)
            before = int(self.up_to[band])
        return total + as_fraction(self.prices[reached]) * (steps - before)
