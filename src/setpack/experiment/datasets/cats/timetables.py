"""`matching` and `scheduling`: the items are slots of time, at four airports or on one machine."""

import math
from itertools import permutations

from setpack.auction.instance import Instance
from setpack.experiment.datasets.cats.bidders import Bid, auction_of
from setpack.experiment.datasets.draws import Draws

DEVIATION = 0.5
# Longitude and latitude of O'Hare, Reagan National, Kennedy and LaGuardia.
AIRPORTS = ((-87.90, 41.98), (-77.04, 38.85), (-73.78, 40.64), (-73.87, 40.78))
MAX_AIRPORT_VALUE, LONGEST_FLIGHT = 5, 10
EARLY_TAKEOFF, LATE_TAKEOFF, LATE_LANDING = 1, 2, 2
DELAY_FACTOR, LATENESS_FACTOR = 0.9, 0.75
MAX_JOB_LENGTH, ADDITIONAL_DEADLINE, ADDITIVITY = 10, 0.9, 0.2


def matching(items: int, bids: int, draws: Draws) -> Instance:
    """An airline wants a slot to take off in and one to land in, and pays less for a slower or later flight."""
    airports = len(AIRPORTS)
    times, values = items // airports, draws.reals(airports, 0, MAX_AIRPORT_VALUE)
    routes = {
        (one, other): math.dist(AIRPORTS[one], AIRPORTS[other]) for one, other in permutations(range(airports), 2)
    }

    def next_bidder() -> list[Bid]:
        origin, target = draws.one_of(list(routes))
        flight = max(1, round(min(LONGEST_FLIGHT, times - 1) * routes[origin, target] / max(routes.values())))
        start = draws.whole(0, times - 1 - flight)
        value = draws.real(1 - DEVIATION, 1 + DEVIATION) * (values[origin] + values[target])
        return [
            (
                value
                * DELAY_FACTOR ** (landing - takeoff - flight)
                * LATENESS_FACTOR ** max(0, landing - start - flight),
                [takeoff * airports + origin, landing * airports + target],
            )
            for takeoff in range(max(0, start - EARLY_TAKEOFF), start + LATE_TAKEOFF + 1)
            for landing in range(takeoff + flight, min(times, start + flight + LATE_LANDING + 1))
        ]

    return auction_of(next_bidder, items, bids)


def scheduling(items: int, bids: int, draws: Draws) -> Instance:
    """A job needs slots in a row, and is worth less with each deadline that it passes."""

    def next_bidder() -> list[Bid]:
        length = draws.whole(1, min(MAX_JOB_LENGTH, items))
        value = draws.real(1 - DEVIATION, 1 + DEVIATION) * length ** (1 + ADDITIVITY)
        deadlines = [draws.whole(length, items)]
        while deadlines[-1] < items and draws.chance(ADDITIONAL_DEADLINE):
            deadlines.append(draws.whole(deadlines[-1] + 1, items))
        return [
            (value * deadlines[0] / next(due for due in deadlines if due >= end), range(end - length, end))
            for end in range(length, deadlines[-1] + 1)
        ]

    return auction_of(next_bidder, items, bids)
