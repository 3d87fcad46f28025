"""Small auctions that take each route of a subproblem, and how many seeds the property tests try."""

import os
from dataclasses import replace

import numpy as np

from setpack.methods import auto
from setpack.payments import core, vcg
from setpack.reoptimise import budget, market
from tests.general_oracle import all_awards, random_general_auction
from tests.oracles import PRICE_KINDS


def seeds(count):
    """SETPACK_SEEDS=1000-3000 tries those instead."""
    first, _, last = os.environ.get("SETPACK_SEEDS", f"0-{count}").partition("-")
    return range(int(first), int(last))


def take_route(monkeypatch, seed):
    """Small auctions would all be settled by trying every set, so most take the routes that large ones do."""
    auto.METHOD.prepare_for(plain=False)
    monkeypatch.setattr(budget, "TINY_BIDS", 10 * (seed // 5 % 3 == 0))
    monkeypatch.setattr(market, "FEW_SUBPROBLEMS", 4 * (seed // 5 % 3 == 1))
    monkeypatch.setattr(vcg, "SLOW_SECONDS", [0, 100][seed // 15 % 2])
    monkeypatch.setattr(core, "FEW_ROUNDS", [0, 100][seed // 30 % 2])


def contested_auction(seed, kind=None):
    """It has a choice of awards. Some are plain set packing."""
    rng = np.random.default_rng([seed, 1])
    sizes = int(rng.integers(6, 11)), int(rng.integers(2, 6)), int(rng.integers(3, 8))
    sense, kind = str(rng.choice(["buy", "sell"])), kind or PRICE_KINDS[seed % len(PRICE_KINDS)]
    if seed % 7:
        drawn = (random_general_auction(seed + 2**20 * draw, *sizes, kind=kind, sense=sense) for draw in range(99))
        return next(instance for instance in drawn if len(all_awards(instance)) > 2)
    sale = random_general_auction(seed, *sizes, kind=kind, sense="sell")
    return replace(sale, rules=None, bid_units=None, quantities=None)
