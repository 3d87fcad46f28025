"""Groups of alternative bids, of which one wins at most. The value has each bid's group, or -1."""

from collections.abc import Iterator

import numpy as np

from setpack.auction.terms.term import Auction, Term
from setpack.model.program import Award
from setpack.model.rows import Row
from setpack.support.arrays import Flags


class XorGroups(Term):
    name, meaning = "xor_groups", "the XOR groups"

    def __str__(self) -> str:
        return self.meaning

    def rows(self, auction: Auction, eligible: Flags) -> Iterator[Row]:
        bids = np.flatnonzero(self.value >= 0)
        yield Row(bids, upper=1, each=np.unique(self.value[bids], return_inverse=True)[1])

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        firsts: dict[int, int] = {}
        for bid in winners:
            if (group := int(self.value[bid])) >= 0 and (first := firsts.setdefault(group, bid)) != bid:
                pair = f"bids {auction.bid_id(first)!r} and {auction.bid_id(bid)!r}"
                yield f"{pair} are alternatives, and only one may win"
