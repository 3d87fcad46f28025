"""The two small auctions of Oliveira, Costa and Monteiro's paper (its Tables 1 and 2)."""

from setpack.auction.instance import Instance


def toy2() -> Instance:
    """Four bids on three items. Bids 1 and 4 win, for 32."""
    return Instance.from_bundles([10, 12, 18, 22], [[0], [1], [0, 2], [1, 2]], name="toy2")


def energy() -> Instance:
    """Ten bids in a sale of energy. Bids 6, 8 and 10 win, for 296.65."""
    prices = [97, 95, 94.3, 93, 98.9, 98.75, 90, 99, 95, 98.9]
    bundles = [[7, 9], [2, 9], [5, 7], [3, 6], [3, 6], [0, 2, 8], [0, 5], [1, 5, 9], [5, 9], [4, 6]]
    return Instance.from_bundles(prices, bundles, name="energy")


EXAMPLES = {"toy2": toy2, "energy": energy}
