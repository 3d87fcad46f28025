"""Small auctions of every kind, and their awards by trying every set of bids. It shares no code with setpack's."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np

from setpack import Instance
from tests.oracles import PRICE_KINDS, random_prices


def random_general_auction(seed, n_bids=None, n_items=None, n_bidders=None, kind=None, sense=None):
    """Sense, quantities, reserves, fallbacks, surplus, XOR groups and each rule are switched on by chance."""
    rng = np.random.default_rng(seed)

    def chance(share):
        return bool(rng.random() < share)

    n_bids = int(rng.integers(1, 11)) if n_bids is None else n_bids
    n_items = int(rng.integers(1, 5)) if n_items is None else n_items
    owners = rng.integers(0, n_bidders or rng.integers(1, 6), n_bids)
    bidders = [f"b{owner}" for owner in owners]
    most_units = 3 if chance(0.5) else 1
    sizes = np.minimum(rng.geometric(0.55, n_bids) - (rng.random(n_bids) < 0.03), n_items)
    bundles = [
        {int(item): int(rng.integers(1, most_units + 1)) for item in rng.choice(n_items, size, replace=False)}
        for size in sizes
    ]
    prices = random_prices(rng, n_bids, kind or PRICE_KINDS[seed % len(PRICE_KINDS)])
    typical, names = float(np.abs(prices).mean()), sorted(set(bidders))
    details = {"bidders": bidders, "sense": sense or ("buy" if chance(0.6) else "sell")}
    buying = details["sense"] == "buy"

    def per_item(scale, share):
        return np.where(rng.random(n_items) < share, np.round(rng.random(n_items) * scale, 1), np.inf if buying else 0)

    def per_bidder(draw):
        return draw() if chance(0.6) else {name: draw() for name in names if chance(0.6)}

    if most_units > 1 or chance(0.3):
        details["quantities"] = rng.integers(1, 2 + most_units, n_items) * (rng.random(n_items) > 0.04)
    if chance(0.25):
        details["reserves"] = per_item(typical * (2 if buying else 0.7), 0.7)
    if buying and chance(0.5):
        details["fallbacks"] = per_item(2 * typical, 1 if chance(0.5) else 0.6)
    details["allow_surplus"] = buying and chance(0.5)
    if chance(0.3):
        details["xor_groups"] = np.where(rng.random(n_bids) < 0.8, owners * 2 + rng.integers(0, 2, n_bids), -1)
    draws = {
        "max_winners": lambda: int(rng.integers(0, 4) if chance(0.1) else rng.integers(1, len(names) + 1)),
        "min_winners": lambda: int(rng.integers(1, 4)),
        "max_units": lambda: per_bidder(lambda: int(rng.integers(1, 2 + n_items * most_units))),
        "max_share": lambda: per_bidder(lambda: float(rng.choice([0.3, 0.5, 0.6, 0.75, 1]))),
        "max_amount": lambda: per_bidder(lambda: float(abs(rng.choice(prices)) + round(rng.choice([0, typical]), 2))),
        "exclude": lambda: [str(rng.choice(names))],
        "require": lambda: [str(rng.choice(names))],
    }
    share = rng.choice([0, 0.15, 0.35])
    details["rules"] = {rule: draw() for rule, draw in draws.items() if chance(share)}
    return Instance.from_bundles(prices, bundles, n_items, **details)


def exactly(amount):
    return amount if math.isinf(amount) else Fraction(repr(float(amount)))


def all_awards(instance):
    """Every set of bids that makes an award, as a map from its positions to its exact total."""
    buying, rules = instance.sense == "buy", instance.rules.to_dict() if instance.rules else {}
    prices, quantities = list(map(exactly, instance.prices)), instance.item_quantities.tolist()
    bidders = [str(instance.bidder(bid)) for bid in range(instance.n_bids)]
    bundles = [
        dict(zip(instance.items_of(bid).tolist(), instance.units_of(bid).tolist(), strict=True))
        for bid in range(instance.n_bids)
    ]

    def may_win(bid):
        if instance.reserves is not None:
            reserve = sum(exactly(instance.reserves[item]) * units for item, units in bundles[bid].items())
            if prices[bid] > reserve if buying else prices[bid] < reserve:
                return False
        needed = buying or rules.get("min_winners") or "require" in rules or "constraints" in rules
        return bidders[bid] not in rules.get("exclude", []) and (needed or prices[bid] > 0)

    def cap(rule, bidder):
        given = rules.get(rule, math.inf)
        return exactly(given.get(bidder, math.inf) if isinstance(given, dict) else given)

    def total_of(bids):
        total = sum((prices[bid] for bid in bids), Fraction(0))
        for item, quantity in enumerate(quantities):
            left = quantity - sum(bundles[bid].get(item, 0) for bid in bids)
            if left < 0 and not instance.allow_surplus:
                return None
            if left > 0 and buying:
                if instance.fallbacks is None or math.isinf(instance.fallbacks[item]):
                    return None
                total += left * exactly(instance.fallbacks[item])
        groups = [] if instance.xor_groups is None else [g for g in instance.xor_groups[list(bids)].tolist() if g >= 0]
        winners = {bidders[bid] for bid in bids}
        if len(set(groups)) < len(groups) or not winners >= set(rules.get("require", [])):
            return None
        if not rules.get("min_winners", 0) <= len(winners) <= rules.get("max_winners", math.inf):
            return None
        for row in rules.get("constraints", {}).values():
            load = sum(exactly(row["bids"].get(str(instance.bid_id(bid)), 0)) for bid in bids)
            if not exactly(row.get("at_least", -math.inf)) <= load <= exactly(row.get("at_most", math.inf)):
                return None
        for winner in winners:
            own = [bid for bid in bids if bidders[bid] == winner]
            units, share = sum(sum(bundles[bid].values()) for bid in own), cap("max_share", winner)
            if units > cap("max_units", winner) or (share != math.inf and units > share * sum(quantities)):
                return None
            if sum(prices[bid] for bid in own) > cap("max_amount", winner):
                return None
        return total

    allowed = list(filter(may_win, range(instance.n_bids)))
    sets = (bids for size in range(len(allowed) + 1) for bids in combinations(allowed, size))
    return {bids: total for bids in sets if (total := total_of(bids)) is not None}


def best_total(instance):
    """The optimum, or None where there is no award."""
    best = (min if instance.sense == "buy" else max)(all_awards(instance).values(), default=None)
    return None if best is None else float(best)


def enlarged(instance, seed):
    """A like auction with prices in the hundreds of millions, to the cent, and quantities in the millions."""
    rng, rules = np.random.default_rng(seed), instance.rules.to_dict() if instance.rules else {}
    times, prices = 10**6, np.round(instance.prices * 1e6 + rng.random(instance.n_bids), 2)
    for rule in {"max_units", "max_amount"} & rules.keys():
        cap = rules[rule]
        rules[rule] = {name: each * times for name, each in cap.items()} if isinstance(cap, dict) else cap * times
    if "max_amount" in rules and seed % 2:
        rules["max_amount"] = abs(round(float(rng.choice(prices, 2).sum()) - rng.choice([0, 0.01]), 2))
    units = instance.entry_units * times + rng.integers(0, 2, len(instance.bid_items)) * (seed % 3 == 0)
    return replace(instance, prices=prices, bid_units=units, quantities=instance.item_quantities * times, rules=rules)
