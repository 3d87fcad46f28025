"""Rate cards: a shipper buys loads on each lane, and carriers quote a rate per load, up to their capacity.

The kinds differ in their terms alone, so one seed gives all four the same lanes, carriers and rates. Nothing here takes
a logarithm or a power, whose last digit differs between machines.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.rates import Rates
from setpack.auction.rules import Rules
from setpack.experiment.datasets.draws import Draws
from setpack.support.arrays import Flags, Floats, Longs, starts_of

OPEN, RULES, DISCOUNTS, BREAKS = SOURCING = ("sourcing-open", "sourcing-rules", "sourcing-discounts", "sourcing-breaks")
MAP_KILOMETRES, LOADING_COST, KILOMETRE_RATE, MOST_LOADS = 1500, 180, 1.6, 120
QUOTED_SHARE, SMALL_EVERY = 0.4, 3
# Where the first two price bands end, as shares of a rate's capacity.
_BAND_ENDS = (0.35, 0.7)

# Buying everything at the fallback prices keeps to each of these, so there is always an award.
_SHARE_LIMIT = {"name": "largest share", "measure": "units", "each": "bidder", "at_most": "35%"}
_POLICY = (
    {"name": "carriers on a lane", "measure": "winners", "each": "item", "at_most": 2},
    {"name": "no slivers", "measure": "units", "each": ["bidder", "item"], "at_least": "15%", "if_awarded": True},
    {"name": "small firms", "measure": "amount", "bidders": {"size": "small"}, "at_least": "25%"},
    {"name": "punctuality", "measure": {"average": "on_time"}, "at_least": 92},
)


class _Quotes(NamedTuple):
    """One entry for each rate, with a carrier's rates together."""

    carriers: Longs
    lanes: Longs
    prices: Floats
    capacities: Longs


def usual_carriers(lanes: int) -> int:
    return min(max(math.isqrt(4 * lanes), 4), 100)


def rate_card(kind: str, lanes: int, carriers: int, bids: int, draws: Draws) -> Instance:
    """`bids` is at least the lanes and the carriers, each of which gets a rate, and at most their product."""
    origins, targets = (_places(lanes, draws) for _ in range(2))
    going_rates = LOADING_COST + KILOMETRE_RATE * _lengths(targets - origins)
    # A product of draws makes a few busy lanes among many quiet ones.
    loads = 2 + (MOST_LOADS * draws.reals(lanes) * draws.reals(lanes)).astype(np.int64)
    baselines, fallbacks = (np.rint(going_rates * draws.reals(lanes, *ends)) for ends in ((1.05, 1.2), (1.5, 1.7)))
    is_small = np.arange(carriers) % SMALL_EVERY == 0
    quotes = _quotes(origins, going_rates, loads, is_small, bids, draws)

    names = [f"carrier-{number + 1}" for number in range(carriers)]
    # Every other carrier is punctual, the first small one too, so that those two limits never shut out all carriers.
    on_time = np.where(np.arange(carriers) % 2, 85, 92) + draws.reals(carriers, 0, 8).astype(np.int64)
    most_winners = max(3, math.isqrt(2 * carriers))
    fair_amount = math.fsum(going_rates * loads) / most_winners
    fixed_costs = np.rint(fair_amount * draws.reals(carriers, 0.005, 0.02))
    rules: dict[str, Any] = {"max_winners": most_winners, "limits": [_SHARE_LIMIT, *(_POLICY if kind == RULES else ())]}
    if kind == DISCOUNTS:
        rules["discounts"] = _discounts(names, quotes, fair_amount, draws)
    return Instance(
        quotes.prices,
        np.arange(bids + 1),
        quotes.lanes.astype(np.int32),
        lanes,
        item_names=np.array([f"lane-{number + 1}" for number in range(lanes)]),
        bidders=np.array(names)[quotes.carriers],
        sense="buy",
        quantities=loads,
        fallbacks=fallbacks,
        baselines=baselines,
        rates=_banded(quotes, carriers, draws) if kind == BREAKS else _flat(quotes),
        rules=None if kind == OPEN else Rules.of(rules),
        fixed_costs=None if kind == OPEN else dict(zip(names, fixed_costs.tolist(), strict=True)),
        bidder_attributes={
            "size": dict(zip(names, np.where(is_small, "small", "large").tolist(), strict=True)),
            "on_time": dict(zip(names, on_time.tolist(), strict=True)),
        },
    )


def _places(count: int, draws: Draws) -> Floats:
    return draws.reals(2 * count, 0, MAP_KILOMETRES).reshape(count, 2)


def _lengths(ways: Floats) -> Floats:
    return np.sqrt(ways[..., 0] * ways[..., 0] + ways[..., 1] * ways[..., 1])


def _in_cents(amounts: Floats) -> Floats:
    return np.rint(100 * amounts) / 100


def _quotes(origins: Floats, going_rates: Floats, loads: Longs, is_small: Flags, bids: int, draws: Draws) -> _Quotes:
    """A carrier is likelier to quote a lane that starts near its depot, and asks less for it."""
    n_carriers, n_lanes = len(is_small), len(loads)
    away = _lengths(_places(n_carriers, draws)[:, None] - origins) / MAP_KILOMETRES
    reluctance = away + draws.reals(away.size).reshape(away.shape)
    # Each lane's present carrier quotes it wherever its depot is, so no lane and no carrier is without a rate.
    turns = np.arange(max(n_carriers, n_lanes))
    reluctance[turns % n_carriers, turns % n_lanes] = -1
    carriers, lanes = np.divmod(np.sort(np.argsort(reluctance, axis=None, kind="stable")[:bids]), n_lanes)
    levels = draws.reals(n_carriers, 0.9, 1.02) + 0.04 * is_small
    prices = going_rates[lanes] * (levels[carriers] + 0.15 * away[carriers, lanes]) * draws.reals(bids, 0.9, 1.1)
    shares = np.minimum(draws.reals(bids, 0.3, 1.4) * np.where(is_small[carriers], 0.75, 1), 1)
    return _Quotes(carriers, lanes, _in_cents(prices), np.ceil(shares * loads[lanes]).astype(np.int64))


def _flat(quotes: _Quotes) -> Rates:
    return Rates(np.arange(len(quotes.prices) + 1), quotes.capacities, quotes.prices, np.zeros_like(quotes.capacities))


def _banded(quotes: _Quotes, n_carriers: int, draws: Draws) -> Rates:
    """Three bands, each cheaper by the carrier's own step. A capacity of a few loads leaves room for fewer."""
    ends = np.ceil(quotes.capacities[:, None] * np.array([*_BAND_ENDS, 1])).astype(np.int64)
    has_loads = np.diff(ends, axis=1, prepend=0) > 0
    steps = draws.reals(n_carriers, 0.015, 0.05)[quotes.carriers, None]
    prices = _in_cents(quotes.prices[:, None] * (1 - steps * np.arange(ends.shape[1])))
    starts = starts_of(has_loads.sum(axis=1))
    return Rates(starts, ends[has_loads], prices[has_loads], np.zeros_like(quotes.capacities), "all-units")


def _discounts(names: list[str], quotes: _Quotes, fair_amount: float, draws: Draws) -> list[dict[str, Any]]:
    """Two tiers for each carrier: one that most winners reach, and one that takes more than an even share."""
    offered = np.bincount(quotes.carriers, quotes.prices * quotes.capacities, len(names))
    return [
        {"bidder": name, "percent": draws.whole(*percents), "from_amount": math.ceil(amount * draws.real(*shares))}
        for name, amount in zip(names, np.minimum(offered / 2, fair_amount).tolist(), strict=True)
        for percents, shares in (((1, 2), (0.4, 0.8)), ((3, 6), (1.1, 1.6)))
    ]
