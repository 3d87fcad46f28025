"""Which of a table's rows are rates, and which of those are the bands of one bid."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.formats.rates.bands import Bands
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Column
from setpack.support.arrays import Flags, Floats, Longs

# For each of `divisible` (1 or 0), `capacity`, `min_quantity`, `from` and `up_to` that a table has, each row's figure.
Figures = Mapping[str, Floats]
_FIGURES = ("from", "up_to", "capacity", "min_quantity")


def are_rates(n_items: Longs, figures: Figures, context: Context) -> Flags:
    """`n_items` is the size of each row's bid."""
    stated = figures.get("divisible", np.full(len(n_items), np.nan))
    return (n_items == 1) & np.where(np.isnan(stated), context.options.divisible, stated == 1)


def has_bands(figures: Figures) -> bool:
    return any(role in figures and not np.isnan(figures[role]).all() for role in ("from", "up_to", "min_quantity"))


def check_rows(is_rate: Flags, bundles: Bundles, figures: Figures, lines: Longs) -> None:
    """A figure that a bid has no use for would be dropped, and with it a limit that its bidder set."""
    sizes = np.diff(bundles.starts)
    for role, values in figures.items():
        is_stated = values >= 0 if role in ("capacity", "up_to") else values > 0
        if (row := first(is_stated & ~is_rate)) is not None:
            remedy = "pass --divisible, or say yes under 'divisible'; a whole bid gives its units as in A:2"
            cause = "a bundle wins whole" if sizes[row] != 1 else "this bid wins whole"
            remedy = "clear the cell, or give each item a bid of its own" if sizes[row] != 1 else remedy
            raise InputError(f"{cause}, so {role!r} has no meaning for it: {remedy}", line=int(lines[row]))
    if bundles.units is not None and (at := first(bundles.units[bundles.starts[:-1][is_rate]] != 1)) is not None:
        raise InputError(
            "a rate is for one unit, and this bid names several: give them under 'capacity' if its price is for each, "
            "or say no under 'divisible' if it is for all",
            line=int(lines[is_rate][at]),
        )


def offers_of_rows(
    is_rate: Flags, items: Longs, labels: Mapping[str, Column], figures: Figures, lines: Longs, context: Context
) -> Longs:
    """Bids are numbered as they first appear. A bidder's bands for one item, in one XOR group, are one bid.

    `items` has -1 for a bundle. Ids keep a bidder's offers apart only if they repeat, since they may just as well
    number the rows.
    """
    rows, named = np.arange(len(lines)), {role: column for role, column in labels.items() if any(column.cells)}
    has_own_ids = "id" in named and len(named["id"].cells) == len(rows)
    roles = ["bidder"] if has_own_ids and "bidder" in named else ["bidder", "id"]
    owners = [named[role].codes for role in roles if role in named]
    groups = np.where(named["group"].blanks(), -1, named["group"].codes) if "group" in named else np.full(len(rows), -1)
    alike = _first_alike(items, *owners)
    openers = _first_alike(alike, groups, np.where(is_rate, -1, rows))

    states = {role: ~np.isnan(figures.get(role, np.full(len(rows), np.nan))) for role in (*_FIGURES, "divisible")}
    is_set_apart = has_own_ids | (groups >= 0)
    # Rates that differ in nothing but their minimum are bands, each by its first unit.
    may_open_band = ~(is_set_apart | states["capacity"]) | bool(context.options.breaks)
    is_band = np.isin(openers, openers[states["from"] | states["up_to"] | (states["min_quantity"] & may_open_band)])
    is_second = openers != rows

    def refuse(wrong: Flags, cause: str) -> None:
        if (row := first(wrong)) is not None:
            raise InputError(cause, line=int(lines[row]))

    refuse(is_second & is_band & (not owners), "nothing says whose band this is: name the bidders with --bidder-column")
    for blank, is_stated, heading in (
        (is_rate & (groups < 0), groups >= 0, "XOR group"),
        (~is_rate & ~states["divisible"], states["divisible"], "'divisible'"),
    ):
        cause = f"another band of this bid gives its {heading}, and this row does not; give it on each"
        refuse(blank & np.isin(alike, alike[is_band & is_rate & is_stated]) & bool(owners), cause)
    is_repeat = is_second & ~is_band & ("bidder" in named) & (~is_set_apart | bool(context.options.breaks))
    if (row := first(is_repeat)) is not None:
        found = f"{quote(named['bidder'].cell(row))} has another rate for this item on line {lines[openers[row]]}"
        remedy = "if they are price bands, give each one's last unit under 'up_to'"
        refuse(is_repeat & bool(context.options.breaks), f"{found}, and no bands: {remedy}")
        context.unsure(f"in {context.place(lines[row])}, {found}, and both may win; {remedy}")
    return np.unique(np.where(is_band, openers, rows), return_inverse=True)[1]


def _first_alike(*columns: NDArray[Any]) -> Longs:
    """For each row, the first that has the same in all these columns of numbers from -1."""
    firsts = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        _, positions, keys = np.unique(firsts << 32 | (column + 1), return_index=True, return_inverse=True)
        firsts = positions[keys]
    return firsts


def bands_of(bids: Longs, lines: Longs, decimals: Longs, prices: Floats, figures: Figures) -> Bands:
    """`Min qty` heads either a bid's minimum or each band's first unit.

    It is the latter if some bid has two, or leaves it out for a band below it, or if no band has an end.
    """
    firsts, lasts, capacities, minimums = (figures.get(role, np.full(len(bids), np.nan)) for role in _FIGURES)
    lowest = np.full(len(bids), np.nan)
    np.fmin.at(lowest, bids, minimums)
    differs = (minimums > lowest[bids]) | (np.isnan(minimums) & (lasts <= lowest[bids]))
    has_no_ends = np.isnan(lasts).all() and len(bids) > bids.max() + 1
    if np.isnan(firsts).all() and (differs.any() or has_no_ends):
        firsts, minimums = minimums, firsts
    return Bands(bids, lines, decimals, prices, firsts, lasts, capacities, minimums)
