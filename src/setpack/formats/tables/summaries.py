"""Rows that sum up other rows. A word alone does not make one, since Total and Max may bid: the figures must agree."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from setpack.auction.wording import amount
from setpack.formats.messages import quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.arithmetic import is_close
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.cells.separators import listed_names
from setpack.formats.tables.cells.unsound import Unsaved
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.units import PARTS
from setpack.formats.tables.reading.items import parts_of
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.table import text_of
from setpack.support.arrays import Flags, Floats

_FILLER = re.compile(
    r"(?i)\b(?:grand|geral|general|sub|of|for|the|all|de|dos|das|bids?|offers?|prices?|value|amount|received|lances?)\b"
)
_SUM_FORMULA = re.compile(r"=(?:SUM|SUBTOTAL|AVERAGE)\(")
_MOST_SECTIONS, _MOST_RANKED, _MOST_DOUBTFUL, _MOST_LABELS = 12, 200, 500, 16


class Verdict(NamedTuple):
    """`span` is the number of rows that a sum is seen to cover."""

    is_summary: bool
    doubt: str | None = None
    span: int = 0


class Word(NamedTuple):
    """A cell with a word such as `total`. It `is_pure` if the rest of it is nothing, or a name in the table."""

    is_sum: bool
    is_pure: bool


class Summaries:
    """A row `is_bare` if it lacks the quantity that others have. It `is_sure` if it cannot be a bid."""

    def __init__(self, placed: Placed, context: Context) -> None:
        self._placed, self._context, self._prices = placed, context, placed.amounts
        self._is_wide, self._is_priced, self._found = context.layout.is_grid, placed.is_priced, dict[int, Verdict]()
        keys = ("bidder",) if self._is_wide and context.layout.items_in == "headings" else ("item", "items")
        self._names, self._marks, self._words = placed.of(*keys), placed.everywhere("mark"), self._worded_rows()
        is_bill = bool(placed.at("quantity") or (placed.at("units") and placed.at("rate")))
        self._is_bare = placed.lacks("quantity", "units") & is_bill
        self._is_nameless = placed.lacks(*keys, "mark") & bool(self._names or self._marks)
        if placed.at("bidder") > placed.at("item", "items") > []:  # the item may be that of the row above
            self._is_nameless &= placed.lacks("bidder")
        self._is_sure = self._is_nameless & placed.lacks("quantity")
        for row, (is_sum, is_pure) in self._words.items():
            is_plain = is_pure and (is_sum or self._is_after_bids(row)) and not self._is_real(row)
            self._is_sure[row] |= is_plain or self._is_bare[row]
        self._counts = self._is_priced & ~self._is_sure
        for ids in placed.of("id"):  # the rows of one bid repeat its price
            self._counts[1:] &= (np.diff(ids.codes) != 0) | (np.diff(self._prices[:, 0]) != 0) | ids.blanks()[1:]
        self._add_up()

    def _add_up(self) -> None:
        counted = np.where(self._counts[:, None], np.nan_to_num(self._prices), 0)
        self._sums = np.vstack([np.zeros(counted.shape[1]), np.cumsum(counted, axis=0)])
        self._n_before = np.append(0, np.cumsum(self._counts))
        is_last = self._is_sure | (self._is_bare & ~self._is_priced)
        if (bidders := self._placed.bidders) and not (self._is_wide or bidders.blanks().any()):
            is_last[:-1] |= np.diff(bidders.codes) != 0
        self._starts = np.append(0, np.flatnonzero(is_last) + 1)  # of the sections

    def verdicts(self) -> dict[int, Verdict]:
        for row in sorted({*self._words, *np.flatnonzero(self._is_sure | self._may_sum_up).tolist()}):
            if verdict := self._verdict(row):
                self._found[row] = verdict
                if verdict.is_summary and self._counts[row] and len(self._found) < _MOST_DOUBTFUL:
                    self._counts[row], self._is_sure[row] = False, True
                    self._add_up()
        return self._found

    def _verdict(self, row: int) -> Verdict | None:
        word, is_sure, is_bare = self._words.get(row), self._is_sure[row], self._is_bare[row]
        is_sum, is_pure = word or (False, False)
        if not self._is_priced[row]:
            cells = (column.cell(row) for column in self._placed.everywhere("price"))
            says_so = word or any(type(cell) is Unsaved and _SUM_FORMULA.match(cell) for cell in cells)
            return Verdict(True) if says_so and (is_sure or (is_pure and not self._is_real(row))) else None
        agrees, figures, span = self._best_figures(row, by_rank=False)
        n_stated = np.count_nonzero(~np.isnan(self._prices[row]))
        if word and agrees.sum() < n_stated:
            agrees, figures, span = self._best_figures(row, by_rank=True)
        holds, mostly = agrees.sum() == n_stated, bool(2 * agrees.sum() >= n_stated)
        if not is_sure and self._is_real(row):
            is_odd = holds and span > 1 and ((is_sum and is_pure) or self._always_sums_up(row))
            return Verdict(False, "is read as a bid, but its price sums up other rows") if is_odd else None
        is_likely = is_bare or is_pure or (self._is_wide and agrees.sum() > 1)
        if (is_sure and (word or mostly)) or (
            (holds or (mostly and is_bare)) and is_likely and span > (not (is_pure or is_bare))
        ):
            doubt = None if holds else self._finding(row, agrees, figures)
            return Verdict(True, doubt, span if mostly and (is_sum or not word) else 0)
        if holds and not is_sure and (word or (span > 2 and self._is_after_bids(row))):
            return Verdict(False, "is read as a bid, but its price sums up the rows above")
        return None

    def _best_figures(self, row: int, by_rank: bool) -> tuple[Flags, Floats, int]:
        """Which columns agree with the figures that suit most, those figures, and the number of rows behind them."""
        stated, best = self._prices[row], (np.zeros(self._prices.shape[1], np.bool_), self._sums[row], 0)
        for figures, count in self._figures(row, by_rank):
            agrees = is_close(stated, figures, count)
            if count and stated[agrees].any() and (agrees.sum(), count) > (best[0].sum(), best[2]):
                best = agrees, figures, count
        return best

    def _figures(self, row: int, by_rank: bool) -> Iterator[tuple[Floats, int]]:
        """All that the row could be meant to hold."""
        at, end, placed = int(np.searchsorted(self._starts, row)), len(self._prices), self._placed
        below = int(np.append(self._starts, end)[np.searchsorted(self._starts, row + 1, "right")])
        above = [(start, row) for start in (0, *self._starts[max(at - _MOST_SECTIONS, 0) : at].tolist())]
        is_small = len(self._words) <= _MOST_RANKED and len(self._found) <= _MOST_RANKED
        for start, stop in [*above, (row + 1, end), (row + 1, below)]:
            count, total = int(self._n_before[stop] - self._n_before[start]), self._sums[stop] - self._sums[start]
            yield total, count
            if count and by_rank and is_small:
                prices = np.ma.masked_invalid(self._prices[start:stop][self._counts[start:stop]])
                ranks = prices.mean(axis=0), prices.min(axis=0), prices.max(axis=0), np.ma.median(prices, axis=0)
                yield from ((np.ma.filled(each, 0), count) for each in (*ranks, prices.count(axis=0)))
        if not is_small:
            return
        if (bidders := placed.bidders) and not self._is_wide:  # one bidder's, wherever its rows are
            text = placed.body.row_text(row)
            own = self._counts & bidders.where(lambda cell: text_of(cell) and text_of(cell) in text)
            yield np.nansum(self._prices[own], axis=0), int(own.sum())
        for earlier, verdict in self._found.items() if self._is_bare[row] else ():
            since = [each for each in range(earlier + 1, row) if each not in self._found]
            yield self._prices[earlier], verdict.span  # carried to a summary
            yield self._prices[earlier] + np.nansum(self._prices[since], axis=0), verdict.span  # or with a tax
        if self._is_wide and placed.at("quantity"):  # worked out from the rates, whatever the amounts say
            rates = placed.figures("rate" if "rate" in self._context.layout.each else "price")
            worked_out = np.where(np.isnan(rates), self._prices, rates * placed.quantities[:, None])
            yield np.nansum(worked_out[:row][self._counts[:row]], axis=0), int(self._n_before[row])

    def _finding(self, row: int, agrees: Flags, figures: Floats) -> str:
        at = int((~agrees & ~np.isnan(self._prices[row])).argmax())
        who, stated = f" for {quote(self._placed.groups[at].name)}" if self._is_wide else "", self._prices[row, at]
        if not agrees.any():
            sums = (each for each, count in self._figures(row, by_rank=False) if count)
            figures = min(sums, key=lambda each: abs(each[at] - stated), default=figures)
        added = amount(round(figures[at], 6))
        return f"is left out as a total, but it gives {amount(stated)}{who} where the rows add up to {added}"

    @cached_property
    def _may_sum_up(self) -> Flags:
        """The rows whose prices are the sums of all rows above, or of those in their section."""
        rows, found = np.arange(len(self._prices)), np.zeros(len(self._prices), np.bool_)
        for starts in (0 * rows, self._starts[np.maximum(np.searchsorted(self._starts, rows) - 1, 0)]):
            is_sum = np.abs(self._sums[:-1] - self._sums[starts] - self._prices) <= 0.5
            found |= (is_sum & (self._prices != 0)).any(axis=1) & (self._n_before[:-1] - self._n_before[starts] > 1)
        found[np.flatnonzero(found)[:-_MOST_DOUBTFUL]] = False
        return found | (self._is_bare & self._is_priced & (self._is_bare.sum() < _MOST_DOUBTFUL))

    def _worded_rows(self) -> dict[int, Word]:
        grouped, found = {at for group in self._placed.groups for at in group.columns.values()}, dict[int, Word]()
        skipped = grouped - {min(grouped, default=0)}
        for column in [each for at, each in enumerate(self._placed.body.columns) if at not in skipped][:_MOST_LABELS]:
            for row in np.flatnonzero(hints.summary_words_in(column)).tolist():
                label = text_of(column.cell(row))[:200]
                rest = re.sub(r"(?i)^(?:for|of|de|do|da) ", "", hints.SUMMARY_WORD.sub("", label).strip(" :-–"))
                is_pure = not vocabulary.words_of(_FILLER.sub("", rest)) or rest in self._labels
                if row not in found or not found[row].is_pure:
                    found[row] = Word(bool(hints.SUM_WORD.search(label)), is_pure)
        return found

    @cached_property
    def _labels(self) -> set[str]:
        columns = self._placed.of("bidder", "item", "items", "package", "ignore", "attribute")
        return {text_of(cell) for column in columns for cell in column.cells[:100_000]}

    def _always_sums_up(self, row: int) -> bool:
        """Whether one name, and no bundle's, stands in several rows that each sum up those above."""
        if not self._names or self._is_wide or PARTS.search(text_of(cell := self._names[0].cell(row))):
            return False
        return (alike := self._names[0].holds(cell)).sum() > 1 and bool(self._may_sum_up[alike].all())

    def _is_after_bids(self, row: int) -> bool:
        later = np.flatnonzero((self._is_priced & ~self._is_nameless)[row + 1 :])[: len(self._words) + 1]
        return all(row + 1 + at in self._words for at in later.tolist())

    def _is_real(self, row: int) -> bool:
        """Whether the row's items are the auction's: listed, spelt out, a bundle of others, or named in other rows."""
        if self._is_nameless[row] or not (self._names or self._marks):
            return False
        if self._marks:  # a last row of totals counts the bids for each item
            marks = [mark_of(column.cell(row)) for column in self._marks]
            return None not in marks and not (all(marks) and row == len(self._prices) - 1)
        cell, listed = self._names[0].cell(row), self._context.listed
        if self._is_bare[row] and not self._is_wide and text_of(cell) not in (listed or ()):
            return not text_of(cell)
        if self._placed.at("quantity") and not self._is_bare[row] and not self._words.get(row, (0, 0))[1]:
            return True
        if self._is_wide:
            names = self._names[0].as_text().cells
            return text_of(cell) in (listed or ()) or bool(parts_of(text_of(cell), names, self._context))
        parts = set(PARTS.split(text_of(cell))) - {""}
        is_known = (part in listed if listed else self._plain_rows.get(part, set()) - {row} for part in parts)
        return all(is_known) or cell == "[]" or listed_names(cell) is not None

    @cached_property
    def _plain_rows(self) -> dict[str, set[int]]:
        """For each name of an item, two of the rows without a word such as `total` that hold it."""
        column, found = self._names[0], dict[str, set[int]]()
        rows = np.setdiff1d(np.arange(len(column.codes)), list(self._words))
        for ordered in (rows, rows[::-1]):
            for row in ordered[np.unique(column.codes[ordered], return_index=True)[1]][:200_000].tolist():
                for part in PARTS.split(text_of(column.cell(row))):
                    if len(known := found.setdefault(part, set())) < 2:
                        known.add(row)
        return found
