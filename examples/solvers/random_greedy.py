"""An own solver as a Python function: greedy, again and again, in a slightly shuffled order.

methods:
  random-greedy:
    function: examples/solvers/random_greedy.py:solve
    options: {rounds: 200}
"""

import time

import numpy as np


def solve(instance, time_limit, seed, rounds=100, noise=0.3):
    """Yield each allocation that beats the ones before it, as positions from 0."""
    deadline = time.monotonic() + time_limit
    rng = np.random.default_rng(seed)
    bundles = [set(instance.items_of(bid).tolist()) for bid in range(instance.n_bids)]
    merits = instance.prices / np.sqrt(np.maximum(np.diff(instance.bid_starts), 1))
    best = -1.0
    for _ in range(rounds):
        order = np.argsort(-merits * rng.lognormal(0, noise, instance.n_bids))
        sold, winners = set(), []
        for bid in order.tolist():
            if instance.prices[bid] > 0 and sold.isdisjoint(bundles[bid]):
                sold |= bundles[bid]
                winners.append(bid)
        value = instance.prices[winners].sum()
        if value > best:
            best = value
            yield winners
        if time.monotonic() > deadline:
            return
