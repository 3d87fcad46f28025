import pytest

from tests.oracles import PRICE_KINDS, brute_force, random_auction, side_by_side, sparse_auction

SEARCHES = pytest.mark.parametrize(
    ("method", "options"),
    [("bitset", {}), ("auto", {"searches": ["priced"]}), ("auto", {"searches": ["bitset", "priced"]})],
)


def auction_and_optimum(seed):
    """Every third has two independent parts. The reductions leave most of each."""
    kind = PRICE_KINDS[seed % len(PRICE_KINDS)]
    parts = [sparse_auction(seed, 26, 9, kind)] if seed % 2 else [random_auction(seed, 45, 15, kind, bundle=4)]
    parts += [sparse_auction(seed + 1, 24, 8, kind)] * (seed % 3 == 0)
    return side_by_side(parts), pytest.approx(sum(map(brute_force, parts)), rel=1e-9)
