"""What every shape of table comes down to: a few columns with one entry for each bid."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from setpack.auction.instance import Instance
from setpack.auction.rates import Rates
from setpack.errors import InputError
from setpack.formats.limits import check_counts
from setpack.formats.messages import first_repeat, quote
from setpack.formats.rates.bands import opening_prices, rates_of
from setpack.formats.rates.steps import bid_steps, decimals_of, listed_quantities, to_steps
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.cells.groups import group_numbers
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.asides import doubt_asides
from setpack.formats.tables.doubts.bidders import doubt_bidders
from setpack.formats.tables.doubts.groups import doubt_groups
from setpack.formats.tables.doubts.lookalikes import doubt_lookalikes
from setpack.formats.tables.doubts.odd_items import doubt_odd_items
from setpack.formats.tables.doubts.prices import check_units, doubt_prices
from setpack.formats.tables.doubts.rates import doubt_rates, doubt_single_units
from setpack.formats.tables.reading.offers import Figures, are_rates, bands_of, check_rows, offers_of_rows
from setpack.formats.tables.table import Cell, Column, as_labels
from setpack.support.arrays import Flags, Floats, row_of_each


@dataclass(frozen=True)
class Draft:
    """`labels` has the column of each role that the table fills: `id`, `bidder`, `group`. `lines` are the bids'.

    `terms` has those of `ITEM_TERMS` that the table gives, for each item, with NaN for none.
    `figures` are the columns of rates. A rate has an entry for each of its bands, until `to_instance` joins them.
    """

    prices: Floats
    bundles: Bundles
    labels: dict[str, Column]
    lines: NDArray[np.int64]
    terms: Mapping[str, Floats] = field(default_factory=dict)
    headings: Mapping[str, Cell] = field(default_factory=dict)
    figures: Figures = field(default_factory=dict)
    attributes: Mapping[str, Any] = field(default_factory=dict)

    def to_instance(self, context: Context) -> Instance:
        check_counts(len(self.prices), len(self.bundles.names))
        listed = listed_quantities(self.bundles.names, context.listed)
        quantities = np.where(np.isnan(listed), self.terms.get("quantity", np.nan), listed)
        is_rate = are_rates(np.diff(self.bundles.starts), self.figures, context)
        check_rows(is_rate, self.bundles, self.figures, self.lines)
        if is_rate.any():
            doubt_single_units(self.bundles, is_rate, quantities, self.lines, context)
        bids, rates = self._with_rates(is_rate, quantities, context) if is_rate.any() else (self, None)
        return bids._instance(rates, quantities, context)

    def _with_rates(self, is_rate: Flags, quantities: Floats, context: Context) -> tuple["Draft", Rates]:
        """The draft with one entry for each bid, and the bids' rates."""
        labels = {role: column.as_text() for role, column in self.labels.items()}
        items = np.append(self.bundles.items, 0)[self.bundles.starts[:-1]].astype(np.int64)
        is_single = np.diff(self.bundles.starts) == 1
        bids = offers_of_rows(is_rate, np.where(is_single, items, -1), labels, self.figures, self.lines, context)
        bands = bands_of(bids, self.lines, decimals_of(quantities)[items], self.prices, self.figures).take(is_rate)
        doubt_rates(bands, items[is_rate], quantities, self.bundles.names, self.headings.get("price", ""), context)
        rows = np.unique(bids, return_index=True)[1]
        rates = rates_of(bands, len(rows), context.options.breaks, context.notes, are_typed=True)
        labels = {role: column.take(rows) for role, column in labels.items()}
        prices, bundles = opening_prices(rates, self.prices[rows]), self.bundles.take(rows)
        return replace(self, prices=prices, bundles=bundles, labels=labels, lines=self.lines[rows]), rates

    def _in_steps(self, rates: Rates | None, quantities: Floats) -> dict[str, Any]:
        """`--items` is put on later, and counts here only for the steps that it sets."""
        bundles, decimals = self.bundles, decimals_of(quantities)

        def refusal(bid: int, cause: str) -> InputError:
            return InputError(f"the bid {cause}", line=int(self.lines[bid]))

        return {
            "bid_units": bid_steps(bundles.starts, bundles.units, decimals[bundles.items], rates, refusal),
            "quantity_decimals": decimals,
            "quantities": to_steps(np.nan_to_num(quantities, nan=1), decimals)
            if "quantity" in self.terms or decimals.any()
            else None,
        }

    def _instance(self, rates: Rates | None, quantities: Floats, context: Context) -> Instance:
        columns = {role: column.as_text() for role, column in self.labels.items()}
        ids, bidders = columns.get("id"), columns.get("bidder")
        if ids and len(ids.cells) < len(ids.codes) and "" not in ids.cells:
            bid = first_repeat(ids.codes) or 0
            cause = f"bid id {quote(ids.cell(bid))} is used twice, first on line {ids.line_of(ids.codes[bid])}"
            raise InputError(cause, line=int(ids.lines[bid]))
        if self.bundles.units is not None:
            self._refuse_repeated_item()
        instance = Instance(
            self.prices,
            self.bundles.starts,
            self.bundles.items,
            len(self.bundles.names),
            _names(ids, "bid id"),
            as_labels(self.bundles.names),
            _names(bidders, "bidder"),
            group_numbers(columns["group"], bidders) if "group" in columns else None,
            self._term("reserve", np.inf if context.options.buy else 0),
            sense=context.options.sense or "sell",
            fallbacks=self._term("fallback", np.inf),
            baselines=self._term("baseline", np.inf),
            rates=rates,
            **self.attributes,
            **self._in_steps(rates, quantities),
        )
        if len(instance.bid_items) < len(self.bundles.items):
            self._refuse_repeated_item()
        self._look_for_doubts(instance, columns.get("group"), context)
        return instance

    def _term(self, term: str, absent: float) -> Any:
        values = self.terms.get(term)
        return None if values is None or np.isnan(values).all() else np.where(np.isnan(values), absent, values)

    def _refuse_repeated_item(self) -> None:
        bids = row_of_each(self.bundles.starts).astype(np.int64)
        keys = bids << 32 | self.bundles.items
        if not np.diff(np.sort(keys)).all():
            member = first_repeat(keys) or 0
            name = quote(self.bundles.names[self.bundles.items[member]])
            cause = f"the bid asks for item {name} twice; a multi-unit bid names it once, with its units, as in A:2"
            raise InputError(cause, line=int(self.lines[bids[member]]))

    def _look_for_doubts(self, instance: Instance, groups: Column | None, context: Context) -> None:
        check_units(instance, self.lines, context)
        doubt_lookalikes(instance, context.notes, context.listed is not None, are_typed=not context.are_literal)
        if context.are_literal:
            return
        context.bid_lines = self.lines
        if instance.n_bids == 0:
            context.notes.doubt("the table has headings but no bids")
        doubt_prices(instance, self.lines, self.headings, context)
        doubt_bidders(instance, context)
        if context.listed is None and np.isnan(self.terms.get("quantity", np.nan)).any():
            are_routes = vocabulary.names_routes(self.headings.get("items", ""))
            doubt_odd_items(instance, self.bundles.literal, context, are_routes)
        if groups is not None:
            doubt_groups(instance, groups, self.headings.get("group", ""), context)
        doubt_asides(instance, context)


def _names(column: Column | None, what: str) -> NDArray[Any] | None:
    if column is None or not any(column.cells):
        return None
    if "" in column.cells:
        raise InputError(f"the {what} is missing", line=column.line_of(column.cells.index("")))
    return as_labels(column.cells)[column.codes]
