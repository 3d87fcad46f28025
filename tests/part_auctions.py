"""Seeded small auctions that mix every term, and the same as setpack's instances.

A rule's level is read off some award, so that it is often met exactly, and a rule is kept if it rules out the best one.
"""

import math
from fractions import Fraction
from random import Random

from setpack import Instance
from setpack.auction.rates import Offer, Rates
from setpack.model.rows import UNLIMITED
from tests import part_oracle as oracle
from tests.part_oracle import Auction, Bid, Item

MOST_AWARDS, TRIES = 400, 12


class _Draws(Random):
    def chance(self, share):
        return self.random() < share

    def some(self, names):
        return sorted(self.sample(list(names), self.randint(1, max(len(names) - 1, 1))))


def random_part_auction(seed, large=False):
    """An auction, and every award that keeps to its rules. If `large`, single units matter among millions."""
    rng = _Draws(seed)
    auction = _market(rng, large)
    while len(awards := oracle.outcomes(auction)) > MOST_AWARDS or (len(awards) < 8 and rng.chance(0.97)):
        auction = _market(rng, large)
    if awards and rng.chance(0.5):
        drawn = [_discount(rng, auction, rng.choice(awards)) for _ in range(rng.randint(1, 4))]
        auction.rules |= {"discounts": discounts} if (discounts := list(filter(None, drawn))) else {}
    for _ in range(rng.choice([0, 1, 1, 2, 2, 3, 4])):
        if awards:
            awards = _add_rule(rng, auction, awards)
    return auction, awards


def _market(rng, large):
    buying, cents = rng.chance(0.6), rng.choice([1, 1, 4, 100])
    surplus, fractional = buying and rng.chance(0.25), rng.chance(0.35)
    has_reserves, has_fallbacks, has_groups = rng.chance(0.3), buying and rng.chance(0.5), rng.chance(0.25)
    has_fallbacks, has_ties, lot = has_fallbacks or (buying and large), rng.chance(0.2), 10**6 if large else 1

    def money(low, high):
        return Fraction(rng.randrange(low * cents, high * cents + 1, 4 * cents if has_ties else 1), cents)

    items, n_items = {}, rng.choice([1, 2, 2, 3])
    for name in "XYZ"[:n_items]:
        decimals = rng.choice([0, 1, 1, 2]) if fractional else 0
        steps = rng.choice([each for each in range(1, {1: 14, 2: 7, 3: 5}[n_items]) if each != 10])
        steps = steps * lot + large * rng.randint(1, 3)
        item = items[name] = Item(Fraction(steps, 10**decimals), decimals, attributes={"zone": rng.choice("NS")})
        item.reserve = (money(6, 11) if buying else money(2, 6)) if has_reserves and rng.chance(0.8) else None
        item.fallback = money(6, 14) if has_fallbacks and rng.chance(0.8) else None

    def part_of(name, beyond=0):
        lots = rng.randint(1, items[name].quantity / items[name].step // lot + beyond)
        return (lots * lot + large * rng.randint(0, 2)) * items[name].step

    def rate(bidder, name):
        ends = sorted({part_of(name, 1) for _ in range(rng.choice([0, 1, 2, 3]))})
        ends += [None] if not ends or rng.chance(0.7) else []
        bands = [(end, money(-2, 0) if buying and rng.chance(0.03) else money(2, 10)) for end in ends]
        capacity = part_of(name, 2) if surplus or rng.chance(0.4) else None
        least = min(each for each in (part_of(name), capacity, ends[-1]) if each is not None)
        if large:  # which leaves few enough numbers of units to try
            return Bid(bidder, {name: 1}, None, bands, least + items[name].step, least - items[name].step)
        return Bid(bidder, {name: 1}, None, bands, capacity, least * rng.chance(0.3))

    def bundle(bidder):
        units = {name: part_of(name) for name in sorted(rng.sample(list(items), rng.randint(1, n_items)))}
        return Bid(bidder, units, price=sum(units.values()) * money(3, 9))

    bids, share_of_rates = [], rng.choice([0, 0.5, 0.7, 0.7, 0.9, 0.9])
    for number, bidder in enumerate("ABCD"[: rng.randint(2, 4)]):
        own = [rate(bidder, name) for name in items if rng.chance(share_of_rates)]
        own += [bundle(bidder) for _ in range(rng.choice([0, 0, 0, 1]) if own else rng.randint(1, 2))]
        for bid in own:
            bid.group = rng.choice([number, number, number, 9, None]) if has_groups else None
        bids += own
    rng.shuffle(bids)
    auction = Auction(buying, items, bids[:7], rng.choice(["all-units", "incremental"]), surplus)
    for bidder in auction.bidders:
        auction.attributes[bidder] = {"size": rng.choice(["small", "large"]), "score": Fraction(rng.randint(-2, 20), 4)}
    if rng.chance(0.4):
        step = min(item.step for item in items.values())
        auction.fixed_costs = {bidder: money(0, 8) * step for bidder in auction.bidders if rng.chance(0.7)}
    return auction


def _items_in_scope(rng, auction):
    zone = rng.choice(list(auction.items.values())).attributes["zone"]
    return rng.choice([{}, {}, {"items": rng.some(auction.items)}, {"items": {"zone": zone}}])


def _splits_a_bundle(auction, items):
    return any(bid.bundle.keys() & items and bid.bundle.keys() - items for bid in auction.bids)


def _discount(rng, auction, example):
    bidder = rng.choice(sorted(example.winners) or auction.bidders)
    offer = {"bidder": bidder, "percent": Fraction(rng.choice([5, 10, 12.5, 20, 50]))} | _items_in_scope(rng, auction)
    items = oracle.selected_items(auction, offer)
    prices = [price for bid in auction.bids if bid.bidder == bidder for _, price in bid.bands or [(1, bid.price)]]
    if _splits_a_bundle(auction, items) or min(prices) < 0 or not (units := example.units([bidder], items)):
        return None
    return offer | rng.choice(
        [{"from_amount": example.amount([bidder], items)}] * 2 + [{"from_units": units}] * 2 + [{"from_units": "all"}]
    )


def _limit(rng, auction, example):
    measure = rng.choice(["units", "amount", "winners", {"average": "score"}])
    size = auction.attributes[rng.choice(auction.bidders)]["size"]
    limit = {"measure": measure} | _items_in_scope(rng, auction)
    limit |= rng.choice([{}, {}, {"bidders": rng.some(auction.bidders)}, {"bidders": {"size": size}}])
    limit |= rng.choice([{}, {}, {"each": "bidder"}, {"each": "item"}, {"each": ["bidder", "item"]}])
    sides = rng.choice([["at_least"], ["at_least"], ["at_most"], ["at_least", "at_most"]])
    limit |= {"if_awarded": True} if "at_least" in sides and rng.chance(0.35) else {}
    groups, is_share = oracle.groups_of(auction, limit), measure in ("units", "amount") and rng.chance(0.45)
    if measure == "amount" and any(_splits_a_bundle(auction, items) for _, items in groups):
        return None
    levels = []
    for bidders, items in groups:
        level, whole = oracle.measured(example, measure, bidders, items)
        if (
            level is not None
            and (whole or not is_share)
            and (example.units(bidders, items) or "if_awarded" not in limit)
        ):
            levels.append(100 * level / whole if is_share else level)
    if not levels or (min(levels) < 0 and isinstance(measure, str)) or (is_share and max(levels) > 100):
        return None
    scale = 1 if measure == "winners" else rng.choice([1, 10] if is_share else [10, 10**4])
    ends = {"at_least": math.floor(min(levels) * scale), "at_most": math.ceil(max(levels) * scale)}
    return {"limits": [limit | {s: f"{ends[s] / scale:g}%" if is_share else Fraction(ends[s], scale) for s in sides}]}


def _short_form(rng, auction, example):
    winners, bidder = sorted(example.winners), rng.choice(auction.bidders)
    rule = rng.choice(["max_winners", "min_winners", "max_units", "max_share", "max_amount", "exclude", "require"])
    if rule in ("exclude", "require"):
        return {rule: [bidder]}
    if rule.endswith("winners"):
        return {rule: max(len(winners), 1)}

    def cap(name):
        units, quantity = oracle.measured(example, "units", [name], auction.items)
        share, amount = Fraction(math.ceil(100 * units / quantity), 100), example.amount([name], auction.items)
        return {"max_units": math.ceil(units), "max_share": min(share, 1), "max_amount": max(amount, 0)}[rule]

    return {rule: max(map(cap, auction.bidders)) if rng.chance(0.5) else {bidder: cap(bidder)}}


def _add_rule(rng, auction, awards):
    """A few rules are read off an award that earlier rules forbid, and so may leave none."""
    optimum, is_reckless = oracle.best(auction, awards)[0], rng.chance(0.08)
    examples, draw = oracle.outcomes(auction) if is_reckless else awards, _limit if rng.chance(0.75) else _short_form
    for attempt in range(TRIES):
        rule = draw(rng, auction, rng.choice(examples))
        if rule is None or (rule.keys() - {"limits"}) & auction.rules.keys():
            continue
        if attempt < TRIES - 1 and oracle.keeps_to(optimum, rule):
            continue
        if (left := [award for award in awards if oracle.keeps_to(award, rule)]) or is_reckless:
            limits = auction.rules.get("limits", []) + rule.get("limits", [])
            auction.rules |= rule | ({"limits": limits} if limits else {})
            return left
    return awards


def _plain(value):
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    return (int(value) if value.denominator == 1 else float(value)) if isinstance(value, Fraction) else value


def instance_of(auction):
    items, names = auction.items, list(auction.items)

    def steps(name, units):
        return UNLIMITED if units is None else int(units / items[name].step)

    def offer(bid, name):
        bands = [(steps(name, last), float(rate)) for last, rate in bid.bands]
        return Offer(bands, steps(name, bid.capacity), steps(name, bid.min_quantity))

    def per_item(column, absent):
        values = [getattr(item, column) for item in items.values()]
        return None if set(values) == {None} else [absent if value is None else float(value) for value in values]

    offers = [bid.bands and offer(bid, *bid.bundle) for bid in auction.bids]
    groups = [-1 if bid.group is None else bid.group for bid in auction.bids]
    return Instance.from_bundles(
        [float(bid.bands[0][1] if bid.bands else bid.price) for bid in auction.bids],
        [
            {names.index(name): 1 if bid.bands else steps(name, units) for name, units in bid.bundle.items()}
            for bid in auction.bids
        ],
        len(names),
        item_names=names,
        bidders=[bid.bidder for bid in auction.bids],
        sense="buy" if auction.buying else "sell",
        quantities=[steps(name, item.quantity) for name, item in items.items()],
        quantity_decimals=[item.decimals for item in items.values()],
        rates=Rates.of(offers, auction.breaks) if any(offers) else None,
        xor_groups=groups if max(groups) >= 0 else None,
        reserves=per_item("reserve", math.inf if auction.buying else 0),
        fallbacks=per_item("fallback", math.inf),
        allow_surplus=auction.surplus,
        fixed_costs=_plain(auction.fixed_costs) or None,
        bidder_attributes={
            column: {bidder: _plain(own[column]) for bidder, own in auction.attributes.items()}
            for column in ("size", "score")
        },
        item_attributes={"zone": [item.attributes["zone"] for item in items.values()]},
        rules=_plain(auction.rules),
    )


def award_of(auction, counts):
    """The oracle's form of a map from bids' positions to their counts."""
    steps = [auction.items[next(iter(bid.bundle))].step if bid.bands else 1 for bid in auction.bids]
    return tuple(counts.get(position, 0) * step for position, step in enumerate(steps))
