"""The minimum-revenue core point nearest to VCG, by constraint generation.

Day and Raghavan (2007) and Day and Cramton (2012), written in discounts: a winner pays their bids less a discount,
and no set of winners may share more discount than the auction would lose without them.
"""

from collections.abc import Iterable
from fractions import Fraction

from setpack.payments.blocking import best_challenge, limits_from
from setpack.payments.market import Market
from setpack.payments.nearest import Discounts, Limits, nearest_discounts
from setpack.payments.prover import Prover
from setpack.support.arrays import Longs


def core_discounts(market: Market, caps: dict[int, Fraction], known: Iterable[Longs], prover: Prover) -> Discounts:
    """`caps` are the VCG discounts. `known` are allocations already found, whose constraints cost no solve."""
    discounts = Discounts(caps, sum(caps.values(), Fraction(0)))
    if sum(cap > 0 for cap in caps.values()) < 2:
        return discounts  # a lone discount is limited by its own cap and nothing else
    limits: Limits = {}
    for allocation in known:
        _learn(limits, market, allocation, discounts)
    while True:
        if limits:
            discounts = nearest_discounts(caps, limits)
        if not _learn(limits, market, best_challenge(market, discounts.each, prover), discounts):
            return discounts


def _learn(limits: Limits, market: Market, allocation: Longs, discounts: Discounts) -> bool:
    """Add the constraints of this allocation that the discounts break, and say whether any was new.

    One that is known already is broken by rounding alone, which is what ends the search.
    """
    new = {
        group: most
        for group, most in limits_from(market, allocation)
        if sum(discounts.each[bidder] for bidder in group) > most and limits.get(group, most + 1) > most
    }
    limits.update(new)
    return bool(new)
