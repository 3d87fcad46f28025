"""Why a bid lost although its price matches or beats a winner's: what would happen if it took that winner's units."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from setpack.auction.checks import exact_total
from setpack.auction.prices import as_fraction
from setpack.auction.result import Result
from setpack.auction.wording import amount
from setpack.errors import VerificationError
from setpack.reoptimise.variants import sign_of
from setpack.support.arrays import Longs


class _Holding(NamedTuple):
    """Steps of an item and their price. With no `bid`, they are bought at the fallback price."""

    bid: int | None
    steps: int
    price: Fraction


class Exchanges:
    """`holders` has the winning bids on each item, and `left` what they leave of its quantity."""

    def __init__(self, result: Result, holders: dict[int, list[int]], left: Longs) -> None:
        self._instance, self._award, self._holders, self._left = result.instance, result.award, holders, left
        self._total, self._sign = exact_total(result.instance, result.award), sign_of(result.instance)

    def rival_of(self, bid: int) -> _Holding | None:
        """The holding that the bid beats by most for each unit, if it matches or beats any."""
        leads = {}
        for held in self._holdings(bid):
            count, moved = self._taken(bid, held)
            if count and (moved == held.steps or held.bid is None or self._instance.divisible[held.bid]):
                leads[held] = self._sign * (self._instance.amount_of(bid, count) / moved - held.price / held.steps)
        return max((held for held in leads if leads[held] >= 0), key=leads.__getitem__, default=None)

    def outcome(self, bid: int, held: _Holding) -> str | None:
        """What speaks against the exchange, if anything does."""
        count, moved = self._taken(bid, held)
        award = {**self._award, bid: count} | ({} if held.bid is None else {held.bid: held.steps - moved})
        try:
            total = exact_total(self._instance, {at: won for at, won in award.items() if won})
        except VerificationError as broken:
            return str(broken)
        if (loss := self._sign * (self._total - total)) <= 0:
            return None
        worse = "lower" if self._sign > 0 else "higher"
        return f"the total would be {amount(float(loss))} {worse}, with all price breaks, discounts and fixed costs"

    def _taken(self, bid: int, held: _Holding) -> tuple[int, int]:
        """The bid's count, and the steps that this takes."""
        size = int(self._instance.units_of(bid)[0])
        count = min(self._instance.most_count(bid), held.steps // size)
        return count, count * size

    def _holdings(self, bid: int) -> Iterator[_Holding]:
        """Those that the bid can be compared with: of its one item, or of the very same bundle."""
        instance = self._instance
        items, item = instance.items_of(bid), int(instance.items_of(bid)[0])
        for holder in self._holders[item]:
            count, units = self._award[holder], instance.units_of(holder)
            if np.array_equal(instance.items_of(holder), items) and (
                len(items) == 1 or np.array_equal(units, instance.units_of(bid))
            ):
                yield _Holding(holder, count * int(units[0]), instance.amount_of(holder, count))
        if len(items) == 1 and (left := int(self._left[item])) > 0 and instance.fallbacks is not None:
            yield _Holding(None, left, as_fraction(instance.fallbacks[item]) * left * instance.step(item))
