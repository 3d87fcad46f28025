"""A table's other columns. They are kept as attributes, and only one that could change the award is worth a doubt."""

import re
from functools import cached_property
from itertools import islice

import numpy as np

from setpack.formats.messages import quote, quote_all
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.arithmetic import products_in
from setpack.formats.tables.cells import rate_columns
from setpack.formats.tables.cells.amounts import are_serial_numbers, holds_amounts, rough_amounts
from setpack.formats.tables.cells.marks import are_marks
from setpack.formats.tables.guessing.state import UNKNOWN, Guess
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.reading.quotes import item_names
from setpack.formats.tables.table import filled_texts, is_named, text_of
from setpack.formats.tables.vocabulary import words_of

_MOST_STATES, _SAMPLE = 6, 2000
_ALTERNATIVES = words_of("option options alternative alternatives alt variant choice exclusive opcao alternativa")
_REMARKS = words_of("note notes comment comments remark remarks exceptions conditions observacoes bemerkung")
_LOTS, _OF_INDEX = words_of("lot lots lote package bundle"), words_of("no nr n row index s sl")
_REFUSAL = re.compile(r"(?i)(?:non|not|reject|withdr|disqual|invalid|late|void|fail|cancel|ineligib)")
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+")


def guess_others(guess: Guess, kept: Placed) -> None:
    body, context, remedies = kept.body, guess.context, dict[str, str]()
    unknown = [at for at in kept.at("ignore") if context.reasons[body.key(at)] == UNKNOWN]
    unknown += [] if guess.layout.has_groups else guess.free
    bids = (
        kept.take(np.nan_to_num(kept.amounts).any(axis=1) | kept.lacks("bidder"))
        if unknown and not guess.layout.is_grid
        else kept
    )
    for at, other in ((at, _Other(guess, bids, at)) for at in unknown):
        if why := other.why_idle():
            guess.give(at, "ignore", why)
        elif (
            other.is_baseline() and guess.at("baseline") is None and "baseline" not in guess.layout.not_bidders.values()
        ):
            guess.give(at, "baseline")
        else:
            guess.give(at, "attribute" if other.level in ("item", "bidder") and is_named(other.name) else "ignore")
            remedies |= {} if (remedy := other.risk()) is None else {body.key(at): remedy}
    advice = list(islice(dict.fromkeys(filter(None, remedies.values())), 3))
    if remedies and guess.layout.is_grid:
        context.unsure("; ".join([f"these columns of the grid are ignored: {quote_all(list(remedies))}", *advice]))
    elif remedies:
        price = quote(body.text(kept.at("price", "rate")[0]))
        advice[:0] = [] if kept.bidders else ["every bid is its own bidder unless --bidder-column names them"]
        ignored = f"prices come from {price}, and these columns are ignored: {quote_all(list(remedies))}"
        context.unsure("; ".join([ignored, *advice]))


class _Other:
    """A column with no role, among the rows that hold bids."""

    def __init__(self, guess: Guess, kept: Placed, at: int) -> None:
        self._kept, self._layout, self._context, self._at = kept, guess.layout, guess.context, at
        self.name, self._column = kept.body.text(at), kept.body.columns[at]
        names = kept.of("item", "items")
        self._items = None if not names else names[0] if len(names) == 1 else item_names(names, " ")
        self._texts, self._has_units = filled_texts(self._column.cells[:_SAMPLE]), bool(kept.at("quantity", "units"))

    def why_idle(self) -> str | None:
        name, column, kept = self.name, self._column, self._kept
        if words_of(name) == {"up", "to"} and holds_amounts(column):
            cause = f"{quote(name)} gives price bands, which only rates have: pass --divisible"
            raise unsettled(cause, kept.body.line)
        if column.blanks().all():
            return "it is empty"
        if self._context.options.price_column is not None and vocabulary.role_name(name, {}) == "price":
            return "--price-column names another"
        if words_of(name) <= _OF_INDEX or not is_named(name):
            numbers = rough_amounts(column)
            is_index = (self._at == 0 and not is_named(name) and (numbers % 1 == 0).all()) or are_serial_numbers(
                numbers
            )
            return "it numbers the rows" if is_index and column.is_unique else None
        if len(column.cells) < 2 or hints.is_adjustment(name) or hints.is_estimate(name) or self._layout.is_grid:
            return None
        prices, counts = kept.at("price", "rate"), kept.at("quantity", "units")
        for each in products_in(kept.body.columns) if holds_amounts(column) else ():
            is_price = each.amount in prices or (each.rate in prices and each.quantity in counts)
            if is_price and self._at in each[:3] and (each.n_rows > 1 or each.quantity in counts):
                return "it is a factor of the price, or follows from it"
        return None

    @cached_property
    def level(self) -> str:
        """What the column describes. That shows only where an item or a bidder has several rows."""
        if self._layout.is_grid:
            return "item" if self._layout.bidders_in == "headings" else "bidder"
        if len(self._column.cells) == 1 and len(self._column.codes) > 1:
            return "table"
        keys = {"item": self._items, "bidder": self._kept.bidders}.items()
        return next((name for name, key in keys if key and not key.is_unique and key.determines(self._column)), "bid")

    def _is_price_like(self) -> bool:
        figures = [np.abs(rough_amounts(each)) for each in (self._column, *self._kept.everywhere("rate", "price")[:4])]
        own, *usual = (np.median(values[~np.isnan(values)].tolist() or np.nan) for values in figures)
        return any(each / 3 <= own <= each * 3 for each in usual) and not are_serial_numbers(figures[0])

    def is_baseline(self) -> bool:
        """An estimate for each item, on the footing of a price for one unit."""
        layout, name = self._layout, self.name
        if not (self.level == "item" and hints.is_estimate(name) and holds_amounts(self._column) and self._items):
            return False
        is_per_unit = self._kept.everywhere("rate") or layout.price_per == "unit" or layout.divisible
        has_units = self._has_units or self._context.listed is not None
        has_lists = self._kept.at("items") and re.search("[,;|]", "".join(filled_texts(self._items.cells)))
        is_comparable = not has_units or (is_per_unit and not hints.is_amount_heading(name))
        return bool(is_comparable and not has_lists and self._is_price_like())

    def risk(self) -> str | None:
        """None if the column could not change the award; or else what would put it to use, which may be nothing."""
        kept, column, words, heading = self._kept, self._column, words_of(self.name), quote(self.name)
        is_figure = holds_amounts(column) or all(text.endswith("%") for text in self._texts)
        items = text_of(kept.headings.get("items", ""))
        if (
            (role := rate_columns.role_of(self.name))
            and is_figure
            and not (self._layout.divisible or kept.at("divisible"))
        ):
            is_met = role == "min_quantity" and self._has_units and not (rough_amounts(column) > kept.quantities).any()
            return (
                None
                if is_met
                else "if each price is a rate per unit, with a capacity, a minimum or bands, pass --divisible"
            )
        if words & _ALTERNATIVES and not kept.at("group"):
            remedy = f"pass --group-column {heading}, or --xor bidder if all of a bidder's bids are"
            return f"if a bidder's bids with the same {heading} are alternatives, {remedy}"
        if self.level == "item" and words & _LOTS and self._items and len(column.cells) < len(self._items.cells):
            return f"if each {heading} is awarded whole, give it the role 'package'"
        may_list = any(map(vocabulary.names_items, words)) and (len(words) > 1 or not is_figure)
        if may_list and (vocabulary.is_package(items) or (self.level == "bid" and not kept.at("quantity"))):
            ids = f" --id-column {quote(items)}" * (vocabulary.is_package(items) and not kept.at("id"))
            return f"if {heading} lists the items, pass --items-column {heading}{ids}"
        if hints.is_measure(self.name) and not hints.is_state(self.name) and kept.bidders:
            return self._tells_rows_apart()
        return self._risk_of_figures() if is_figure and not hints.is_state(self.name) else self._risk_of_words()

    def _risk_of_words(self) -> str | None:
        kept, column, name, texts, level = self._kept, self._column, self.name, self._texts, self.level
        is_remark = bool(words_of(name) & _REMARKS)
        if set(texts) <= {group.name for group in kept.groups} or (level == "table" and not is_remark):
            return "" if hints.is_state(name) and _REFUSAL.match(texts[0]) else None
        is_sparse = column.blanks().any() and any(" " in text for text in texts) and not hints.is_state(name)
        if is_remark or (is_sparse and level != "item"):
            row = int((~column.blanks()).argmax())
            place, remark = self._context.place(column.lines[row]), quote(text_of(column.cell(row)))
            return f"{place} says {remark} there; leave out any row that does not count, and state any discount"
        if (
            kept.groups
            and self._at > min(kept.groups[0].columns.values())
            and not np.isnan(rough_amounts(column)).all()
        ):
            return ""  # a bidder's column with more words than prices
        is_state = hints.is_state(name) or (level != "item" and any(map(_REFUSAL.match, texts[:_MOST_STATES])))
        is_varied = level == "bid" and kept.bidders and not (column.is_unique or all(map(_DATE.match, texts)))
        if len(column.cells) <= _MOST_STATES and (
            is_state or ((is_varied or are_marks(column)) and not hints.may_be_yardstick(name))
        ):
            return (
                f"--where {quote(name + '=VALUE')} keeps only the rows with one of {quote_all(column.as_text().cells)}"
            )
        return "" if kept.bidders is None and not self._layout.is_grid and level == "bid" else self._tells_rows_apart()

    def _risk_of_figures(self) -> str | None:
        name, heading, layout, level = self.name, quote(self.name), self._layout, self.level
        has_listed = any((count or 0) > 1 for count in (self._context.listed or {}).values())
        if has_listed and not (self._has_units or layout.is_grid):
            return f"if {heading} is the quantity, pass --quantity-column {heading}"
        if level == "table" and (self._kept.bidders or not hints.is_adjustment(name)):
            return None
        if not hints.is_measure(name) and (hints.is_adjustment(name) or "%" in "".join(self._texts)):
            return f"if {heading} changes what is paid, work it into the prices"
        if layout.is_grid:
            is_known = hints.may_be_yardstick(name) or hints.is_measure(name) or bool(hints.SUMMARY_WORD.search(name))
            is_known = is_known or vocabulary.role_name(name, {}) in ("items", "id") or len(layout.each) > 1
            return "" if not is_known and self._is_price_like() else None
        is_volume = "quantity" in hints.item_terms_in([name], False) and not self._has_units
        if level == "item":
            is_open = is_volume and not (hints.is_amount_heading(self._kept.headings["price"]) or layout.price_per)
            return f"if each price is for one of {heading}, pass --price-per unit" if is_open else None
        are_codes = level == "bidder" and len(set(map(len, self._texts))) == 1 and min(map(len, self._texts)) > 4
        if (are_codes and all(map(str.isdigit, self._texts))) or (
            hints.is_yardstick(name) and not is_volume and self._kept.bidders
        ):
            return None
        is_price = self._is_price_like() or hints.mentions(name, "price")
        return f"if {heading} is the price, pass --price-column {heading}" if is_price else ""

    def _tells_rows_apart(self) -> str | None:
        """As a round or a size does, where a bidder has several rows for one item."""
        kept = self._kept
        if not (self._items and kept.bidders) or kept.at("id", "package", *rate_columns.BAND_ROLES):
            return None
        return None if self._layout.number_repeats or self._items.paired(kept.bidders).determines(self._column) else ""
