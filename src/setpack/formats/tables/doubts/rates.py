"""Rates that can be read, but are unlikely to have been meant."""

from collections.abc import Sequence

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.formats.numbers import spell
from setpack.formats.rates.bands import Bands
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Cell, text_of
from setpack.support.arrays import Flags, Floats, Longs, row_of_each

_OF_A_WHOLE = vocabulary.words_of("total lump sum extended")


def doubt_rates(
    bands: Bands, items: Longs, quantities: Floats, names: Sequence[str], heading: Cell, context: Context
) -> None:
    """`items` are the bands', `quantities` are NaN where none is given, and `heading` is that of the prices."""
    notes, is_unknown = context.notes, np.isnan(quantities[items])
    if context.options.price_per in ("bid", "row"):
        remedy = "say no under 'divisible' where a price is for the whole quantity"
        raise InputError(f"--price-per {context.options.price_per} contradicts a rate, which is for one unit; {remedy}")
    notes.use("the prices of divisible bids", "rates per unit")
    counts_several = np.fmax.reduce([bands.firsts, bands.lasts, bands.capacities, bands.minimums]) > 1
    if (row := first(is_unknown & (counts_several | is_unknown.all()))) is not None:
        cause = (
            f"a rate wins a part of its item's quantity, and nothing gives that of {quote(names[items[row]])}: "
            "pass --items with a column 'quantity'"
        )
        if context.listed is None and counts_several.any():
            raise InputError(cause, line=int(bands.lines[row]))
        if context.listed is None or counts_several[row]:
            notes.doubt(f"{cause}, or it is 1")
    if vocabulary.words_of(heading) & _OF_A_WHOLE and not vocabulary.is_rate(heading) and (quantities > 1).any():
        name = quote(text_of(heading))
        context.unsure(f"{name} is read as a rate for one unit; if it is for more, divide it by them")
    is_free = (bands.prices <= 0) & (np.bincount(bands.bids)[bands.bids] > 1)
    if context.options.buy and is_free.any():
        places = notes.places(bands.lines[is_free].tolist())
        notes.doubt(f"a band at 0 or less ({places}) is read as an offer to supply for nothing; delete it if it is not")


def doubt_single_units(bundles: Bundles, is_rate: Flags, quantities: Floats, lines: Longs, context: Context) -> None:
    """Beside rates, a bundle that names no units is likely to be meant for all of its items."""
    bids = row_of_each(bundles.starts)
    is_single = np.ones(len(bids)) if bundles.units is None else bundles.units == 1
    is_bare = np.bincount(bids, is_single, len(is_rate)) == np.diff(bundles.starts)
    if (entry := first((is_bare & ~is_rate)[bids] & (quantities[bundles.items] > 1))) is not None:
        name, quantity = bundles.names[bundles.items[entry]], quantities[bundles.items[entry]]
        context.notes.doubt(
            f"the bid in {context.place(lines[bids[entry]])} is read as one for a single unit of {quote(name)}; "
            f"if it is for more, write them as in {quote(f'{name}:{spell(quantity)}')}"
        )
