"""The core point that is best for the winners and nearest to VCG, by constraint generation.

Day and Raghavan (2007) and Day and Cramton (2012), written in discounts: a winner pays their bids less a discount, or
in a tender is paid that much more, and no set of winners may share more than the auction would lose without them.

Every award that a search passes by is taken apart into constraints, and a round ends soon after some are seen to be
broken. Only the last round has to be proved.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

from setpack.payments.blocking import Block, Exchanges, challenge
from setpack.payments.further.market import Market
from setpack.payments.nearest import Discounts, Nearest
from setpack.support.arrays import Longs

# A constraint counts as binding within this share of a price step.
BINDING = 1e-4
# A round that has seen a broken constraint goes on for this many times what its discounts took to work out.
PATIENCE = 1.0


def core_discounts(market: Market, caps: dict[int, Fraction], known: Iterable[Longs]) -> tuple[Discounts, list[Block]]:
    """The discounts, and the constraints that bind them.

    `caps` are the VCG discounts. `known` are awards already found, whose constraints cost no solve.
    """
    rounds = _Rounds(market, caps)
    for award in known:
        rounds.learn(award)
    while rounds.finds_broken():
        pass
    discounts = rounds.discounts
    return discounts, [block for block in rounds.blocks.values() if _excess(block, discounts) > -BINDING]


class _Rounds:
    def __init__(self, market: Market, caps: dict[int, Fraction]) -> None:
        self._market, self._exchanges = market, Exchanges(market)
        self._nearest = Nearest(caps, market.prover.clock.stopped)
        self.discounts = Discounts(caps, sum(caps.values(), Fraction(0)))
        self.blocks: dict[frozenset[int], Block] = {}
        self._rough = {bidder: float(cap) for bidder, cap in caps.items()}
        self._broken = False

    def learn(self, award: Longs) -> None:
        """A constraint that is known already can be broken by rounding alone, which is what ends the search."""
        for block in self._exchanges.blocks(award):
            if block.left_out not in self.blocks or self.blocks[block.left_out].most > block.most:
                self.blocks[block.left_out] = block
                self._nearest.add(block.left_out, block.most)
                rough_total = math.fsum(map(self._rough.__getitem__, block.left_out))
                if not self._broken and rough_total > block.most * (1 - 1e-14):
                    self._broken = _excess(block, self.discounts) > 0

    def finds_broken(self) -> bool:
        clock = self._market.prover.clock
        started = clock()
        if self._broken:
            self.discounts, self._broken = self._nearest.solve(), False
            self._rough = {bidder: float(discount) for bidder, discount in self.discounts.each.items()}
        now = clock()
        end = now + PATIENCE * (now - started)

        def has_seen_enough(award: Longs) -> bool:
            self.learn(award)
            return self._broken and clock() > end

        challenge(self._market, self.discounts.each).settle(has_seen_enough)
        return self._broken


def _excess(block: Block, discounts: Discounts) -> Fraction:
    return sum((discounts.each[bidder] for bidder in block.left_out), Fraction(-block.most))
