"""Views of an instance that are easy to compare."""

from setpack.auction.instance import Instance
from setpack.auction.modelling import packing_of
from setpack.model.rows import UNLIMITED
from tests.oracles import brute_force


def bids_of(instance):
    return [
        (instance.bidder(bid), instance.prices[bid], {instance.item_name(item) for item in instance.items_of(bid)})
        for bid in range(instance.n_bids)
    ]


def optimum(instance):
    """By brute force, with XOR groups and reserve prices in force."""
    plain = packing_of(instance)
    prices = instance.prices * instance.meets_reserve()
    return brute_force(Instance(prices, plain.bid_starts, plain.bid_items, plain.n_items))


def doubts_of(instance):
    return "\n".join(instance.account.doubts)


def units_of(instance):
    """For each bid, a map from its items to their units."""
    return [
        dict(zip(map(instance.item_name, instance.items_of(bid)), instance.units_of(bid).tolist(), strict=True))
        for bid in range(instance.n_bids)
    ]


def offers_of(instance):
    """For each bid, None if it wins whole, or its minimum and then each band's end and rate. All are in steps."""
    offers = [instance.rates and instance.rates.offer(bid) for bid in range(instance.n_bids)]
    return [
        offer and (offer.min_units, *((None if last == UNLIMITED else last, rate) for last, rate in offer.bands))
        for offer in offers
    ]
