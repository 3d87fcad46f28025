"""Why a bid lost although its price matches or beats a winner's: what would happen if it took that winner's units."""

import math
from fractions import Fraction
from typing import NamedTuple

from setpack.auction.checks import exact_total
from setpack.auction.prices import as_fraction
from setpack.auction.result import Result
from setpack.auction.wording import amount
from setpack.errors import VerificationError
from setpack.reoptimise.variants import prices_of, sign_of
from setpack.support.arrays import Longs

ROUNDING = 1e-9


class _Holding(NamedTuple):
    """Steps of an item, their price, and that for a unit. With no `bid`, they are bought at the fallback price."""

    bid: int | None
    steps: int
    price: Fraction
    rate: float


class Exchanges:
    """`holders` has the winning bids on each item, and `left` what they leave of its quantity."""

    def __init__(self, result: Result, holders: dict[int, list[int]], left: Longs) -> None:
        self._instance, self._award, self._holders, self._left = result.instance, result.award, holders, left
        self._by_bundle: dict[bytes, list[_Holding]] = {}
        self._total, self._sign = exact_total(result.instance, result.award), sign_of(result.instance)

    def rival_of(self, bid: int) -> _Holding | None:
        """The holding that the bid beats by most for each unit, if it matches or beats any."""
        leads, instance = {}, self._instance
        if not len(instance.items_of(bid)):
            return None
        # Most rates are beaten in every band, which floating point can tell.
        best = max(self._sign * rate for rate in prices_of(instance, bid)) if instance.divisible[bid] else math.inf
        for held in self._holdings(bid):
            if best < self._sign * held.rate - ROUNDING * abs(held.rate):
                continue
            count, moved = self._taken(bid, held)
            if count and (moved == held.steps or held.bid is None or instance.divisible[held.bid]):
                leads[held] = self._sign * (instance.amount_of(bid, count) / moved - held.price / held.steps)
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

    def _holdings(self, bid: int) -> list[_Holding]:
        """Those that the bid can be compared with: of its one item, or of the very same bundle."""
        if (bundle := self._bundle(bid)) not in self._by_bundle:
            instance, item = self._instance, int(self._instance.items_of(bid)[0])
            alike = {holder: self._award[holder] for holder in self._holders[item] if self._bundle(holder) == bundle}
            found: list[tuple[int | None, int, Fraction]] = [
                (holder, count * int(instance.units_of(holder)[0]), instance.amount_of(holder, count))
                for holder, count in alike.items()
            ]
            left = int(self._left[item])
            if len(instance.items_of(bid)) == 1 and left > 0 and instance.fallbacks is not None:
                found.append((None, left, as_fraction(instance.fallbacks[item]) * left * instance.step(item)))
            self._by_bundle[bundle] = [
                _Holding(holder, steps, price, float(price / steps / instance.step(item)))
                for holder, steps, price in found
            ]
        return self._by_bundle[bundle]

    def _bundle(self, bid: int) -> bytes:
        items = self._instance.items_of(bid)
        return items.tobytes() + (self._instance.units_of(bid).tobytes() if len(items) > 1 else b"")
