"""What the workbook and the page are both made of: tables of text, counts and amounts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from setpack.auction.prices import as_fraction, decimal_sum
from setpack.auction.result import Result
from setpack.auction.wording import amount, places
from setpack.award.statement import EXTRA_DECIMALS, amounts_won, fallback_cost, signed

# Prices with endless digits are shown with this many of the largest.
MOST_DIGITS = 12


class Money(NamedTuple):
    value: float
    decimals: int
    is_change: bool = False

    def __str__(self) -> str:
        return (signed if self.is_change else amount)(self.value, self.decimals)


class Share(NamedTuple):
    """A relative change."""

    value: float

    def __str__(self) -> str:
        return f"{self.value:+.2%}" if self.value else "0.00%"


Cell = str | int | Money | Share | None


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
        return [bool(self.header) and any(isinstance(cell, int | Money | Share) for cell in cells) for cells in columns]

    def without_empty_columns(self) -> "Table":
        kept = [any(cell is not None for cell in cells) for cells in zip(*self.rows, strict=True)]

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
        prices = np.append(instance.prices, [] if instance.fallbacks is None else instance.fallbacks)
        prices = np.unique(np.abs(prices[np.isfinite(prices)]))
        whole_digits = math.ceil(math.log10(abs(result.objective or prices.max(initial=0)) or 1))
        self.decimals = places(prices.tolist(), 0, max(2, MOST_DIGITS - whole_digits))
        self._selling = instance.sense == "sell"

    def __call__(self, value: float | None, *, is_change: bool = False) -> Money | None:
        return None if value is None else Money(value, self.decimals, is_change)

    def in_full(self, value: float | None) -> Money | None:
        """With more decimals where it has them."""
        return None if value is None else Money(value, places([value], self.decimals, EXTRA_DECIMALS))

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
        step, bids, rounded = Fraction(10) ** -self.decimals, amounts_won(result), {}
        for bidder, payment in (result.payments or {}).items():
            steps = round(as_fraction(payment) / step, EXTRA_DECIMALS)
            due = float((math.ceil if self._selling else math.floor)(steps) * step)
            rounded[str(bidder)] = (min if self._selling else max)(due, bids[str(bidder)])
        return rounded

    def paid(self, result: Result, *, in_all: bool = True) -> Money | None:
        """To the winners or by them, and `in_all` also for what is bought at fallback prices."""
        amounts = [*self.rounded_payments(result).values(), fallback_cost(result) * in_all]
        return None if result.payments is None else self(decimal_sum(amounts))
