"""What the workbook and the page are both made of: tables of text, counts and amounts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from setpack.auction.prices import as_fraction, decimal_sum
from setpack.auction.result import Result
from setpack.auction.wording import amount, decimals_of, places
from setpack.award.statement import EXTRA_DECIMALS, amounts_offered, fallback_cost, is_itemised, signed
from setpack.formats.numbers import spell

# Prices with endless digits are shown with this many of the largest.
MOST_DIGITS = 12


class Money(NamedTuple):
    value: float
    decimals: int
    is_change: bool = False

    def __str__(self) -> str:
        return (signed if self.is_change else amount)(self.value, self.decimals)


class Share(NamedTuple):
    """A relative change, or a part of a whole."""

    value: float
    is_change: bool = True
    decimals: int = 2

    def __str__(self) -> str:
        return f"{self.value or 0:{'+' if self.is_change and self.value else ''}.{self.decimals}%}"


# A float is a number from the user's own column, which may be a code, and so is shown as it was written.
Cell = str | int | float | Money | Share | None


def figure(value: float) -> Money:
    """A number of units, with the decimals that it has."""
    return Money(value, decimals_of([value]))


def attribute(value: str | float | bool | None) -> str | float | None:
    """A cell of the user's own table of items or of bidders."""
    return ("yes" if value else "no") if isinstance(value, bool) else float(value) if isinstance(value, int) else value


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return spell(cell)
    return "" if cell is None else f"{cell:,}" if isinstance(cell, int) else str(cell)


@dataclass
class Table:
    """One with no `header` is a list of labels and their facts."""

    title: str
    header: Sequence[str]
    rows: list[list[Cell]]
    note: str = ""
    total: list[Cell] = field(default_factory=list)

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers."""
        columns = zip(*self.rows, strict=True)
        return [
            bool(self.header) and any(isinstance(cell, float | int | Money | Share) for cell in cells)
            for cells in columns
        ]

    def without_empty_columns(self, *others: str) -> "Table":
        """Nor those with the titles in `others`."""
        columns = zip_longest(self.header, zip(*self.rows, strict=True), fillvalue=())
        kept = [title not in others and any(cell is not None for cell in cells) for title, cells in columns]

        def cut(row: Sequence) -> list:
            return [cell for cell, keep in zip(row, kept, strict=False) if keep]

        return Table(self.title, cut(self.header), [cut(row) for row in self.rows], self.note, cut(self.total))


class Section(NamedTuple):
    title: str
    tables: list[Table]


class Amounts:
    """Writes amounts with the decimals that the auction's own prices have."""

    def __init__(self, result: Result) -> None:
        instance = result.instance
        bands = None if instance.rates is None else instance.rates.prices
        stated = instance.prices, instance.fallbacks, bands, list((instance.fixed_costs or {}).values())
        prices = np.concatenate([each for each in stated if each is not None])
        prices = np.unique(np.abs(prices[np.isfinite(prices)]))
        whole_digits = math.ceil(math.log10(abs(result.objective or prices.max(initial=0)) or 1))
        self.decimals = places(prices.tolist(), 0, max(2, MOST_DIGITS - whole_digits))
        self._selling = instance.sense == "sell"
        # A discount or a part of a unit gives an amount more decimals than any price has.
        self._extra = EXTRA_DECIMALS if is_itemised(result) else 0

    def __call__(self, value: float | None, *, is_change: bool = False) -> Money | None:
        if value is None:
            return None
        return Money(value, places([value], self.decimals, self._extra) if self._extra else self.decimals, is_change)

    def in_full(self, value: float | None) -> Money | None:
        """With more decimals where it has them."""
        return None if value is None else Money(value, places([value], self.decimals, EXTRA_DECIMALS))

    def in_line(self, values: Sequence[float | None], least: int | None = None) -> list[Cell]:
        """A column in full, with its decimal points in line."""
        decimals = places(filter(None, values), self.decimals if least is None else least, EXTRA_DECIMALS)
        return [None if value is None else Money(value, decimals) for value in values]

    @property
    def rounding_rule(self) -> str:
        step, way = amount(10.0**-self.decimals, self.decimals), "up" if self._selling else "down"
        return (
            f"Each payment is rounded {way} to a multiple of {step}, the last decimal of the prices. That is towards "
            "the winner's own bids, so no payment passes them and no core constraint is broken. The total is the sum "
            "of the rounded payments."
        )

    def rounded_payments(self, result: Result) -> dict[str, float]:
        """By `rounding_rule`, once a solver's noise is taken off."""
        if result.payments is None:
            return {}
        step, bids, rounded = Fraction(10) ** -self.decimals, amounts_offered(result), {}
        for bidder, payment in result.payments.items():
            steps = round(as_fraction(payment) / step, EXTRA_DECIMALS)
            due = float((math.ceil if self._selling else math.floor)(steps) * step)
            rounded[str(bidder)] = (min if self._selling else max)(due, bids[str(bidder)])
        return rounded

    def paid(self, result: Result, *, in_all: bool = True) -> Money | None:
        """To the winners or by them, and `in_all` also for what is bought at fallback prices."""
        amounts = [*self.rounded_payments(result).values(), fallback_cost(result) * in_all]
        return None if result.payments is None else self(decimal_sum(amounts))
