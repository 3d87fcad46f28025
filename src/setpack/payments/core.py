"""The core point that is best for the winners and nearest to VCG, by constraint generation.

Day and Raghavan (2007) and Day and Cramton (2012), written in discounts: a winner pays their bids less a discount, or
in a tender is paid that much more, and no set of winners may share more than the auction would lose without them.

Every award that a search passes by is taken apart into constraints. Where many rounds are to be expected, the
constraints are gathered by in-out separation, which proves nothing. Only the last round has to be proved.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import count

from setpack.model.rounding import narrow_factor
from setpack.payments.blocking import CoreConstraint, Exchanges, challenge, finest_scale
from setpack.payments.nearest import FEW_DISCOUNTS, Nearest
from setpack.payments.winnings import sum_of
from setpack.reoptimise.market import Market
from setpack.support.arrays import Longs
from setpack.support.compiled.waiting import KERNELS_LOADED

# A constraint counts as binding within this share of a price step.
BINDING = 1e-4
# After finding a violated constraint, separation looks for more for this multiple of the time that the first took.
PATIENCE = 1.0
# In-out separation starts after this many rounds, or at once where this many winners have a discount.
FEW_ROUNDS, MANY_WINNERS = 3, 20
# While no compiled code is loaded, it is not worth waiting for until the rounds have taken this long.
SECONDS_WITHOUT_KERNELS = 1.0
# The master problem starts with the constraints that in-out separation left within this share of the total discount.
NEARLY_BINDING = 1e-7
# The amount of money by which floating point may move a payment, and the steps by which rounded prices may.
NEGLIGIBLE, NOISE_PER_WINNER = Fraction(1, 10_000), 2
# Where there are more than `FEW_DISCOUNTS`, two searches agree on each payment to this amount.
MANY_WINNERS_TOLERANCE = 0.005


def core_discounts(
    market: Market, caps: dict[int, Fraction], known: Iterable[Longs]
) -> tuple[dict[int, Fraction], list[CoreConstraint]]:
    """The discounts, and the constraints that bind them.

    `caps` are the VCG discounts. `known` are awards already found, whose constraints cost no solve.
    """
    if not market.problem.is_wide or len(caps) <= FEW_DISCOUNTS:
        return _by_rounds(market, caps, known, 0)
    # Prices of endless decimals are rounded, which keeps the warm tree at work, unless a winner could notice.
    narrow = market.narrow
    step, noise = narrow.problem.unit / market.problem.unit, NOISE_PER_WINNER * len(market.winners)
    if noise * abs(narrow.problem.unit) > MANY_WINNERS_TOLERANCE / 10:
        return _by_rounds(market, caps, known, 0)
    rough, binding = _by_rounds(narrow, {at: Fraction(cap // step) for at, cap in caps.items()}, known, noise)
    discounts = {at: caps[at] if each == caps[at] // step else each * step for at, each in rough.items()}
    return discounts, [constraint._replace(limit=int(constraint.limit * step)) for constraint in binding]


def _by_rounds(
    market: Market, caps: dict[int, Fraction], known: Iterable[Longs], noise: int
) -> tuple[dict[int, Fraction], list[CoreConstraint]]:
    """A constraint may be missed by `noise` steps."""
    rounds, clock, separation = _Rounds(market, caps, noise), market.budget.clock, None
    for award in known:
        rounds.learn(award)
    # In-out separation works in floating point, on the warm tree.
    is_narrow = finest_scale(market, math.ceil(sum(caps.values()))) <= narrow_factor(market.problem)
    started = clock()
    for number in count():
        is_long = number >= FEW_ROUNDS or sum(cap > 0 for cap in caps.values()) >= MANY_WINNERS
        may_load = KERNELS_LOADED.is_set() or clock() > started + SECONDS_WITHOUT_KERNELS
        is_wanted = separation is None and is_narrow and is_long and may_load
        if is_wanted and market.budget.can_use("setpack.payments.in_out_separation"):
            from setpack.payments.in_out_separation import InOutSeparation

            separation = InOutSeparation(market, caps, rounds.exchanges)
        if separation is not None:
            rounds.expect(separation.explore())
        if not rounds.finds_broken():
            break
    binding = [each for each in rounds.exchanges.constraints if rounds.exceeds(each, -BINDING - noise)]
    return rounds.discounts, binding


class _Rounds:
    def __init__(self, market: Market, caps: dict[int, Fraction], noise: int) -> None:
        self._market, self._noise, self.exchanges = market, noise, Exchanges(market)
        tolerance = noise or float(NEGLIGIBLE / abs(market.problem.unit))
        self._nearest, self._given = Nearest(caps, tolerance, market.budget), set[tuple[frozenset[int], int]]()
        self.discounts = caps
        self._rough, self._broken = {bidder: float(cap) for bidder, cap in caps.items()}, False

    def learn(self, award: Longs) -> None:
        self._impose(constraint for constraint in self.exchanges.learn(award) if self.exceeds(constraint, self._noise))

    def expect(self, rough: dict[int, float]) -> None:
        """The next discounts will be close to these."""
        margin = NEARLY_BINDING * sum(rough.values())
        self._impose(constraint for constraint in self.exchanges.constraints if constraint.excess(rough) > -margin)

    def exceeds(self, constraint: CoreConstraint, margin: float) -> bool:
        """Whether its winners' discounts pass the most that they may share, plus `margin`. Fractions add up slowly."""
        excess = constraint.excess(self._rough) - margin
        if abs(excess) > 1e-14 * constraint.limit:
            return excess > 0
        return sum_of(map(self.discounts.__getitem__, constraint.left_out)) - constraint.limit > margin

    def finds_broken(self) -> bool:
        clock = self._market.budget.clock
        started, end = clock(), math.inf
        while self._has_broken():
            self.discounts, self._broken = self._nearest.solve(), False
            self._rough = {bidder: float(discount) for bidder, discount in self.discounts.items()}

        def has_seen_enough(award: Longs) -> bool:
            nonlocal end
            self.learn(award)
            if self._broken:
                end = min(end, clock() + PATIENCE * (clock() - started))
            return clock() > end

        challenge(self._market, self.discounts, self._noise).settle(has_seen_enough)
        return self._broken

    def _has_broken(self) -> bool:
        if not self._broken:
            self._impose(
                constraint for constraint in self.exchanges.constraints if self.exceeds(constraint, self._noise)
            )
        return self._broken

    def _is_new(self, constraint: CoreConstraint) -> bool:
        """A constraint that is imposed already can be broken by rounding alone, which is what ends the search."""
        return (constraint.left_out, constraint.limit) not in self._given

    def _impose(self, constraints: Iterable[CoreConstraint]) -> None:
        for constraint in filter(self._is_new, constraints):
            self._given.add((constraint.left_out, constraint.limit))
            self._nearest.add(constraint.left_out, constraint.limit)
            self._broken = self._broken or self.exceeds(constraint, self._noise)
