"""`paths`: the items are the edges of a network, and a bidder wants any short path between two cities."""

import heapq
import math
from itertools import pairwise

import numpy as np

from setpack.auction.instance import Instance
from setpack.experiment.datasets.cats.bidders import Bid, auction_of
from setpack.experiment.datasets.draws import Draws
from setpack.support.arrays import Floats

LINKS_PER_CITY, INITIAL_CONNECTIONS, BUILDING_PENALTY = 3, 2, 1.7
SHIPPING_COST_FACTOR, MAX_ALTERNATIVES = 1.5, 5
# When a round of paths builds no edge, the penalty falls by this factor, so that enough edges are built in the end.
_CHEAPER = 0.9
Link = tuple[int, int]


def paths(items: int, bids: int, draws: Draws) -> Instance:
    cities = max(items // LINKS_PER_CITY, math.isqrt(2 * items) + 2)
    across, up = draws.reals(cities), draws.reals(cities)
    distances = np.sqrt((across[:, None] - across) ** 2 + (up[:, None] - up) ** 2)
    roads: list[dict[int, int]] = [{} for _ in range(cities)]
    for number, (city, other) in enumerate(_network(distances, items, draws)):
        roads[city][other] = roads[other][city] = number

    def next_bidder() -> list[Bid]:
        start, end = draws.distinct(2, cities)
        value = draws.real(1, SHIPPING_COST_FACTOR) * distances[start, end]
        return [(value - cost, links) for cost, links in _shortest_ways(roads, distances, start, end, value)]

    return auction_of(next_bidder, items, bids)


def _network(distances: Floats, items: int, draws: Draws) -> list[Link]:
    """Near cities are joined. Then shortest paths between random cities build each edge that is worth its penalty."""
    from scipy.sparse.csgraph import dijkstra

    cities = len(distances)
    nearest = np.argsort(distances, axis=1, kind="stable")[:, 1 : 1 + INITIAL_CONNECTIONS].tolist()
    links = dict.fromkeys((min(city, other), max(city, other)) for city in range(cities) for other in nearest[city])
    penalty = BUILDING_PENALTY
    while len(links) < items:
        before, costs = len(links), penalty * distances
        for link in links:
            costs[link] = costs[link[::-1]] = distances[link]
        for _ in range(cities):
            start, end = draws.distinct(2, cities)
            previous, way = dijkstra(costs, indices=start, return_predecessors=True)[1], [end]
            while way[-1] != start:
                way.append(int(previous[way[-1]]))
            for city, other in map(sorted, pairwise(way)):
                links[city, other] = None
                costs[city, other] = costs[other, city] = distances[city, other]
            if len(links) >= items:
                break
        penalty *= _CHEAPER if len(links) == before else 1
    return list(links)[:items]


def _shortest_ways(
    roads: list[dict[int, int]], distances: Floats, start: int, end: int, limit: float
) -> list[tuple[float, list[int]]]:
    """The few shortest simple paths that cost less than `limit`, by A* with the Euclidean distance."""
    found: list[tuple[float, list[int]]] = []
    visits = [0] * len(roads)
    waiting: list[tuple[float, float, tuple[int, ...]]] = [(0.0, 0.0, (start,))]
    while waiting and len(found) < MAX_ALTERNATIVES:
        _, cost, way = heapq.heappop(waiting)
        here = way[-1]
        visits[here] += 1
        if here == end:
            found.append((cost, [roads[city][other] for city, other in pairwise(way)]))
        elif visits[here] <= MAX_ALTERNATIVES:
            for other in roads[here]:
                onward = cost + distances[here, other]
                if other not in way and (guess := onward + distances[other, end]) < limit:
                    heapq.heappush(waiting, (guess, onward, (*way, other)))
    return found
