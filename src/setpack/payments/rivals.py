"""What the other bidders could offer in place of some winners, as amounts of money that are never negative."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from setpack.auction.checks import exact_total
from setpack.auction.instance import Instance
from setpack.auction.prices import as_fraction
from setpack.model.program import Award
from setpack.payments.core import NEGLIGIBLE, core_discounts
from setpack.payments.nearest import Nearest
from setpack.payments.vcg import absences
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.in_processes import in_processes
from setpack.reoptimise.market import Market
from setpack.reoptimise.variants import Priced, best_award, without_bidder
from setpack.support.arrays import Longs

# In the search for a blocking coalition, a winner's gain is rounded down to this amount.
FINEST_FEE = Fraction(1, 10**6)


class Coalition(NamedTuple):
    """Winners whom the `rival_bids` could replace, and the most that they can therefore gain together."""

    left_out: list[str]
    limit: Fraction
    rival_bids: list[int]


Core = tuple[dict[str, Fraction], list[Coalition]]


def rivals_of(instance: Instance, award: Award, budget: SolveBudget) -> Iterator["InMarket | InVariants"]:
    """For each part of the auction that can be priced apart."""
    if instance.sums_whole_bids:
        yield from (InMarket(instance, part) for part in Market.of(instance, tuple(award), budget).parts())
    else:
        yield InVariants(instance, award, budget)


class InMarket:
    """Where a total is a sum of whole bids, the solves share a market's pool, tree and LP, and count in its weights."""

    def __init__(self, instance: Instance, market: Market) -> None:
        self._market, self._unit, owners = market, abs(market.problem.unit), market.problem.owners
        self._names = {int(owners[bid]): str(instance.bidder(market.positions[bid])) for bid in market.winners}
        self._known: list[Longs] = []

    def shortfalls(self) -> dict[str, Fraction | None]:
        """How much worse the best award is without each winner. None where there is none."""
        without = absences(self._market)
        self._known = [absence.award for at in self._names if (absence := without[at])]
        return {name: (absence := without[at]) and absence.shortfall * self._unit for at, name in self._names.items()}

    def core(self, caps: Mapping[str, Fraction]) -> Core:
        """The winners' gains, and the coalitions that bind them."""
        market, names, unit = self._market, self._names, self._unit
        gains, binding = core_discounts(market, {at: caps[name] / unit for at, name in names.items()}, self._known)
        return {name: gains[at] * unit for at, name in names.items()}, [
            Coalition([names[at] for at in sorted(left_out)], limit * unit, market.positions[entering].tolist())
            for left_out, limit, entering in binding
        ]


class InVariants:
    """Any other auction is solved again: without a winner, or with each winner's gain as a further fixed cost."""

    def __init__(self, instance: Instance, award: Award, budget: SolveBudget) -> None:
        self._instance, self._budget = instance, budget
        self._made, self._known = Priced(award, exact_total(instance, award)), [award]
        self._names = list(dict.fromkeys(str(instance.bidder(bid)) for bid in award))

    def shortfalls(self) -> dict[str, Fraction | None]:
        def best_without(budget: SolveBudget, name: str) -> Priced | None:
            return self._best(without_bidder(self._instance, name), budget)

        found = in_processes(self._budget, best_without, self._names)
        self._known += [best.award for best in found if best and best.award not in self._known]
        pairs = zip(self._names, found, strict=True)
        return {name: best and abs(best.total - self._made.total) for name, best in pairs}

    def core(self, caps: Mapping[str, Fraction]) -> Core:
        instance, names = self._instance, self._names
        nearest = Nearest(dict(enumerate(map(caps.__getitem__, names))), float(NEGLIGIBLE), self._budget)
        gains, fixed = dict(caps), instance.fixed_costs or {}
        seen, imposed = list(map(self._coalition, self._known)), list[Coalition]()

        def broken() -> list[Coalition]:
            return [each for each in seen if each not in imposed and _slack(each, gains) < 0]

        while True:
            if not broken():
                fees = {
                    name: float(as_fraction(fixed.get(name, 0)) + gain - gain % FINEST_FEE)
                    for name, gain in gains.items()
                }
                best = self._best(replace(instance, fixed_costs={**fixed, **fees}), self._budget)
                assert best is not None
                seen.append(self._coalition(best.award))
                if not broken():
                    break
            for coalition in broken():
                imposed.append(coalition)
                nearest.add(frozenset(map(names.index, coalition.left_out)), coalition.limit)
            gains = {names[at]: gain for at, gain in nearest.solve().items()}
        binding = {tuple(each.left_out): each for each in imposed if _slack(each, gains) < FINEST_FEE}
        return gains, list(binding.values())

    def _best(self, variant: Instance, budget: SolveBudget) -> Priced | None:
        if best := best_award(variant, budget, self._known):
            self._known.append(best.award)
        return best

    def _coalition(self, award: Award) -> Coalition:
        instance, made = self._instance, self._made
        joined = {str(instance.bidder(bid)) for bid in award}
        return Coalition(
            [name for name in self._names if name not in joined],
            abs(exact_total(instance, award) - made.total),
            sorted(bid for bid, count in award.items() if count > made.award.get(bid, 0)),
        )


def _slack(coalition: Coalition, gains: Mapping[str, Fraction]) -> Fraction:
    return coalition.limit - sum(gains[name] for name in coalition.left_out)
