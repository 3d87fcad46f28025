"""The core point that is best for the winners and nearest to VCG, by constraint generation.

Day and Raghavan (2007) and Day and Cramton (2012), written in discounts: a winner pays their bids less a discount, or
in a tender is paid that much more, and no set of winners may share more than the auction would lose without them.

Every award that a search passes by is taken apart into constraints, and a round ends soon after some are seen to be
broken. Only the last round has to be proved. Where the rounds are many, each challenges a point between the discounts
and one that is known to be in the core, since what breaks even that point cuts deeper.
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
PATIENCE = 2.0
# After this many rounds, the point that is challenged is this share of the way to no discounts at all, and then half
# of the way to the last point that held, until that is this near to the discounts.
FEW_ROUNDS, FIRST_RETREAT, NEAR = 3, 0.15, 1e-3


def core_discounts(market: Market, caps: dict[int, Fraction], known: Iterable[Longs]) -> tuple[Discounts, list[Block]]:
    """The discounts, and the constraints that bind them.

    `caps` are the VCG discounts. `known` are awards already found, whose constraints cost no solve.
    """
    rounds = _Rounds(market, caps)
    for award in known:
        rounds.learn(award)
    while rounds.finds_broken():
        pass
    return rounds.discounts, [block for block in rounds.blocks.values() if rounds.exceeds(block, -BINDING)]


class _Rounds:
    def __init__(self, market: Market, caps: dict[int, Fraction]) -> None:
        self._market, self._exchanges = market, Exchanges(market)
        self._nearest = Nearest(caps, market.prover.clock.stopped)
        self.discounts = Discounts(caps, sum(caps.values(), Fraction(0)))
        self.blocks: dict[frozenset[int], Block] = {}
        self._rough = {bidder: float(cap) for bidder, cap in caps.items()}
        self._broken, self._count = False, 0
        self._held, self._retreat = dict.fromkeys(caps, 0.0), FIRST_RETREAT

    def learn(self, award: Longs) -> None:
        """A constraint that is known already can be broken by rounding alone, which is what ends the search."""
        for block in self._exchanges.blocks(award):
            if block.left_out not in self.blocks or self.blocks[block.left_out].most > block.most:
                self.blocks[block.left_out] = block
                self._nearest.add(block.left_out, block.most)
                self._broken = self._broken or self.exceeds(block, 0)

    def exceeds(self, block: Block, margin: float) -> bool:
        """Whether its winners' discounts pass the most that they may share, plus `margin`. Fractions add up slowly."""
        excess = math.fsum(map(self._rough.__getitem__, block.left_out)) - block.most - margin
        if abs(excess) > 1e-14 * block.most:
            return excess > 0
        return sum(map(self.discounts.each.__getitem__, block.left_out), Fraction(-block.most)) > margin

    def finds_broken(self) -> bool:
        clock, self._count = self._market.prover.clock, self._count + 1
        started = clock()
        if self._broken:
            self.discounts, self._broken = self._nearest.solve(), False
            self._rough = {bidder: float(discount) for bidder, discount in self.discounts.each.items()}
        end = clock() + PATIENCE * (clock() - started)

        def has_seen_enough(award: Longs) -> bool:
            self.learn(award)
            return self._broken and clock() > end

        while self._count > FEW_ROUNDS and sum(self._held.values()) < (1 - NEAR) * sum(self._rough.values()):
            between = {who: own + self._retreat * (self._held[who] - own) for who, own in self._rough.items()}
            challenge(self._market, {who: Fraction(int(own)) for who, own in between.items()}).settle(has_seen_enough)
            if self._broken:
                return True
            self._held, self._retreat = between, 0.5
        challenge(self._market, self.discounts.each).settle(has_seen_enough)
        return self._broken
