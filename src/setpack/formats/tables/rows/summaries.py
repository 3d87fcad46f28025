"""Rows that sum up other rows. A word alone does not make one, since Total and Max may bid: the figures must agree."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from setpack.formats.tables import vocabulary
from setpack.formats.tables.context import Context
from setpack.formats.tables.hints import SUM_WORD, SUMMARY_WORD, has_summary_word
from setpack.formats.tables.table import Column, pattern_of, text_of
from setpack.support.arrays import Flags, Floats, starts_of

# What a row's items are: none, names that no other row has, or items of the auction.
BLANK, STRANGE, REAL = "blank", "strange", "real"
_FILLER = re.compile(
    r"(?i)\b(?:grand|geral|general|sub|of|for|the|all|de|dos|das|bids?|offers?|prices?|value|amount|received|lances?)\b"
)
_MOST_SEARCHED, _MOST_SAMPLED, _MOST_RANKED = 100_000, 1000, 200


class Summaries:
    """`labels` are the columns beside the price. `items_of` tells what a row's items are among the given rows."""

    def __init__(
        self,
        labels: dict[str, Column],
        prices: Floats,
        no_items: Flags,
        items_of: Callable[[int, Flags], str],
        context: Context,
    ) -> None:
        self.labels, self.prices, self.no_items, self.context = labels, prices, no_items, context
        self.items_of = items_of
        self._pattern_rows: dict[str, dict[str, set[int]]] = {}
        self.words = self._worded_rows()
        is_worded = np.zeros(len(prices), np.bool_)
        is_worded[list(self.words)] = True
        self.unworded = ~is_worded
        self.is_bid = ~no_items & ~np.isnan(prices)
        if "id" in labels:  # the rows of one bid repeat its price
            self.is_bid[1:] &= (np.diff(labels["id"].codes) != 0) | (np.diff(prices) != 0) | labels["id"].blanks()[1:]
        self.last_plain = np.flatnonzero(self.unworded & self.is_bid).max(initial=-1)
        for row, (label, is_pure) in self.words.items():
            if is_pure and (row > self.last_plain or SUM_WORD.search(label)) and self._items(row) != REAL:
                self.is_bid[row] = False

    def find(self) -> list[int]:
        """The rows to leave out. Those that are in doubt are noted, whether they stay or not."""
        priced = self.no_items & ~np.isnan(self.prices)
        rows = sorted({*self.words, *np.flatnonzero(priced | self._sums_up()).tolist()})
        return [row for row in rows if (self._is_worded_summary if row in self.words else self._is_bare_summary)(row)]

    def _worded_rows(self) -> dict[int, tuple[str, bool]]:
        """For each row with a word such as `total`, that cell, and whether the rest of it is a known name."""
        found: dict[int, tuple[str, bool]] = {}
        for column in self.labels.values():
            if column.joined is not None and not has_summary_word(column.joined):
                continue
            codes = [code for code, cell in enumerate(column.cells) if type(cell) is str and SUMMARY_WORD.search(cell)]
            purity = {code: self._is_pure(text_of(column.cells[code])) for code in codes}
            for row in np.flatnonzero(np.isin(column.codes, codes)).tolist():
                if not found.get(row, ("", False))[1]:
                    found[row] = text_of(column.cell(row)), purity[int(column.codes[row])]
        return found

    def _is_pure(self, label: str) -> bool:
        rest = SUMMARY_WORD.sub("", label[:200]).strip(" :-–")
        names = {rest, re.sub(r"(?i)^(?:for|of|de|do|da) ", "", rest)}
        return not vocabulary.words_of(_FILLER.sub("", rest)) or not names.isdisjoint(self._names)

    @cached_property
    def _names(self) -> set[str]:
        return {text_of(cell) for column in self.labels.values() for cell in column.cells[:_MOST_SEARCHED]}

    def _items(self, row: int) -> str:
        return BLANK if self.no_items[row] else self.items_of(row, self.unworded)

    def _is_worded_summary(self, row: int) -> bool:
        (label, is_pure), items, price = self.words[row], self._items(row), self.prices[row]
        is_sum = bool(SUM_WORD.search(label))
        if np.isnan(price):
            return is_pure and items != REAL
        if items != BLANK and not is_sum and self._is_regular(row, label):
            return False
        agrees = self._agrees(row, at_least=1 if items != REAL else 2, by_rank=not is_sum)
        is_largest = price > self._largest_bid or (self.is_bid[row] and price == self._largest_bid)
        if agrees and (items == BLANK or (items == STRANGE and is_pure and self._has_odd_items(row))):
            return True
        if items == BLANK and is_pure and (is_largest or not self._could_be_bidder(row, label)):
            return True
        if agrees or (is_pure and is_sum and (items != REAL or is_largest)) or (is_pure and items == BLANK):
            is_summary = is_pure and (items == BLANK or (is_sum and (agrees or (is_largest and items != REAL))))
            is_summary |= agrees and items == STRANGE and self._has_odd_items(row)
            figures = "its price sums up other rows" if agrees else "its price does not sum up the other rows"
            fate = "is left out as a summary" if is_summary else "is read as a bid"
            self._doubt(row, label, f"{fate}, and {figures}; delete the row if it is one, or reword it if it is a bid")
            return is_summary
        return False

    def _is_regular(self, row: int, label: str) -> bool:
        """Whether the word is a bidder's name: the row has an id like any bid, or the bidder has real bids too."""
        if "id" in self.labels and not self.labels["id"].blanks()[row] and not self._is_unlike(row, "id"):
            return True
        if "bidder" not in self.labels or text_of(self.labels["bidder"].cell(row)) != label:
            return False
        return self._items(row) == REAL and (row < self.last_plain or self._label_counts[label] > 1)

    @cached_property
    def _label_counts(self) -> Counter[str]:
        return Counter(label for label, _ in self.words.values())

    def _has_odd_items(self, row: int) -> bool:
        return "items" not in self.labels or self._is_unlike(row, "items")

    def _could_be_bidder(self, row: int, label: str) -> bool:
        return "bidder" in self.labels and text_of(self.labels["bidder"].cell(row)) == label and " " not in label

    def _is_bare_summary(self, row: int) -> bool:
        """A row without a known word, whose price is a sum or a mean of rows above."""
        texts = {role: text for role, column in self.labels.items() if (text := text_of(column.cell(row)))}
        label = next(iter(texts.values()), f"{self.prices[row]:g}")
        above = [text_of(column.cell(row - 1)) for column in self.labels.values()] if row else []
        extends_name = any(
            name and f" {name} " in f" {text} " and name != text for name in above for text in texts.values()
        )
        if self.no_items[row]:
            if not self._agrees(row, at_least=1 if extends_name or not texts else 2):
                return False
            if texts and not extends_name:
                self._doubt(row, label, "is left out as a summary: it has no items, and its price sums up other rows")
            return True
        others = self.unworded & (np.arange(len(self.prices)) != row)
        is_strange = self.items_of(row, others) == STRANGE
        if is_strange and extends_name and self._sums_a_run(row) and self._is_unlike(row, "items"):
            self._doubt(row, label, "is left out as a subtotal: it is named after the rows above, and sums them up")
            return True
        is_last = not self.is_bid[row + 1 :].any()
        is_odd = self._is_unlike(row, "bidder") and (self._counts[row] > 2 or is_strange) and is_last
        is_odd |= is_strange and self._counts[row] > 2
        if (is_strange and self._is_unlike(row, "items")) or (is_odd and self._is_sum_of_all(row)):
            self._doubt(
                row, label, "is read as a bid, but its price sums up the rows above; delete it if it is a total"
            )
        return False

    def _is_unlike(self, row: int, role: str) -> bool:
        """Whether the cell is built unlike those of the other plain rows."""
        if role not in self.labels:
            return False
        rows = self._pattern_rows.get(role)
        if rows is None:
            rows = self._pattern_rows[role] = defaultdict(set)
            for other in np.flatnonzero(self.unworded)[:_MOST_SAMPLED].tolist():
                for part in re.split("[,;|]", text_of(self.labels[role].cell(other))):
                    rows[pattern_of(part)].add(other)
        return rows[pattern_of(re.split("[,;|]", text_of(self.labels[role].cell(row)))[0])] <= {row}

    def _sums_a_run(self, row: int) -> bool:
        starts = [int(starts[row]) for starts in self._run_starts[1:]]
        return any(row - start > 1 and self._is_close(row, self._sums[row] - self._sums[start]) for start in starts)

    def _is_sum_of_all(self, row: int) -> bool:
        return bool(np.isclose(self._sums[row], self.prices[row], rtol=1e-9))

    def _sums_up(self) -> Flags:
        """The rows whose price is the sum of all rows above or of a run of them, or the mean of all above the last."""
        rows, found = np.arange(len(self.prices)), np.zeros(len(self.prices), np.bool_)
        for start in (0 * rows, *(self._run_starts if len(rows) <= _MOST_SEARCHED else ())):
            is_sum = np.isclose(self._sums[rows] - self._sums[start], self.prices, rtol=1e-9, atol=0)
            found |= is_sum & (self._counts[rows] - self._counts[start] > 1)
        for row in rows[-3:].tolist():
            found[row] |= self._counts[row] > 1 and self._is_close(row, self._sums[row] / self._counts[row])
        found[np.flatnonzero(found)[:-_MOST_RANKED]] = False
        return found & self.unworded & (self.prices != 0)

    @cached_property
    def _sums(self) -> Floats:
        return np.append(0, np.cumsum(np.where(self.is_bid, self.prices, 0)))

    @cached_property
    def _counts(self) -> np.ndarray:
        return starts_of(self.is_bid)

    @cached_property
    def _largest_bid(self) -> float:
        return float(self.prices[self.is_bid].max(initial=-np.inf))

    @cached_property
    def _run_starts(self) -> list[np.ndarray]:
        """For each row, where the run of rows just above it begins: of bids, and of each column's equal cells."""
        rows = np.arange(len(self.prices))
        breaks = [np.append(True, ~self.is_bid[:-1] & ~np.isnan(self.prices[:-1]))]
        for column in self.labels.values():
            codes = column.codes[np.maximum.accumulate(np.where(column.blanks(), 0, rows))]
            breaks.append(np.diff(codes, prepend=-1) != 0)
        return [np.append(0, np.maximum.accumulate(np.where(is_start, rows, 0))[:-1]) for is_start in breaks]

    def _spans(self, row: int) -> Iterator[tuple[int, int]]:
        yield from ((int(starts[row]), row) for starts in self._run_starts)
        ahead = ~self.is_bid[row + 1 : row + _MOST_SEARCHED] & ~np.isnan(self.prices[row + 1 : row + _MOST_SEARCHED])
        yield from ((0, row), (row + 1, len(self.prices)), (row + 1, row + 1 + int(np.append(ahead, True).argmax())))

    def _agrees(self, row: int, at_least: int, by_rank: bool = False) -> bool:
        for start, end in self._spans(row):
            count, total = self._counts[end] - self._counts[start], self._sums[end] - self._sums[start]
            figures = [total, total / count] if count >= at_least else []
            if figures and by_rank and len(self.words) <= _MOST_RANKED:
                prices = self.prices[start:end][self.is_bid[start:end]]
                figures += [prices.max(), prices.min(), np.median(prices), count]
            if any(self._is_close(row, figure) for figure in figures):
                return True
        return False

    def _is_close(self, row: int, figure: float) -> bool:
        """A mean may be shown rounded."""
        price = float(self.prices[row])
        decimals = len(f"{price:.10f}".rstrip("0").partition(".")[2])
        return bool(abs(price - figure) <= 0.5 * 10.0**-decimals + 1e-9 * abs(figure))

    def _doubt(self, row: int, label: str, doubt: str) -> None:
        self.context.doubt_row(int(next(iter(self.labels.values())).lines[row]), label, doubt)
