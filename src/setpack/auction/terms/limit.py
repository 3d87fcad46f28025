"""One limit on a measure of the award, and how an award stands against it. `limit_rows` states it to the model."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from setpack.auction.costing import NOTHING, Line
from setpack.auction.prices import as_fraction
from setpack.auction.terms.scopes import Scope, bidder_column, bidders_in, bids_within, items_in
from setpack.auction.terms.values import as_number
from setpack.auction.view import Auction
from setpack.auction.wording import amount
from setpack.errors import InputError
from setpack.support.arrays import Flags

# Each side's sign turns it into an upper bound.
SIDES = {"at_least": -1, "at_most": 1}


class Level(NamedTuple):
    value: Fraction
    is_share: bool = False

    def of(self, whole: Fraction) -> Fraction:
        return self.value * whole if self.is_share else self.value

    def __str__(self) -> str:
        return f"{amount(float(self.value * 100))}%" if self.is_share else amount(float(self.value))


class Reading(NamedTuple):
    """The measure in one group, and what a share is of. `grain` is the most that one more step could move it by."""

    where: str | None
    level: Fraction
    whole: Fraction
    is_awarded: bool
    grain: Fraction


@dataclass(frozen=True)
class Limit:
    """`measure` is units, amount, winners or average, which is of the bidders' attribute `column`."""

    name: str
    measure: str
    column: str = ""
    at_least: Level | None = None
    at_most: Level | None = None
    bidders: Scope = None
    items: Scope = None
    each: tuple[str, ...] = ()
    if_awarded: bool = False

    @property
    def sides(self) -> dict[str, Level]:
        return {side: level for side in SIDES if (level := getattr(self, side)) is not None}

    def check_names(self, auction: Auction) -> None:
        self.priced_bids(auction)
        self.weights(auction)
        step = (
            auction.step(int(np.argmax(np.where(items_in(auction, self.items), auction.item_decimals, -1))))
            if auction.n_items
            else 1
        )
        for level in self.sides.values() if self.measure == "units" else ():
            if not level.is_share and 0 < level.value < step:
                raise InputError(
                    f"{level} is less than any units that can be won; a share is written {Level(level.value, True)}"
                )

    def priced_bids(self, auction: Auction) -> Flags:
        """Those whose prices count in the measure, or in what it is a share of."""
        bidders, items = bidders_in(auction, self.bidders), items_in(auction, self.items)
        if self.measure != "amount":
            return np.zeros(auction.n_bids, np.bool_)
        is_share = any(level.is_share for level in self.sides.values())
        return bids_within(auction, items, bidders[auction.owners] | is_share, apart="item" in self.each)

    def weights(self, auction: Auction) -> dict[str, Fraction]:
        """For an average, the attribute of each bidder in scope."""
        if self.measure != "average":
            return {}
        cells = zip(auction.bidder_names, bidder_column(auction, self.column), strict=True)
        inside = {
            name: cell for (name, cell), is_in in zip(cells, bidders_in(auction, self.bidders), strict=True) if is_in
        }
        for name, cell in inside.items():
            if math.isnan(as_number(cell)):
                found = "none" if cell is None else repr(cell)
                raise InputError(f"an average needs a number as each bidder's {self.column}, and {name!r} has {found}")
        return {name: as_fraction(as_number(cell)) for name, cell in inside.items()}

    def violations(self, auction: Auction, lines: list[Line]) -> Iterator[str]:
        for reading, side, slack in self._slacks(auction, lines):
            if slack < 0:
                level = self.sides[side]
                shown = Level(reading.level / reading.whole, True) if level.is_share and reading.whole else None
                found = f"{amount(float(reading.level))}{f' ({float(shown.value):.4%})' if shown else ''}"
                where = f" for {reading.where}" if reading.where else ""
                yield f"the limit {self.name!r} comes to {found}{where}, and must be {side.replace('_', ' ')} {level}"

    def standing(self, auction: Auction, lines: list[Line]) -> dict[str, Any]:
        """The level in the tightest group. A limit binds where it leaves no room for one more step."""
        is_share, slacks = all(level.is_share for level in self.sides.values()), list(self._slacks(auction, lines))
        binding = {reading.where for reading, _, slack in slacks if not slack or slack < reading.grain}

        def shown(value: Fraction, reading: Reading) -> float:
            return float(value / (abs(reading.whole) or 1) if is_share else value)

        tightest = min(slacks, key=lambda one: (one[0].where not in binding, shown(one[2], one[0])), default=[None])[0]
        whole = Fraction(1) if is_share or tightest is None else tightest.whole
        return {
            "name": self.name,
            "measure": f"average {self.column}" if self.column else self.measure,
            "level": tightest and shown(tightest.level, tightest),
            "is_share": is_share,
            **{side: float(self.sides[side].of(whole)) if side in self.sides else None for side in SIDES},
            "where": tightest and tightest.where,
            "binds": bool(binding),
            "n_binding": len(binding),
        }

    def _slacks(self, auction: Auction, lines: list[Line]) -> Iterator[tuple[Reading, str, Fraction]]:
        for reading in self._readings(auction, lines):
            for side, level in self.sides.items():
                if reading.is_awarded or not (self.if_awarded and side == "at_least"):
                    yield reading, side, SIDES[side] * (level.of(reading.whole) - reading.level)

    def _readings(self, auction: Auction, lines: list[Line]) -> Iterator[Reading]:
        bidders = dict.fromkeys(np.array(auction.bidder_names, object)[bidders_in(auction, self.bidders)].tolist())
        weights = self.weights(auction)
        for item_name, items, on_items in self._item_groups(auction, lines):
            if self.measure == "amount":
                whole = sum((line.amount for line in on_items), NOTHING)
            else:
                whole = sum((auction.step(item) * int(auction.item_quantities[item]) for item in items), NOTHING)
            groups: dict[str | None, list[Line]] = defaultdict(list, {} if "bidder" in self.each else {None: []})
            for line in (line for line in on_items if line.bidder in bidders):
                groups[line.bidder if "bidder" in self.each else None].append(line)
            if "bidder" in self.each:  # those who win nothing all read alike, so one stands for them
                groups.update(next(({name: []} for name in bidders if name not in groups), {}))
            for bidder, own in groups.items():
                where = " on ".join(name for name in (bidder, item_name) if name is not None) or None
                if measured := self._measured(auction, own, items, weights):
                    yield Reading(where, measured[0], whole, bool(own), measured[1])

    def _item_groups(self, auction: Auction, lines: list[Line]) -> Iterator[tuple[str | None, set[int], list[Line]]]:
        items = np.flatnonzero(items_in(auction, self.items)).tolist()
        if "item" not in self.each:
            inside, is_all = set(items), len(items) == auction.n_items
            yield None, inside, [line for line in lines if is_all or not inside.isdisjoint(line.units)]
            return
        by_item = defaultdict(list)
        for line in lines:
            for item in line.units:
                by_item[item].append(line)
        yield from ((str(auction.item_name(item)), {item}, by_item[item]) for item in items)

    def _measured(
        self, auction: Auction, lines: list[Line], items: set[int], weights: dict[str, Fraction]
    ) -> tuple[Fraction, Fraction] | None:
        """The level and its grain. An average over no units has neither."""
        if self.measure == "winners":
            return Fraction(len({line.bidder for line in lines})), Fraction(1)
        units = [sum((n for item, n in line.units.items() if item in items), NOTHING) for line in lines]
        steps = [min((auction.step(item) for item in line.units if item in items), default=NOTHING) for line in lines]
        total, step = sum(units, NOTHING), max(steps, default=NOTHING)
        if self.measure == "units":
            return total, step
        if self.measure == "amount":
            rates = (
                abs(line.amount) / n * one
                for line, n, one in zip(lines, units, steps, strict=True)
                if auction.divisible[line.bid]
            )
            return sum((line.amount for line in lines), NOTHING), max(rates, default=NOTHING)
        if not total:
            return None
        weighted = sum(weights[line.bidder] * n for line, n in zip(lines, units, strict=True))
        return weighted / total, (max(weights.values()) - min(weights.values())) * step / total
