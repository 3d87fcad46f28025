"""Random auctions by the PBP scheme of Guo, Lim, Rodrigues and Tang (ICTAI 2005)."""

import math

import numpy as np

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.support.arrays import Floats, Longs, starts_of

MAX_SIDE = 10**7
MAX_EXPECTED_PAIRS = 10**8
PRICE_DECIMALS = 4


def check_shape(items: int, bids: int, density: float) -> None:
    for name, count in (("items", items), ("bids", bids)):
        if not 1 <= count <= MAX_SIDE:
            raise InputError(f"{name} must be from 1 to {MAX_SIDE:,}, not {count}")
    if not 0 < density <= 1:
        raise InputError(f"density must be above 0 and at most 1, not {density}")
    if items * bids * density > MAX_EXPECTED_PAIRS:
        raise InputError(f"items × bids × density must be at most {MAX_EXPECTED_PAIRS:,}")


def pbp_name(items: int, bids: int, density: float, seed: int) -> str:
    return f"pbp_{items}-{bids}_dens{density}_seed{seed}"


def generate_pbp(items: int, bids: int, density: float, seed: int) -> Instance:
    """Each bid covers each item with probability `density`, and an item is worth about as much as it has bids."""
    check_shape(items, bids, density)
    if seed < 0:
        raise InputError(f"the seed must be at least 0, not {seed}")
    # Only plain uniform draws are used: numpy may change how it samples other distributions.
    rng = np.random.Generator(np.random.PCG64(seed))
    pair_bids, pair_items = np.divmod(_covered_cells(rng, items * bids, density), items)
    worth = np.bincount(pair_items, minlength=items) * _factors(rng, items)
    prices = np.bincount(pair_bids, worth[pair_items], bids) * _factors(rng, bids)
    starts = starts_of(np.bincount(pair_bids, minlength=bids))
    name = pbp_name(items, bids, density, seed)
    return Instance(prices.round(PRICE_DECIMALS), starts, pair_items.astype(np.int32), items, name=name)


def _factors(rng: np.random.Generator, count: int) -> Floats:
    return 0.9 + 0.2 * rng.random(count)


def _covered_cells(rng: np.random.Generator, cells: int, density: float) -> Longs:
    """Sample the cells of the bid × item matrix by geometric skips, in time linear in the number of nonzeros."""
    if density == 1:
        return np.arange(cells)
    batches, last = [], -1
    while last < cells:
        skipped = np.log1p(-rng.random(4096)) / math.log1p(-density)
        batches.append(last + np.cumsum(np.minimum(skipped, cells).astype(np.int64) + 1))
        last = int(batches[-1][-1])
    covered = np.concatenate(batches)
    return covered[covered < cells]
