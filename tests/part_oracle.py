"""Auctions with part awards, costed and solved by trying every award. It shares no code with setpack's.

Every number is a Fraction in real units. An award gives each bid the units that it wins at a rate, or 1 or 0 if the bid
wins whole.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import product


@dataclass
class Item:
    quantity: Fraction
    decimals: int = 0
    reserve: Fraction | None = None
    fallback: Fraction | None = None
    attributes: dict = field(default_factory=dict)

    @property
    def step(self):
        return Fraction(1, 10**self.decimals)


@dataclass
class Bid:
    """Either a `price` for the whole `bundle`, or `bands` of (last unit or None, rate) for one unit of its item."""

    bidder: str
    bundle: dict
    price: Fraction | None = None
    bands: list | None = None
    capacity: Fraction | None = None
    min_quantity: Fraction = Fraction(0)
    group: int | None = None


@dataclass
class Auction:
    buying: bool
    items: dict
    bids: list
    breaks: str = "all-units"
    surplus: bool = False
    fixed_costs: dict = field(default_factory=dict)
    attributes: dict = field(default_factory=dict)
    rules: dict = field(default_factory=dict)

    @cached_property
    def bidders(self):
        return sorted({bid.bidder for bid in self.bids})


class Outcome:
    """What each bidder wins in one award: `lines` of (bid, units by item, amount)."""

    def __init__(self, auction, award, lines):
        self.auction, self.award, self.lines = auction, award, lines
        self.winners = {bid.bidder for bid, _, _ in lines}

    def units(self, bidders, items):
        return sum(won[item] for bid, won, _ in self.lines if bid.bidder in bidders for item in won if item in items)

    def amount(self, bidders, items):
        return sum(amount for bid, won, amount in self.lines if bid.bidder in bidders and won.keys() <= set(items))

    def discount(self, bidder):
        earned = [0]
        for offer in self.auction.rules.get("discounts", []):
            if offer["bidder"] != bidder:
                continue
            items = selected_items(self.auction, offer)
            amount = self.amount([bidder], items)
            if "from_amount" in offer:
                reached = amount >= offer["from_amount"]
            elif offer["from_units"] == "all":
                reached = all(self.units([bidder], [item]) >= self.auction.items[item].quantity for item in items)
            else:
                reached = self.units([bidder], items) >= offer["from_units"]
            earned.append(amount * offer["percent"] / 100 * reached)
        return max(earned)

    def net(self, bidder):
        return self.amount([bidder], self.auction.items) - self.discount(bidder)

    @cached_property
    def total(self):
        auction, sign = self.auction, 1 if self.auction.buying else -1
        total = sum(self.net(bidder) + sign * auction.fixed_costs.get(bidder, 0) for bidder in self.winners)
        for name, item in auction.items.items():
            total += max(item.quantity - self.units(self.winners, [name]), 0) * (item.fallback or 0)
        return total


def _amount(auction, bid, won):
    if bid.bands is None:
        return bid.price
    amount, before = 0, 0
    for last, rate in bid.bands:
        if last is None or won <= last:
            return won * rate if auction.breaks == "all-units" else amount + (won - before) * rate
        amount, before = amount + (last - before) * rate, last


def reserve_of(auction, units):
    """None for no ceiling."""
    reserves = {name: auction.items[name].reserve for name in units}
    if auction.buying and None in reserves.values():
        return None
    return sum((reserves[name] or 0) * units[name] for name in units)


def _ways_to_win(auction, bid):
    choices = [Fraction(1)]
    if bid.bands is not None:
        item = auction.items[next(iter(bid.bundle))]
        ends = [bid.capacity, bid.bands[-1][0], None if auction.surplus else item.quantity]
        first, last = max(bid.min_quantity, item.step), min(end for end in ends if end is not None)
        choices = [first + steps * item.step for steps in range(int((last - first) / item.step) + 1)]
    for won in choices:
        units, amount = {item: each * won for item, each in bid.bundle.items()}, _amount(auction, bid, won)
        reserve = reserve_of(auction, units)
        if reserve is None or (amount <= reserve if auction.buying else amount >= reserve):
            yield won, (bid, units, amount)


def outcomes(auction):
    """Every award that keeps to the quantities, the reserves and the XOR groups, whatever the rules say."""
    partial = [((), [], {name: item.quantity for name, item in auction.items.items()})]
    for bid in auction.bids:
        ways, longer = list(_ways_to_win(auction, bid)), []
        for award, lines, left in partial:
            longer.append(((*award, 0), lines, left))
            if bid.group is None or all(other.group != bid.group for other, _, _ in lines):
                for won, line in ways:
                    rest = left | {name: left[name] - units for name, units in line[1].items()}
                    if auction.surplus or min(rest.values()) >= 0:
                        longer.append(((*award, won), [*lines, line], rest))
        partial = longer
    needed = [name for name, item in auction.items.items() if auction.buying and item.fallback is None]
    return [Outcome(auction, award, lines) for award, lines, left in partial if all(left[name] <= 0 for name in needed)]


def _selected(scope, attributes):
    if isinstance(scope, dict):
        return [name for name, own in attributes.items() if scope.items() <= own.items()]
    return list(attributes) if scope is None else scope


def selected_items(auction, rule):
    return _selected(rule.get("items"), {name: item.attributes for name, item in auction.items.items()})


def groups_of(auction, limit):
    """The bidders and items for which the limit holds apart."""
    bidders = _selected(limit.get("bidders"), {name: auction.attributes.get(name, {}) for name in auction.bidders})
    scopes = {"bidder": bidders, "item": selected_items(auction, limit)}
    apart = ([[one] for one in names] if kind in limit.get("each", ()) else [names] for kind, names in scopes.items())
    return list(product(*apart))


def measured(outcome, measure, bidders, items):
    """The level, or None for an average of nothing; and what a share would be of."""
    auction = outcome.auction
    if measure == "units":
        return outcome.units(bidders, items), sum(auction.items[item].quantity for item in items)
    if measure == "amount":
        return outcome.amount(bidders, items), outcome.amount(auction.bidders, items)
    units = {bidder: outcome.units([bidder], items) for bidder in bidders}
    if measure == "winners":
        return sum(won > 0 for won in units.values()), None
    weighted = sum(auction.attributes[bidder][measure["average"]] * won for bidder, won in units.items())
    return weighted / sum(units.values()) if any(units.values()) else None, None


def _keeps_to_limit(outcome, limit):
    for bidders, items in groups_of(outcome.auction, limit):
        level, whole = measured(outcome, limit["measure"], bidders, items)
        for side, sign in (("at_least", -1), ("at_most", 1)):
            if side not in limit or level is None:
                continue
            if side == "at_least" and limit.get("if_awarded") and not outcome.units(bidders, items):
                continue
            bound = Fraction(limit[side][:-1]) / 100 * whole if isinstance(limit[side], str) else limit[side]
            if sign * level > sign * bound:
                return False
    return True


def keeps_to(outcome, rules):
    auction, winners = outcome.auction, outcome.winners
    if winners & set(rules.get("exclude", [])) or not winners >= set(rules.get("require", [])):
        return False
    if not rules.get("min_winners", 0) <= len(winners) <= rules.get("max_winners", len(winners)):
        return False
    for rule, measure in (("max_units", "units"), ("max_share", "units"), ("max_amount", "amount")):
        for bidder in winners if rule in rules else ():
            cap = rules[rule].get(bidder) if isinstance(rules[rule], dict) else rules[rule]
            level, whole = measured(outcome, measure, [bidder], auction.items)
            if cap is not None and level > (cap * whole if rule == "max_share" else cap):
                return False
    return all(_keeps_to_limit(outcome, limit) for limit in rules.get("limits", []))


def best(auction, awards):
    """The equally good best of these outcomes."""
    total = (min if auction.buying else max)((outcome.total for outcome in awards), default=None)
    return [outcome for outcome in awards if outcome.total == total]


def vcg(auction, awards, chosen):
    """Each winner's payment, or None if one has none. `awards` are all that keep to the rules."""
    if "require" in auction.rules:
        return None
    caps = [limit for limit in auction.rules.get("limits", []) if "at_least" not in limit]
    payments, only_caps = {}, auction.rules | {"min_winners": 0, "limits": caps}
    for bidder in chosen.winners:
        units = {item: won for item in auction.items if (won := chosen.units([bidder], [item]))}
        net, reserve = chosen.net(bidder), reserve_of(auction, units)
        # A reserve limits what a winner gains, and never makes them worse off than their own bids.
        gains = [] if reserve is None else [max(reserve - net if auction.buying else net - reserve, 0)]
        if without := best(auction, [outcome for outcome in awards if bidder not in outcome.winners]):
            gains.append(abs(without[0].total - chosen.total))
        elif any(bidder not in other.winners and keeps_to(other, only_caps) for other in outcomes(auction)):
            return None  # they owe their place to a rule
        if not gains:
            return None
        payments[bidder] = net + min(gains) if auction.buying else net - min(gains)
    return payments
