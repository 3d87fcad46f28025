"""Compiled construction of the conflict graph."""

import numpy as np

from setpack.support.arrays import Ints, Longs, Words
from setpack.support.compiled.bits import bit
from setpack.support.compiled.jit import kernel


@kernel("(int64[::1], int32[::1], uint64[:, ::1])")
def conflict_rows(item_starts: Longs, item_bids: Ints, rows: Words) -> None:
    """Join the bids of each item in `rows`: pair by pair where they are few, else a whole row at a time."""
    n_bids, n_words = rows.shape
    rivals = np.zeros(n_words, np.uint64)
    for item in range(len(item_starts) - 1):
        bids = item_bids[item_starts[item] : item_starts[item + 1]]
        if len(bids) * 4 < n_words:
            for bid in bids:
                for rival in bids:
                    rows[bid, rival >> 6] |= bit(rival)
            continue
        for bid in bids:
            rivals[bid >> 6] |= bit(bid)
        for bid in bids:
            for word in range(n_words):
                rows[bid, word] |= rivals[word]
        for bid in bids:
            rivals[bid >> 6] = 0
    for bid in range(n_bids):
        rows[bid, bid >> 6] &= ~bit(bid)
