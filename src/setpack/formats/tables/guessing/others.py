"""A table's other columns. They are kept as attributes, and only one that could change the award is worth a doubt."""

import re
from itertools import islice

import numpy as np

from setpack.formats.messages import quote, quote_all
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.arithmetic import products_in
from setpack.formats.tables.cells import rate_columns
from setpack.formats.tables.cells.amounts import are_serial_numbers, holds_amounts, rough_amounts
from setpack.formats.tables.cells.marks import are_marks
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.reading.quotes import item_names
from setpack.formats.tables.table import Column, is_named, text_of

_MOST_STATES, _SAMPLE = 6, 2000
_ALTERNATIVES = vocabulary.words_of(
    "option options alternative alternatives alt variant choice exclusive opcao alternativa"
)
_REMARKS = vocabulary.words_of("note notes comment comments remark remarks exceptions conditions observacoes bemerkung")
_REFUSAL = re.compile(r"(?i)\b(?:non|not|reject|withdr|disqual|invalid|late|void|fail|cancel|ineligib)")
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+")
_UNKNOWN = "its role is not known"


def guess_others(guess: Guess, kept: Placed) -> None:
    body, context, remedies = kept.body, guess.context, dict[str, str]()
    open_columns = [at for at in kept.at("ignore") if context.reasons[body.key(at)] == _UNKNOWN]
    if not (open_columns := open_columns + [at for at in guess.free if not guess.layout.has_groups]):
        return
    judge = _Judge(guess, kept)
    for at in open_columns:
        if why := judge.why_idle(at):
            guess.give(at, "ignore", why)
            continue
        level = judge.level(at)
        is_baseline = level == "item" and hints.is_estimate(body.headings[at]) and judge.is_rate_like(at)
        if is_baseline and guess.at("baseline") is None and "baseline" not in guess.layout.not_bidders.values():
            guess.give(at, "baseline")
            continue
        guess.give(at, "attribute" if level in ("item", "bidder") and is_named(body.headings[at]) else "ignore")
        if (remedy := judge.risk(at, level)) is not None:
            remedies[body.key(at)] = remedy
    if remedies and guess.layout.is_grid:
        context.unsure(
            "; ".join(
                [
                    f"these columns of the grid are ignored: {quote_all(list(remedies))}",
                    *filter(None, remedies.values()),
                ][:3]
            )
        )
    elif remedies:
        advice = [] if judge.bidders else ["every bid is its own bidder unless --bidder-column names them"]
        advice += islice(dict.fromkeys(filter(None, remedies.values())), 3)
        price = quote(text_of(body.headings[kept.at("price", "rate")[0]]))
        context.unsure(
            "; ".join(
                [f"prices come from {price}, and these columns are ignored: {quote_all(list(remedies))}", *advice]
            )
        )


class _Judge:
    def __init__(self, guess: Guess, kept: Placed) -> None:
        self._guess, self._kept, self._body = guess, kept, kept.body
        names = kept.of("item", "items")
        self.items = None if not names else names[0] if len(names) == 1 else item_names(names, " ")
        self.bidders = next(iter(kept.of("bidder")), kept.body.tables)
        self._prices = [
            np.nanmedian(np.append(np.abs(rough_amounts(each)), 0)[: len(each.codes) or 1])
            for each in kept.everywhere("rate", "price")[:4]
            if holds_amounts(each) or not np.isnan(rough_amounts(each)).all()
        ]
        priced = {*kept.at("price", "rate"), *(at for group in kept.groups for at in group.columns.values())}
        self._factors = {
            at
            for each in products_in(self._body.columns)
            if each.n_rows > 1
            and (each.amount in priced or (each.rate in priced and each.quantity in kept.at("quantity", "units")))
            for at in each[:3]
        }

    def why_idle(self, at: int) -> str | None:
        heading, column, options = self._body.headings[at], self._body.columns[at], self._guess.context.options
        if vocabulary.words_of(heading) == {"up", "to"} and holds_amounts(column):
            raise unsettled(
                f"{quote(text_of(heading))} gives price bands, which only rates have: pass --divisible", self._body.line
            )
        if column.blanks().all():
            return "it is empty"
        if options.price_column is not None and vocabulary.role_name(heading, {}) == "price":
            return "--price-column names another"
        if (
            at in self._factors
            and not hints.is_adjustment(heading)
            and len(column.cells) > 1
            and not hints.is_estimate(heading)
        ):
            return "it is a factor of the price, or follows from it"
        if not vocabulary.words_of(heading) - {"no", "nr", "n", "row", "index", "s", "sl"} or not is_named(heading):
            numbers = rough_amounts(column)
            is_index = at == 0 and not is_named(heading) and column.is_unique and (numbers % 1 == 0).all()
            return "it numbers the rows" if is_index or (are_serial_numbers(numbers) and column.is_unique) else None
        return None

    def level(self, at: int) -> str:
        """What the column describes. That shows only where an item or a bidder has several rows."""
        column, layout = self._body.columns[at], self._guess.layout
        if layout.is_grid:
            return "item" if layout.bidders_in == "headings" else "bidder"
        if len(column.cells) == 1 and len(column.codes) > 1:
            return "table"
        keys = {"item": self.items, "bidder": self.bidders}
        return next((name for name, key in keys.items() if key and not key.is_unique and key.determines(column)), "bid")

    def is_price_like(self, at: int) -> bool:
        figures = np.abs(rough_amounts(self._body.columns[at]))
        return any(
            usual / 3 <= np.nanmedian(figures) <= usual * 3 for usual in self._prices if not np.isnan(figures).all()
        )

    def is_rate_like(self, at: int) -> bool:
        """Whether it is on the footing of a price for one unit."""
        heading, layout = self._body.headings[at], self._guess.layout
        is_per_unit = (
            "rate" in [*layout.each, *layout.columns.values()] or layout.price_per == "unit" or layout.divisible
        )
        has_units = bool(self._kept.at("quantity", "units")) or self._guess.context.listed is not None
        return (
            holds_amounts(self._body.columns[at])
            and (not has_units or (is_per_unit and not hints.is_amount_heading(heading)))
            and bool(self._prices)
            and self.is_price_like(at)
            and not (
                self.items
                and any(";" in text_of(cell) or "," in text_of(cell) for cell in self.items.cells[:_SAMPLE])
                and self._kept.at("items")
            )
        )

    def risk(self, at: int, level: str) -> str | None:
        """None if the column could not change the award; or else what would put it to use, which may be nothing."""
        kept, layout, context = self._kept, self._guess.layout, self._guess.context
        name, column = text_of(self._body.headings[at]), self._body.columns[at]
        words, heading = vocabulary.words_of(name), quote(name)
        texts = [text for cell in column.cells[:_SAMPLE] if (text := text_of(cell))]
        is_figure = holds_amounts(column) or all(text.endswith("%") for text in texts)
        if rate_columns.role_of(name) and holds_amounts(column) and not layout.divisible and not kept.at("divisible"):
            return "if each price is a rate per unit, with a capacity, a minimum or bands, pass --divisible"
        if words & _ALTERNATIVES and not kept.at("group"):
            return f"if a bidder's bids with the same {heading} are alternatives, pass --group-column {heading}, or --xor bidder if all of a bidder's bids are"
        if (
            level == "item"
            and words & vocabulary.words_of("lot lots lote package bundle")
            and self.items
            and len(column.cells) < len(self.items.cells)
        ):
            return f"if each {heading} is awarded whole, give it the role 'package'"
        if level == "bid" and any(map(vocabulary.names_items, words)) and (len(words) > 1 or not is_figure):
            items = text_of(kept.headings.get("items", ""))
            return f"if {heading} lists the items, pass --items-column {heading}" + f" --id-column {quote(items)}" * (
                vocabulary.is_package(items) and not kept.at("id")
            )
        if is_figure and not hints.is_state(name):
            return self._risk_of_figures(at, level)
        if level == "table" and not words & _REMARKS:
            return "" if hints.is_state(name) and _REFUSAL.search(texts[0]) else None
        is_sparse = column.blanks().any() and any(" " in text for text in texts) and not hints.is_state(name)
        if (words & _REMARKS or (is_sparse and level != "item")) and not set(texts) <= {
            group.name for group in kept.groups
        }:
            row = int((~column.blanks()).argmax())
            return f"{context.place(column.lines[row])} says {quote(text_of(column.cell(row)))} there; delete any row that does not count"
        if (
            layout.is_grid
            and any(map(str.isdigit, map(str, texts)))
            and at > min(kept.groups[0].columns.values() if kept.groups else [at])
        ):
            return ""  # a bidder's column with more words than prices
        is_state = (
            hints.is_state(name)
            or (are_marks(column) and not hints.may_be_yardstick(name))
            or any(map(_REFUSAL.match, texts[:_MOST_STATES] if level != "item" else []))
        )
        is_state &= not set(texts) <= {group.name for group in kept.groups}
        is_state |= (
            level == "bid"
            and not (column.is_unique or hints.may_be_yardstick(name) or all(map(_DATE.match, texts)))
            and self.bidders is not None
        )
        if is_state and len(column.cells) <= _MOST_STATES:
            return (
                f"--where {quote(name + '=VALUE')} keeps only the rows with one of {quote_all(column.as_text().cells)}"
            )
        return (
            ""
            if self._tells_rows_apart(column) or (self.bidders is None and not layout.is_grid and level == "bid")
            else None
        )

    def _risk_of_figures(self, at: int, level: str) -> str | None:
        kept, context, name = self._kept, self._guess.context, text_of(self._body.headings[at])
        heading, column = quote(name), self._body.columns[at]
        if (
            not kept.at("quantity", "units")
            and not self._guess.layout.is_grid
            and any((count or 0) > 1 for count in (context.listed or {}).values())
        ):
            return f"if {heading} is the quantity, pass --quantity-column {heading}"
        if hints.is_measure(name) or (level == "table" and not hints.is_adjustment(name)):
            return "" if self._tells_rows_apart(column) else None
        if hints.is_adjustment(name) or any(str(cell).endswith("%") for cell in column.cells[:_SAMPLE]):
            return f"if {heading} changes what is paid, work it into the price"
        if level == "item" and not self._guess.layout.is_grid:
            is_volume = "quantity" in hints.item_terms_in([name], False) and not kept.at("quantity", "units")
            is_open = (
                is_volume
                and not hints.is_amount_heading(kept.headings.get("price", ""))
                and not self._guess.layout.price_per
            )
            return f"if each price is for one of {heading}, pass --price-per unit" if is_open else None
        if self._guess.layout.is_grid:
            is_idle = (
                hints.may_be_yardstick(name)
                or hints.is_estimate(name)
                or hints.SUMMARY_WORD.search(name)
                or vocabulary.role_name(name, {}) in ("items", "id")
            )
            return (
                "" if self.is_price_like(at) and not is_idle and not are_serial_numbers(rough_amounts(column)) else None
            )
        is_price = self.is_price_like(at) or any(
            vocabulary.is_sure_price(word, {}) for word in vocabulary.words_of(name)
        )
        if hints.is_yardstick(name) and not vocabulary.words_of(name) & {"quantity", "qty", "volume", "capacity"}:
            return None
        return (
            f"if {heading} is the price, pass --price-column {heading}"
            if is_price and not are_serial_numbers(rough_amounts(column))
            else ""
        )

    def _tells_rows_apart(self, column: Column) -> bool:
        """As a round or a size does, where a bidder has several rows for one item."""
        if (
            self.items is None
            or self.bidders is None
            or self._kept.at("id", "package", "up_to", "from", "min_quantity")
            or self._guess.layout.number_repeats
        ):
            return False
        pairs = self.items.paired(self.bidders)
        return not pairs.determines(column)
