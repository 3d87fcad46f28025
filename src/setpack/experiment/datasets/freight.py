"""Freight tenders: a shipper buys a truck's run on each lane, and carriers quote lanes alone and in tours."""

import csv
import io
import math

import numpy as np

from setpack.auction.instance import Instance
from setpack.experiment.datasets.draws import Draws

MAP_KILOMETRES, LANES_PER_CITY, LANES_PER_CARRIER = 1500, 4, 8
LOADING_COST, EMPTY_RATE, AWAY_RATE = 150, 0.6, 0.15  # the rates are shares of that for a loaded kilometre
SINGLE_SHARE, LONGER_TOUR, MAX_TOUR = 0.25, 0.6, 8
_LANES_IN_SIGHT = 8


def freight(lanes: int, bids: int, draws: Draws, carriers: int | None = None) -> Instance:
    """A tour saves on driving back empty, which is the gain of bundling. Each lane has a quote of its own."""
    carriers = carriers or max(3, lanes // LANES_PER_CARRIER)
    cities = max(3, lanes // LANES_PER_CITY)
    places = draws.reals(2 * cities, 0, MAP_KILOMETRES).reshape(cities, 2)
    origins, targets = places[[_two_cities(cities, draws) for _ in range(lanes)]].transpose(1, 0, 2)
    depots = draws.reals(2 * carriers, 0, MAP_KILOMETRES).reshape(carriers, 2)
    rates = draws.reals(carriers, 1.0, 1.35)

    def distances(points: np.ndarray, point: np.ndarray) -> np.ndarray:
        return np.sqrt(((points - point) ** 2).sum(axis=1))

    def tour_from(first: int) -> list[int]:
        tour = [first]
        while len(tour) < min(MAX_TOUR, lanes) and (len(tour) == 1 or draws.chance(LONGER_TOUR)):
            gaps = distances(origins, targets[tour[-1]])
            gaps[tour] = math.inf
            tour.append(
                int(draws.one_of(np.argsort(gaps, kind="stable")[: min(_LANES_IN_SIGHT, lanes - len(tour))].tolist()))
            )
        return tour

    def price(carrier: int, tour: list[int]) -> int:
        loaded = sum(math.dist(origins[lane], targets[lane]) for lane in tour)
        empty = sum(
            math.dist(targets[lane], origins[after]) for lane, after in zip(tour, [*tour[1:], tour[0]], strict=True)
        )
        kilometres = loaded + EMPTY_RATE * empty + AWAY_RATE * len(tour) * math.dist(depots[carrier], origins[tour[0]])
        return round((LOADING_COST * len(tour) + rates[carrier] * kilometres) * draws.real(0.92, 1.08))

    quotes = []
    for bid in range(bids):
        first = bid if bid < lanes else draws.whole(0, lanes - 1)
        carrier = draws.weighted(1 / (MAP_KILOMETRES / 10 + distances(depots, origins[first])) ** 2)
        tour = [first] if bid < lanes or draws.chance(SINGLE_SHARE) else tour_from(first)
        quotes.append((carrier, price(carrier, tour), tour))
    owners, prices, tours = zip(*sorted(quotes, key=lambda quote: quote[0]), strict=True)
    names = {
        "bidders": [f"carrier-{owner + 1}" for owner in owners],
        "item_names": [f"lane-{n + 1}" for n in range(lanes)],
    }
    return Instance.from_bundles(prices, tours, lanes, sense="buy", **names)


def _two_cities(cities: int, draws: Draws) -> list[int]:
    return draws.distinct(2, cities)[:: draws.one_of((1, -1))]


def as_quote_sheet(tender: Instance) -> str:
    """A table cannot say that it is a tender, but the heading `carrier` makes a reader insist on `--buy`."""
    sheet = io.StringIO()
    rows = csv.writer(sheet, lineterminator="\n")
    rows.writerow(["id", "carrier", "item", "quantity", "price"])
    for bid in range(tender.n_bids):
        names = map(tender.item_name, tender.items_of(bid).tolist())
        rows.writerows([bid + 1, tender.bidder(bid), name, 1, int(tender.prices[bid])] for name in names)
    return sheet.getvalue()
