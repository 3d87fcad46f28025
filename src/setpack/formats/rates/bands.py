"""From rows of rates to each bid's offer: its bands in order, checked against each other, and in steps."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Self, cast

import numpy as np

from setpack.auction.fields import MAX_UNITS
from setpack.auction.rates import Breaks, Offer, Rates
from setpack.auction.wording import counted
from setpack.errors import InputError
from setpack.formats.messages import first
from setpack.formats.notes import Notes
from setpack.formats.numbers import spell
from setpack.formats.rates.steps import to_steps, to_units
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Flags, Floats, Longs, starts_of

BREAKS = (
    "pass --breaks all-units if the band reached prices every unit, or --breaks incremental if each band prices its own"
)


@dataclass(frozen=True)
class Bands:
    """A row for each band, in any order. Figures are in real units, with NaN where none is stated.

    `decimals` are those of the bid's item. A capacity and a minimum are the whole bid's, on any of its rows.
    """

    bids: Longs
    lines: Longs
    decimals: Longs
    prices: Floats
    firsts: Floats
    lasts: Floats
    capacities: Floats
    minimums: Floats

    def take(self, rows: Longs | Flags) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def follows(self) -> Flags:
        """Whether the row before is of the same bid."""
        return np.diff(self.bids, prepend=-1) == 0

    def refuse(self, rows: Flags, cause: Callable[[int], str]) -> None:
        if (row := first(rows)) is not None:
            raise InputError(cause(row), line=int(self.lines[row]))

    def span(self, row: int) -> str:
        low = "" if np.isnan(self.firsts[row]) else f"from {spell(self.firsts[row])} "
        return low + (f"up to {spell(self.lasts[row])}" if self.lasts[row] < np.inf else "with no end")


def rates_of(bands: Bands, n_bids: int, breaks: str | None, notes: Notes, are_typed: bool) -> Rates:
    """The bids that have no row win whole. Where the figures `are_typed`, an offer that could never win is a slip."""
    bands = replace(bands, lasts=np.fmin(bands.lasts, np.inf))
    bands = bands.take(np.lexsort((bands.lasts, np.nan_to_num(bands.firsts), bands.bids)))
    is_last = ~np.roll(bands.follows, -1)
    bands.refuse(bands.follows & (breaks is None), lambda _: f"the bid has several price bands: {BREAKS}")
    _check_joints(bands, breaks, notes)
    if n_banded := int((bands.follows & is_last).sum()):
        notes.use(f"the price bands of {counted(n_banded, 'bid')}", f"{breaks} breaks")
    capacities, minimums = _capacities_and_minimums(bands, is_last, notes, are_typed)

    # A band without an end runs up to the next one.
    next_firsts = np.ceil(to_steps(np.roll(bands.firsts, -1), bands.decimals))
    ends = to_steps(bands.lasts, bands.decimals)
    ends = np.where(np.isinf(ends) & ~is_last, next_firsts - 1, ends)
    # Under all-units a count lies in one band or the other. Incremental bands would have to share the step.
    bands.refuse(
        (np.floor(ends) < ends) & ~is_last & (breaks == "incremental"),
        lambda row: f"the band {bands.span(row)} ends inside a step: {_steps(bands, row)}",
    )
    ends = np.where(ends > MAX_UNITS, np.inf, np.floor(ends))
    is_reached = ends > np.where(bands.follows, np.roll(ends, 1), 0)
    is_reached |= is_last & (ends == 0)

    pairs = list(zip(_counts(ends[is_reached]), bands.prices[is_reached].tolist(), strict=True))
    starts = starts_of(np.bincount(bands.bids[is_reached], minlength=n_bids)).tolist()
    offers: list[Offer | None] = [None] * n_bids
    for bid, most, least in zip(bands.bids[is_last].tolist(), _counts(capacities), _counts(minimums), strict=True):
        offers[bid] = Offer(pairs[starts[bid] : starts[bid + 1]], most, least)
    return Rates.of(offers, cast("Breaks | None", breaks))


def opening_prices(rates: Rates, prices: Floats) -> Floats:
    """The bids' prices, in which a rate's is that of its first band."""
    return np.where(np.diff(rates.band_starts) > 0, np.append(rates.prices, 0)[rates.band_starts[:-1]], prices)


def _counts(steps: Floats) -> list[int]:
    return [UNLIMITED if count > MAX_UNITS else int(count) for count in steps.tolist()]


def _steps(bands: Bands, row: int) -> str:
    step = spell(10.0 ** -bands.decimals[row])
    return f"the item is awarded in steps of {step}, the last decimal of its quantity; a smaller unit gives finer ones"


def _check_joints(bands: Bands, breaks: str | None, notes: Notes) -> None:
    """A bid's bands begin one after the last (1-99, 100-499), or all where the last ends (0-100, 100-500)."""
    follows, firsts, lasts = bands.follows, bands.firsts, bands.lasts
    is_banded = follows | np.roll(follows, -1)
    bands.refuse((firsts > lasts) | (is_banded & (lasts == 0)), lambda row: f"the band {bands.span(row)} holds no unit")

    def of_bid(rows: Flags) -> Flags:
        return np.isin(bands.bids, bands.bids[rows])

    def beside(fault: str) -> Callable[[int], str]:
        return lambda row: (
            f"the band {bands.span(row)} {fault} the band {bands.span(row - 1)} on line {bands.lines[row - 1]}"
        )

    ends = np.where(follows, np.roll(lasts, 1), np.nan)
    has_firsts, touches = of_bid(~np.isnan(firsts)), firsts == ends
    is_counted = of_bid((~follows & (firsts == 1)) | (firsts > ends))
    is_repeat = np.where(has_firsts, np.nan_to_num(firsts) == np.roll(np.nan_to_num(firsts), 1), lasts == ends)
    overlaps = (follows & is_repeat) | ((firsts < ends) & (ends < np.inf)) | (touches & is_counted)
    bands.refuse(overlaps, beside("overlaps"))
    skips = np.ceil(to_steps(firsts, bands.decimals)) > np.floor(to_steps(ends, bands.decimals)) + 1
    bands.refuse(skips & ((firsts % 1 > 0) | (firsts != ends + 1)), beside("leaves a hole after"))
    if (row := first(touches)) is not None:
        notes.use("the bands", "a unit at which one ends and the next begins belongs to the first")
        if breaks == "all-units":  # where that one unit prices all the others
            notes.doubt(
                f"exactly {spell(firsts[row])} units get the rate of the band that ends there, and not that of "
                f"{notes.places([bands.lines[row]])}; write the bands so that each unit is in one"
            )
    if breaks == "all-units" and (row := first(skips)) is not None:
        end = to_units(to_steps(firsts, bands.decimals) - 1, bands.decimals)[row]
        notes.doubt(
            f"the item in {notes.places([bands.lines[row]])} is awarded in parts of a unit, and those between "
            f"{spell(ends[row])} and {spell(firsts[row])} get the rate of the band {bands.span(row)}; if they should "
            f"not, end the band before it at {spell(end)}"
        )


def _capacities_and_minimums(bands: Bands, is_last: Flags, notes: Notes, are_typed: bool) -> tuple[Floats, Floats]:
    """For each bid, in steps, rounded so that an award keeps to them."""
    openers, closers = np.flatnonzero(~bands.follows), bands.take(is_last)
    of_row = np.cumsum(~bands.follows) - 1

    def agreed(values: Floats, what: str) -> Floats:
        lowest = np.fmin.reduceat(values, openers)
        bands.refuse(
            values > lowest[of_row],
            lambda row: (
                f"the {what} is {spell(values[row])}, and {spell(lowest[of_row[row]])} on another band of this bid; "
                f"a bid has one {what} for all its bands"
            ),
        )
        return lowest

    most = np.fmin(agreed(bands.capacities, "capacity"), closers.lasts)
    starts_late = bands.firsts[openers] * (bands.firsts[openers] != 1)
    least = np.nan_to_num(np.fmax(agreed(bands.minimums, "min_quantity"), starts_late))
    if (starts_late > 0).any():
        notes.use(notes.places(bands.lines[openers][starts_late > 0].tolist()), "the first band begins at a minimum")
    highs, lows = to_steps(most, closers.decimals), to_steps(least, closers.decimals)
    closers.refuse(lows > MAX_UNITS, lambda bid: f"the minimum of {spell(least[bid])} is over {MAX_UNITS:,} steps")
    if are_typed:
        closers.refuse(
            (least > most) & (most > 0),
            lambda bid: f"the minimum of {spell(least[bid])} is more than the {spell(most[bid])} that the bid offers",
        )
    for steps, units, rounded in ((highs, most, np.floor(highs)), (lows, least, np.ceil(lows))):
        if (bid := first(steps != rounded)) is not None:
            place, read = notes.places([closers.lines[bid]]), to_units(rounded, closers.decimals)[bid]
            notes.doubt(f"{spell(units[bid])} units in {place} count as {spell(read)}: {_steps(closers, bid)}")
    return np.floor(highs), np.ceil(lows)
