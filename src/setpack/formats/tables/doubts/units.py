"""Whether a price is for a unit, a row or a bid, where the layout does not say; and what is bid for."""

import re

import numpy as np

from setpack.formats.messages import first, quote, quote_all
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.cells.rate_columns import figures_in
from setpack.formats.tables.context import Context
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.reading.quotes import Quotes
from setpack.formats.tables.table import Column, text_of
from setpack.support.arrays import Flags, Floats, Longs, row_of_each

PRICE_PER = "pass --price-per unit to multiply each price by its units, or --price-per bid if it is for all of them"
PARTS = re.compile(r"\s*[,;|\n]\s*")


def check_price_per(
    quotes: Quotes, bundles: Bundles, prices: Floats, bids: Longs, is_rate: Flags, per: str | None, context: Context
) -> None:
    if is_rate.all() or context.are_literal:
        return
    heading, sizes, layout = quotes.headings.get("price", ""), np.diff(bundles.starts), context.layout
    name, is_long = quote(text_of(heading)), len(bids) > bids.max() + 1
    units = np.ones(len(bundles.items)) if bundles.units is None else bundles.units
    wanted = np.array([(context.listed or {}).get(item) or np.nan for item in bundles.names])[bundles.items]
    has_several, is_short = (units != 1).any(), (units < wanted) & ~is_rate[row_of_each(bundles.starts)]
    are_lines = context.options.buy and sizes.max() == 1 and not is_long
    if per is None and vocabulary.is_per_unit(heading) and (has_several or is_long or sizes.max() > 1):
        raise unsettled(f"{name} may not be the price of a whole bid: {PRICE_PER}")
    if per is None and layout.is_grid and has_several and not hints.is_amount_heading(heading):
        raise unsettled(f"the items have quantities, and nothing says what a price is for: {PRICE_PER}")
    if (
        per is None
        and is_long
        and np.bincount(bids[~np.isnan(prices)]).max(initial=0) > 1
        and hints.is_row_price(heading)
    ):
        context.unsure(
            f"{name} counts once for all the rows of a bid: pass --price-per row to add up the rows of a bid, "
            "or --price-per bid if each repeats its price"
        )
    elif per is None and are_lines and has_several and not is_short.any() and not hints.is_amount_heading(heading):
        context.unsure(f"{name} is read as the price of an item's whole quantity: {PRICE_PER}")
    elif (
        is_short.any()
        and not has_several
        and (layout.is_grid or (are_lines and (per == "unit" or vocabulary.is_rate(heading))))
    ):
        context.unsure(f"each price is read as a bid for one unit; for an item's whole quantity, {PRICE_PER}")
    elif are_lines and per == "unit" and (entry := first(is_short)) is not None:
        example = f"{units[entry]:g} of {quote(bundles.names[bundles.items[entry]])}"
        context.unsure(
            f"each bid wins all of its units or none, such as {example}; if a part may win, pass --divisible"
        )


def doubt_offered(quotes: Quotes, is_rate: Flags, context: Context) -> Floats:
    """The units beside a rate, which are the most that it can win."""
    offered = np.where(is_rate, figures_in(quotes.columns["units"], "quantity", context), np.nan)
    if (offered > 1).any():
        context.notes.use("the quantities beside rates", "the most units that each can win")
        heading = quotes.headings.get("price", "")
        if context.options.price_per is None and "rate" not in quotes.columns and not vocabulary.is_rate(heading):
            context.unsure(
                f"{quote(text_of(heading))} is read as a rate for one unit; pass --price-per unit if it is, "
                "or say no under 'divisible' where it is for the whole quantity"
            )
    return offered


def doubt_lost_items(before: Column, after: Column, context: Context) -> None:
    """A tender must buy every item, so one that loses its last bid may not just vanish."""
    if len(before.cells) == len(after.cells) or not context.options.buy or context.listed is not None:
        return
    named, left = ({part for cell in each.cells for part in PARTS.split(text_of(cell))} for each in (before, after))
    if lost := sorted(named - left - {""}):
        context.unsure(
            f"only rows that are left out name {quote_all(lost)}, which is therefore not bought; "
            "--items says what is wanted"
        )
