"""Prices that are for one unit, and not for the whole bid."""

from itertools import pairwise

import numpy as np

from setpack.auction.prices import decimal_sum
from setpack.errors import InputError
from setpack.formats.messages import quote
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Cell, text_of
from setpack.support.arrays import Floats, Longs, row_of_each, starts_of

PRICE_PER = "pass --price-per unit to multiply each price by its units, or --price-per bid if it is for all of them"


def is_per_unit(heading: Cell, has_several: bool, line: int, context: Context) -> bool:
    """It makes no difference unless some bid `has_several` units."""
    if context.options.price_per is None and has_several and vocabulary.is_per_unit(heading):
        raise InputError(f"{quote(text_of(heading))} may not be the price of a whole bid: {PRICE_PER}", line=line)
    return has_several and context.options.price_per == "unit"


def totals_of(prices: Floats, bundles: Bundles, bids: Longs) -> Floats:
    """For each row, the price of its whole bid. A row without a price leaves its bid without one."""
    units = np.bincount(row_of_each(bundles.starts), bundles.units, len(prices)).astype(np.int64)
    order, starts = np.argsort(bids, kind="stable"), starts_of(np.bincount(bids)).tolist()
    by_bid, counts = prices[order].tolist(), units[order].tolist()
    totals = [decimal_sum(by_bid[start:end], counts[start:end]) for start, end in pairwise(starts)]
    return np.array(totals, np.float64)[bids]
