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
from setpack.formats.tables.cells.amounts import rough_amounts
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.cells.separators import listed_names
from setpack.formats.tables.cells.unsound import Unsaved
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.units import PARTS
from setpack.formats.tables.reading.items import parts_of
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.reading.rows import all_blank, row_text
from setpack.formats.tables.table import Column, text_of
from setpack.support.arrays import Flags, Floats

_FILLER = re.compile(
    r"(?i)\b(?:grand|geral|general|sub|of|for|the|all|de|dos|das|bids?|offers?|prices?|value|amount|received|lances?)\b"
)
_SUM_FORMULA = re.compile(r"=(?:SUM|SUBTOTAL|AVERAGE)\(")
_RANKS = (np.nanmean, np.nanmin, np.nanmax, np.nanmedian, lambda prices, axis: (~np.isnan(prices)).sum(axis))
_MOST_SECTIONS, _MOST_RANKED, _MOST_DOUBTFUL, _MOST_LABELS = 12, 200, 500, 16


class Verdict(NamedTuple):
    """A `finding` is a stated total that does not add up. `span` is the number of rows that a sum covers."""

    is_summary: bool
    doubt: str | None = None
    finding: str | None = None
    span: int = 0


def amounts_of(placed: Placed) -> Floats:
    """A row for each of the body's, and a column for each bidder with columns of its own. NaN is none."""
    groups = [group.columns for group in placed.groups if "mark" not in group.columns]
    shared, found = {role: at for at, role in placed.roles.items()}, []
    for columns in groups or [{}]:
        figures = {
            role: rough_amounts(placed.body.columns[at])
            for role, at in (shared | columns).items()
            if role in ("price", "rate", "quantity", "units")
        }
        units = np.nan_to_num(figures.get("quantity", figures.get("units", 1)), nan=1)
        rates = units * figures.get("rate", np.full(len(placed.body.numbers), np.nan))
        found.append(np.where(np.isnan(stated := figures.get("price", rates)), rates, stated))
    return np.column_stack(found)


class Summaries:
    def __init__(self, placed: Placed, context: Context) -> None:
        self._placed, self._context, self._prices = placed, context, amounts_of(placed)
        self._is_priced, self._is_wide = ~np.isnan(self._prices).all(axis=1), context.layout.is_grid
        self._names = (
            placed.of("bidder")
            if context.layout.items_in == "headings" and self._is_wide
            else placed.of("item", "items")
        )
        self._marks = placed.everywhere("mark")
        self._words = self._worded_rows()
        # A line of a bill of quantities has a quantity, or at least a rate.
        self._is_bare = all_blank(placed, placed.of("quantity")) & bool(placed.at("quantity"))
        self._is_nameless = all_blank(placed, [*self._names, *self._marks]) & bool(self._names or self._marks)
        if placed.at("bidder") > placed.at("item", "items") > []:  # the item may be that of the row above
            self._is_nameless &= all_blank(placed, placed.of("bidder"))
        self._is_sure = self._is_nameless & (self._is_bare | (not placed.at("quantity")))
        for row, (label, is_pure) in self._words.items():
            is_sum = is_pure and hints.SUM_WORD.search(label)
            self._is_sure[row] |= self._is_bare[row] or (
                bool(is_sum or (is_pure and self._is_after_bids(row))) and not self._is_real(row)
            )
        self._counts = self._is_priced & ~self._is_sure
        for ids in placed.of("id"):  # the rows of one bid repeat its price
            self._counts[1:] &= (np.diff(ids.codes) != 0) | (np.diff(self._prices[:, 0]) != 0) | ids.blanks()[1:]
        self._add_up()

    def _add_up(self) -> None:
        counted = np.where(self._counts[:, None], np.nan_to_num(self._prices), 0)
        self._sums = np.vstack([np.zeros(counted.shape[1]), np.cumsum(counted, axis=0)])
        self._n_before = np.append(0, np.cumsum(self._counts))
        is_break = self._is_sure | (self._is_bare & ~self._is_priced)
        starts = [np.flatnonzero(is_break) + 1, [0]]
        for column in [*self._placed.of("bidder"), *filter(None, [self._placed.body.tables])][: not self._is_wide]:
            starts.append(np.flatnonzero(np.diff(column.codes) != 0) + 1 if not column.blanks().any() else [])
        self._starts = np.unique(np.concatenate(starts).astype(np.int64))

    def verdicts(self) -> dict[int, Verdict]:
        found = {}
        for row in sorted({*self._words, *np.flatnonzero(self._is_sure | self._may_sum_up()).tolist()}):
            if verdict := self._verdict(row):
                found[row] = verdict
                if verdict.is_summary and self._counts[row] and len(found) < _MOST_DOUBTFUL:
                    self._counts[row], self._is_sure[row] = False, True
                    self._add_up()
        return found

    def _verdict(self, row: int) -> Verdict | None:
        label, is_pure = self._words.get(row, ("", False))
        is_sum = bool(hints.SUM_WORD.search(label))
        if not self._is_priced[row]:
            is_formula = any(
                type(cell := each.cell(row)) is Unsaved and _SUM_FORMULA.match(cell)
                for each in self._placed.everywhere("price")
            )
            return (
                Verdict(True)
                if (label or is_formula) and (self._is_sure[row] or (is_pure and not self._is_real(row)))
                else None
            )
        agrees, figures, span = self._best_figures(row, by_rank=bool(label) and not is_sum)
        stated = ~np.isnan(self._prices[row])
        holds, mostly = agrees[stated].all() and span > 0, 2 * agrees.sum() >= stated.sum() and agrees.any()
        if self._is_sure[row] and (label or mostly):
            return (
                Verdict(True, span=span * is_sum or span * (not label))
                if holds
                else Verdict(True, finding=self._finding(row, agrees, figures), span=span * mostly)
            )
        if self._is_sure[row] or self._is_real(row):
            doubt = (
                "is read as a bid, but its price sums up other rows"
                if is_sum and is_pure and holds and span > 1
                else None
            )
            return Verdict(False, doubt) if doubt else None
        if holds and span > (not is_pure) and (is_pure or self._is_bare[row] or (self._is_wide and agrees.sum() > 1)):
            return Verdict(True, span=span)
        if mostly and self._is_bare[row] and span > 1:
            return Verdict(True, finding=self._finding(row, agrees, figures), span=span)
        if holds and (label or (span > 2 and self._is_after_bids(row))):
            return Verdict(False, "is read as a bid, but its price sums up the rows above")
        return None

    def _best_figures(self, row: int, by_rank: bool) -> tuple[Flags, Floats, int]:
        """Which columns agree with the figures that suit most, those figures, and the number of rows behind them."""
        stated, best = self._prices[row], (np.zeros(self._prices.shape[1], np.bool_), self._sums[row], 0)
        for figures, count in self._figures(row, by_rank):
            agrees = is_close(stated, figures, count) & ((stated != 0) | (len(stated) > 1))
            if count and (agrees & (stated != 0)).any() and (agrees.sum(), count) > (best[0].sum(), best[2]):
                best = agrees, figures, count
        return best

    def _figures(self, row: int, by_rank: bool) -> Iterator[tuple[Floats, int]]:
        at, end = int(np.searchsorted(self._starts, row)), len(self._prices)
        below = int(np.append(self._starts, end)[np.searchsorted(self._starts, row + 1, "right")])
        spans = [(0, row), *((int(start), row) for start in self._starts[max(at - _MOST_SECTIONS, 0) : at])]
        for start, stop in [*spans, (row + 1, end), (row + 1, below)]:
            count = int(self._n_before[stop] - self._n_before[start])
            yield self._sums[stop] - self._sums[start], count
            if count and by_rank and len(self._words) <= _MOST_RANKED:
                prices = self._prices[start:stop][self._counts[start:stop]]
                prices[:, np.isnan(prices).all(axis=0)] = 0
                yield from ((figure(prices, axis=0), count) for figure in _RANKS)
        for bidders in self._placed.of("bidder") if len(self._words) <= _MOST_RANKED and not self._is_wide else ():
            text = row_text(self._placed.body, row)
            own = self._counts & bidders.where(lambda cell: text_of(cell) and text_of(cell) in text)  # noqa: B023
            yield np.nansum(self._prices[own], axis=0), int(own.sum())
        for quantities in (
            self._placed.of("quantity") if self._is_wide and "rate" not in self._context.layout.each else ()
        ):
            weights = np.nan_to_num(rough_amounts(quantities), nan=1)[:row] * self._counts[:row]
            yield weights @ np.nan_to_num(self._prices[:row]), int(self._n_before[row])

    def _finding(self, row: int, agrees: Flags, figures: Floats) -> str:
        at = int((~agrees & ~np.isnan(self._prices[row])).argmax())
        who = f" for {quote(self._placed.groups[at].name)}" if self._is_wide else ""
        if not agrees.any():  # the likeliest sum is that of the rows since the last
            figures = min(self._figures(row, by_rank=False), key=lambda each: abs(each[0][at] - self._prices[row, at]))[
                0
            ]
        stated, added = amount(self._prices[row, at]), amount(round(figures[at], 6))
        return f"is left out as a total, but it gives {stated}{who} where the rows add up to {added}"

    def _may_sum_up(self) -> Flags:
        """The rows whose prices are the sums of all rows above, or of those since some break."""
        rows, found = np.arange(len(self._prices)), np.zeros(len(self._prices), np.bool_)
        for starts in (0 * rows, self._starts[np.maximum(np.searchsorted(self._starts, rows) - 1, 0)]):
            is_sum = np.abs(self._sums[:-1] - self._sums[starts] - self._prices) <= 0.5
            found |= (is_sum & (self._prices != 0)).any(axis=1) & (self._n_before[:-1] - self._n_before[starts] > 1)
        found[np.flatnonzero(found)[:-_MOST_DOUBTFUL]] = False
        return found | (self._is_bare & self._is_priced & (self._is_bare.sum() < _MOST_DOUBTFUL))

    def _worded_rows(self) -> dict[int, tuple[str, bool]]:
        """For each row with a word such as `total`, that cell, and whether the rest of it is a known name."""
        placed, found = self._placed, dict[int, tuple[str, bool]]()
        grouped = {at for group in placed.groups for at in group.columns.values()}
        labels = [column for at, column in enumerate(placed.body.columns) if at not in grouped or at == min(grouped)]
        for column in labels[:_MOST_LABELS]:
            if column.joined is not None and not hints.has_summary_word(column.joined):
                continue
            codes = [
                code for code, cell in enumerate(column.cells) if type(cell) is str and hints.SUMMARY_WORD.search(cell)
            ]
            for row in np.flatnonzero(np.isin(column.codes, codes)).tolist():
                if not found.get(row, ("", False))[1]:
                    label = text_of(column.cell(row))
                    rest = re.sub(
                        r"(?i)^(?:for|of|de|do|da) ", "", hints.SUMMARY_WORD.sub("", label[:200]).strip(" :-–")
                    )
                    found[row] = label, not vocabulary.words_of(_FILLER.sub("", rest)) or rest in self._labels
        return found

    @cached_property
    def _labels(self) -> set[str]:
        return {
            text_of(cell)
            for column in self._placed.of("bidder", "item", "items", "package", "ignore", "attribute")
            for cell in column.cells[:100_000]
        }

    def _is_after_bids(self, row: int) -> bool:
        later = np.flatnonzero(self._is_priced[row + 1 :] & ~self._is_nameless[row + 1 :])[: len(self._words) + 1]
        return all(row + 1 + at in self._words for at in later.tolist())

    def _is_real(self, row: int) -> bool:
        """Whether the row's items are the auction's: listed, spelt out, a bundle of others, or named in other rows."""
        if self._is_nameless[row] or not (self._names or self._marks):
            return False
        if self._marks:  # a last row of totals counts the bids for each item
            marks = [mark_of(column.cell(row)) for column in self._marks]
            return None not in marks and not (all(marks) and row == len(self._prices) - 1)
        cell, listed = self._names[0].cell(row), self._context.listed
        if self._placed.at("quantity") and not self._is_bare[row] and not self._words.get(row, ("", False))[1]:
            return True
        if self._is_wide:
            return text_of(cell) in (listed or ()) or bool(
                parts_of(text_of(cell), self._names[0].as_text().cells, self._context)
            )
        parts = set(PARTS.split(text_of(cell))) - {""}
        is_known = (
            parts <= listed.keys()
            if listed is not None
            else all(self._plain_rows.get(part, set()) - {row} for part in parts)
        )
        return is_known or cell == "[]" or listed_names(cell) is not None

    @cached_property
    def _plain_rows(self) -> dict[str, set[int]]:
        """For each name of an item, two of the rows without a word such as `total` that hold it."""
        column: Column = self._names[0]
        rows = np.setdiff1d(np.arange(len(column.codes)), list(self._words))
        found: dict[str, set[int]] = {}
        for ordered in (rows, rows[::-1]):
            for row in ordered[np.unique(column.codes[ordered], return_index=True)[1]][:200_000].tolist():
                for part in PARTS.split(text_of(column.cell(row))):
                    if len(known := found.setdefault(part, set())) < 2:
                        known.add(row)
        return found
