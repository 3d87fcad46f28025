"""What each row's price is: a cell, a rate for its units, or a formula."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from setpack.auction.prices import as_decimal, decimal_sum
from setpack.auction.wording import amount
from setpack.errors import InputError, unknown_name
from setpack.formats.messages import first, quote
from setpack.formats.tables.arithmetic import multiplies_out
from setpack.formats.tables.cells.amounts import no_bids, rough_amounts, stated_amounts
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.context import Context
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.reading.formula import Formula
from setpack.formats.tables.reading.quotes import Quotes
from setpack.formats.tables.table import Column, text_of
from setpack.support.arrays import Flags, Floats, Longs, row_of_each, starts_of

_MOST_SLIPS = 5


def price_columns(quotes: Quotes, context: Context) -> list[Column]:
    """Those without which a row has no price."""
    names = Formula(context.layout.price).names if context.layout.price else ["price", "rate"]
    for name in names if context.layout.price else ():
        if name not in quotes.columns:
            raise InputError(f"the layout's price: {unknown_name('role', name, quotes.columns)}. Put a heading in [ ]")
    main = [name for name in names if name in ("price", "rate") and name in quotes.columns]
    if not (main or context.layout.price):
        raise unsettled("no column has the role 'price' or 'rate'")
    return [quotes.columns[name] for name in main or names[:1]]


def declined(quotes: Quotes, context: Context) -> Flags:
    """The rows that hold no bid. Beside an empty rate, an amount of 0 is only what its formula gave."""
    columns, spellings = price_columns(quotes, context), [text_of(each) for each in context.layout.no_bid]
    if context.are_literal:
        return np.zeros(len(columns[0].codes), np.bool_)
    says, blank = [no_bids(column, spellings) for column in columns], [column.blanks() for column in columns]
    if len(columns) > 1:
        blank[columns[0] is not quotes.columns["price"]] |= rough_amounts(quotes.columns["price"]) == 0
    is_empty = np.logical_and.reduce([one | other for one, other in zip(says, blank, strict=True)])
    is_said = np.logical_or.reduce(says)
    if "bidder" in quotes.columns and is_empty.any():
        is_said |= no_bids(quotes.columns["bidder"])
    return is_empty & (is_said | context.layout.is_grid | (len(columns) > 1) | ("" in spellings))


def figures_of(column: Column, what: str, context: Context) -> Floats:
    """NaN where a cell is empty or says no bid. `12%` is 0.12."""
    if not context.are_literal and (says := no_bids(column)).any():
        column = column.cleared(says)
    if what != "figure" or not (is_percent := column.where(lambda cell: str(cell).rstrip().endswith("%"))).any():
        return stated_amounts(column, what, context)
    bare = replace(
        column, cells=[cell.rstrip().removesuffix("%") if isinstance(cell, str) else cell for cell in column.cells]
    )
    values = stated_amounts(bare, what, context)
    values[is_percent] = [float(as_decimal(value) / 100) for value in values[is_percent].tolist()]
    return values


def prices_of(quotes: Quotes, units: Floats, are_rates: Flags, context: Context) -> tuple[Floats, str | None]:
    """Each row's price, and what that is for, as in `--price-per`. That of a divisible bid is for a unit."""
    columns, per = quotes.columns, context.options.price_per
    if context.layout.price:
        formula = Formula(context.layout.price)

        def operand(name: str) -> Floats:
            figures = units if name in ("quantity", "units") else figures_of(columns[name], "figure", context)
            is_percent = columns[name].where(lambda cell: str(cell).endswith("%"))
            is_large = (
                ~is_percent
                & (figures >= 1)
                & ("%" in name or is_percent.any())
                & ("100" not in str(context.layout.price))
            )
            if (row := first(is_large)) is not None:
                place = context.place(columns[name].lines[row])
                context.notes.doubt(f"{name} is {amount(figures[row])} in {place}, which counts as {figures[row]:.0%}")
            return np.nan_to_num(figures)

        is_total = "rate" not in formula.names or not {"quantity", "units"}.isdisjoint(formula.names)
        is_blank = np.logical_and.reduce([column.blanks() for column in price_columns(quotes, context)])
        values = formula.values(operand, price_columns(quotes, context)[0].lines)
        return np.where(is_blank, np.nan, values), per or ("row" if is_total else "unit")
    if "rate" not in columns or (
        "price" in columns and not (columns.keys() & {"quantity", "units"} or are_rates.any())
    ):
        return figures_of(columns["price"], "price", context), per
    if "price" not in columns:
        return figures_of(columns["rate"], "price", context), "unit"
    # Beside an amount, words such as `Lump sum` are no rate.
    has_words = columns["rate"].where(lambda cell: type(cell) is str and not any(map(str.isdigit, cell)))
    rates = figures_of(columns["rate"].cleared(has_words & (rough_amounts(columns["price"]) > 0)), "price", context)
    amounts = figures_of(columns["price"], "price", context)
    is_sound = multiplies_out(units, rates, amounts) | np.isnan(rates)
    totals = np.where(is_sound, amounts, np.nan)
    for row in np.flatnonzero(~is_sound).tolist():
        totals[row] = as_decimal(rates[row]) * as_decimal(units[row])
    for row in np.flatnonzero(~is_sound & ~np.isnan(amounts))[:_MOST_SLIPS].tolist():
        who = f" for {quote(text_of(columns['bidder'].cell(row)))}" if "bidder" in columns else ""
        product = f"{amount(units[row])} × {amount(rates[row])} is {amount(totals[row])}, not {amount(amounts[row])}"
        context.unsure(f"in {context.place(columns['price'].lines[row])}{who}, {product}; the rate counts")
    if (at := first(are_rates & np.isnan(rates) & (units != 1))) is not None:
        raise InputError("a bid that can win in part needs its rate", line=int(columns["rate"].lines[at]))
    return np.where(are_rates & ~np.isnan(rates), rates, totals), "row"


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
