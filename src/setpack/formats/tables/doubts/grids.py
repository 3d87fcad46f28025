"""Whether a grid is one. A row for each bid with several figures, such as net and gross, looks just the same."""

from itertools import combinations

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import quote, quote_all
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.amounts import is_amount
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Column, pattern_of
from setpack.support.arrays import Floats

_MOST_PAIRED = 8


def check_grid(prices: Floats, names: list[str], others: dict[str, Column], line: int, context: Context) -> None:
    """`prices` has a column for each of `names`. `others` are the unused columns, by their headings."""
    if len(names) < 2:
        return
    bidders = next((name for name, column in others.items() if name and _may_hold_bidders(column)), None)
    pairs = combinations(range(min(len(names), _MOST_PAIRED)), 2)
    multiples = [(names[one], names[other]) for one, other in pairs if _are_in_proportion(*prices.T[[one, other]])]
    signs = [f"{quote(other)} is a fixed multiple of {quote(one)}" for one, other in multiples[:1]]
    signs += [f"{quote_all(names)} are named like figures of one bid"] * _are_named_alike(names)
    if len(signs) + (bidders is not None) < 2:
        return
    flags = f"--bidder-column {quote(bidders)} --price-column" if bidders else "--price-column"
    remedy = f"if each row is one bid, pass {flags} and the price's heading; if each cell is, pass --shape grid"
    if bidders and len(signs) > 1:
        raise InputError(f"this may be a grid of prices, but {signs[0]}: {remedy}", line=line)
    context.notes.doubt(f"this is read as a grid of prices, but {signs[0]}: {remedy}")


def _may_hold_bidders(column: Column) -> bool:
    """Names in every row, and not codes that are all built alike."""
    are_names = not column.blanks().any() and not any(map(is_amount, column.cells))
    return are_names and len({pattern_of(str(cell)) for cell in column.cells}) > 1


def _are_named_alike(names: list[str]) -> bool:
    """All begin with one word that is no word for a bidder, or most hold a word for a price."""
    openers = {name.partition(" ")[0] for name in names}
    n_prices = sum(any(vocabulary.role_name(word, {}) == "price" for word in name.split()[:9]) for name in names)
    return (len(openers) == 1 and vocabulary.role_name(openers.pop(), {}) != "bidder") or 2 * n_prices > len(names)


def _are_in_proportion(one: Floats, other: Floats) -> bool:
    if len(one) < 2 or not (one * other > 0).all() or np.ptp(one) == 0:
        return False
    return bool(np.ptp(other / one) < 1e-4 * np.mean(other / one) and (one != other).any())
