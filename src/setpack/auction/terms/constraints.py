"""Linear constraints on which bids win. With them, any pure 0-1 model is an auction."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from setpack.auction.prices import as_fraction
from setpack.auction.terms.term import Auction, Term
from setpack.auction.terms.values import ValueKind, as_name, as_number
from setpack.auction.wording import amount, listed
from setpack.errors import InputError, unknown_name
from setpack.model.program import Award
from setpack.model.rows import Row
from setpack.support.arrays import Flags

_SIDES = ("at_least", "at_most")
_FORM = "{bids: {a: 1, b: -1}, at_most: 0}"
MOST_NAMED = 6
LARGEST_SUM = 2**53  # the searches add up a row's whole numbers in floating point too


class NamedConstraints(ValueKind):
    """A map from a name to `bids`, each with its coefficient, and `at_least`, `at_most` or both."""

    def parse(self, rule: str, value: Any) -> dict[str, Any] | None:
        if not isinstance(value, Mapping):
            raise InputError(f"{rule} must map each name to a constraint such as {_FORM}, not {value!r}")
        return dict(sorted((str(name), _parsed(f"{rule}: {name}", one)) for name, one in value.items())) or None


def _parsed(place: str, given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping) or not isinstance(given.get("bids"), Mapping) or len(given) < 2:
        raise InputError(f"{place} must have `bids` and a limit, as in {_FORM}")
    for key in given.keys() - {"bids", *_SIDES}:
        raise InputError(f"{place}: {unknown_name('key', str(key), ('bids', *_SIDES))}")
    for number in (*given["bids"].values(), *(given[side] for side in _SIDES if side in given)):
        if math.isnan(as_number(number)):
            raise InputError(f"{place}: {number!r} is not a number")
    bids = {as_name(place, bid, "bids"): float(factor) for bid, factor in given["bids"].items()}
    if len(bids) < len(given["bids"]):
        raise InputError(f"{place} names a bid twice")
    if sum(map(abs, _whole(bids)[0])) > LARGEST_SUM:
        raise InputError(f"{place} has coefficients with too many digits to be counted exactly; round them")
    return {"bids": dict(sorted(bids.items()))} | {side: float(given[side]) for side in _SIDES if side in given}


def _whole(bids: Mapping[str, float]) -> tuple[list[int], Fraction]:
    """The coefficients as whole numbers with no common factor, and what 1 of those stands for."""
    exact = {factor: as_fraction(factor) for factor in set(bids.values())}
    scale = math.lcm(*(one.denominator for one in exact.values()))
    unit = Fraction(math.gcd(*(int(one * scale) for one in exact.values())) or 1, scale)
    whole = {factor: int(one / unit) for factor, one in exact.items()}
    return [whole[factor] for factor in bids.values()], unit


class Constraints(Term):
    name, meaning, kind = "constraints", "Linear constraints on which bids win", NamedConstraints()

    def value_in_words(self) -> str:
        return listed(list(self.value), MOST_NAMED)

    @property
    def asks_for_winners(self) -> bool:
        return True

    def check_names(self, auction: Auction) -> None:
        known = _positions(auction)
        for bid in (bid for constraint in self.value.values() for bid in constraint["bids"] if bid not in known):
            raise unknown_name("bid", bid, known)

    def rows(self, auction: Auction, eligible: Flags) -> Iterator[Row]:
        positions = _positions(auction)
        for constraint in self.value.values():
            bids = np.array([positions[bid] for bid in constraint["bids"]], np.int64)
            whole, unit = _whole(constraint["bids"])
            for side, sign in (("at_most", 1), ("at_least", -1)):
                if side in constraint:
                    # A limit beyond the row's reach is brought to just outside it, to stay a small number.
                    units = sign * np.array(whole, np.int64)
                    least, most = int(units[units < 0].sum()), int(units[units > 0].sum())
                    upper = max(math.floor(sign * as_fraction(constraint[side]) / unit), least - 1)
                    if upper < most:
                        yield Row(bids, units, upper=upper) if most else Row(bids, -units, lower=-upper)

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        won = {str(auction.bid_id(bid)) for bid in winners}
        for name, constraint in self.value.items():
            total = sum(as_fraction(factor) for bid, factor in constraint["bids"].items() if bid in won)
            for side, sign in (("at_most", 1), ("at_least", -1)):
                if side in constraint and sign * total > sign * as_fraction(constraint[side]):
                    limit = f"{side.replace('_', ' ')} {amount(constraint[side])}"
                    yield f"the constraint {name!r} comes to {amount(float(total))}, and must be {limit}"


def _positions(auction: Auction) -> dict[str, int]:
    return {str(auction.bid_id(bid)): bid for bid in range(auction.n_bids)}
