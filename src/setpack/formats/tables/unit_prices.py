"""Prices that are for one unit or one row, and not for the whole bid."""

from itertools import pairwise
from typing import Any

import numpy as np

from setpack.auction.prices import as_decimal, decimal_sum
from setpack.errors import InputError
from setpack.formats.messages import quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Cell, text_of
from setpack.support.arrays import Floats, Longs, row_of_each, starts_of

PRICE_PER = "pass --price-per unit to multiply each price by its units, or --price-per bid if it is for all of them"
_PRICE_PER_ROW = "pass --price-per row to add up the rows of a bid, or --price-per bid if each repeats its price"


def is_per_unit(heading: Cell, has_several: bool, line: int, context: Context) -> bool:
    """It makes no difference unless some bid `has_several` units."""
    if context.options.price_per is None and has_several and vocabulary.is_per_unit(heading):
        raise InputError(f"{quote(text_of(heading))} may not be the price of a whole bid: {PRICE_PER}", line=line)
    return has_several and context.options.price_per == "unit"


def is_per_row(heading: Cell, prices: Floats, bids: Longs, context: Context) -> bool:
    """Rows that happen to have equal prices would otherwise pass for one bid that repeats its price."""
    is_repeated = np.bincount(bids[~np.isnan(prices)]).max(initial=0) > 1
    if context.options.price_per is None and is_repeated and hints.is_row_price(heading):
        context.notes.doubt(f"{quote(text_of(heading))} counts once for all the rows of a bid: {_PRICE_PER_ROW}")
    return bool(is_repeated) and context.options.price_per == "row"


def totals_of(prices: Floats, bundles: Bundles | None, bids: Longs) -> Floats:
    """For each row, the price of its whole bid. A row without a price leaves its bid without one.

    A price counts for each unit of its row in `bundles`, or else once.
    """
    units = np.ones(len(prices), np.int64)
    if bundles is not None:
        units = np.bincount(row_of_each(bundles.starts), bundles.units, len(prices))
    order, starts = np.argsort(bids, kind="stable"), starts_of(np.bincount(bids)).tolist()
    by_bid = prices[order].tolist()
    counts: list[Any] = [as_decimal(count) if count % 1 else int(count) for count in units[order].tolist()]
    totals = [decimal_sum(by_bid[start:end], counts[start:end]) for start, end in pairwise(starts)]
    return np.array(totals, np.float64)[bids]
