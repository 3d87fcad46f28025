"""The core point that is best for the winners and nearest to VCG, by constraint generation.

Day and Raghavan (2007) and Day and Cramton (2012), written in discounts: a winner pays their bids less a discount, or
in a tender is paid that much more, and no set of winners may share more than the auction would lose without them.
"""

from collections.abc import Iterable
from fractions import Fraction

from setpack.payments.blocking import Block, blocks_from, challenge
from setpack.payments.further.market import Market
from setpack.payments.nearest import Discounts, nearest_discounts
from setpack.support.arrays import Longs

Blocks = dict[frozenset[int], Block]
# A constraint counts as binding within this share of a price step.
BINDING = 1e-4


def core_discounts(market: Market, caps: dict[int, Fraction], known: Iterable[Longs]) -> tuple[Discounts, list[Block]]:
    """The discounts, and the constraints that bind them.

    `caps` are the VCG discounts. `known` are awards already found, whose constraints cost no solve.
    """
    discounts = Discounts(caps, sum(caps.values(), Fraction(0)))
    if sum(cap > 0 for cap in caps.values()) < 2:
        return discounts, []  # a lone discount is limited by its own cap and nothing else
    blocks: Blocks = {}
    for award in known:
        _learn(blocks, market, award, discounts)
    while True:
        if blocks:
            discounts = nearest_discounts(caps, {group: block.most for group, block in blocks.items()})
        if not _learn(blocks, market, challenge(market, discounts.each).settle(), discounts):
            return discounts, [block for block in blocks.values() if _excess(block, discounts) > -BINDING]


def _excess(block: Block, discounts: Discounts) -> Fraction:
    return sum((discounts.each[bidder] for bidder in block.left_out), Fraction(-block.most))


def _learn(blocks: Blocks, market: Market, award: Longs | None, discounts: Discounts) -> bool:
    """Add the constraints of this award that the discounts break, and say whether any was new.

    One that is known already is broken by rounding alone, which is what ends the search.
    """
    assert award is not None
    new = {
        block.left_out: block
        for block in blocks_from(market, award)
        if (block.left_out not in blocks or blocks[block.left_out].most > block.most) and _excess(block, discounts) > 0
    }
    blocks.update(new)
    return bool(new)
