"""The same auction with other terms, solved afresh. That serves every auction, where a `Market` needs whole bids."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from setpack.auction.checks import exact_total
from setpack.auction.costing import as_award
from setpack.auction.instance import Instance
from setpack.auction.terms.bidders import Exclude
from setpack.auction.terms.constraints import Constraints
from setpack.auction.terms.term import Term
from setpack.errors import VerificationError
from setpack.model.program import Award
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.market import Market
from setpack.reoptimise.subproblem import Subproblem
from setpack.support.arrays import Longs


class Priced(NamedTuple):
    award: Award
    total: Fraction


def sign_of(instance: Instance) -> int:
    """What turns a total into a figure of which more is better."""
    return 1 if instance.sense == "sell" else -1


def best_that_holds(instance: Instance, awards: Iterable[Award]) -> Priced | None:
    """An award under other rules often keeps to these as well."""
    holding = []
    for award in awards:
        award = {bid: count for bid, count in as_award(award).items() if not is_worthless(instance, bid)}
        with suppress(VerificationError):
            holding.append(Priced(award, exact_total(instance, award)))
    return max(holding, key=lambda each: sign_of(instance) * each.total, default=None)


def prices_of(instance: Instance, bid: int) -> list[float]:
    """Its price, or those of its bands."""
    offer = instance.rates and instance.rates.offer(bid)
    return [price for _, price in offer.bands] if offer else [float(instance.prices[bid])]


def is_worthless(instance: Instance, bid: int) -> bool:
    """Whether its price of zero or less keeps it out of a sale."""
    return not instance.admits_any_price and max(prices_of(instance, bid)) <= 0


def steps_left(instance: Instance, award: Award) -> Longs:
    """What the award leaves of each item's quantity, which is below 0 for a surplus."""
    left = instance.item_quantities.copy()
    for bid, count in award.items():
        left[instance.items_of(bid)] -= instance.units_of(bid) * count
    return left


def best_award(instance: Instance, budget: SolveBudget, known: Iterable[Award] = ()) -> Priced | None:
    """The proved optimum, from the best of the `known` awards that holds. Raises `Unproved`."""
    budget.check()
    start = best_that_holds(instance, known)
    if start is None or not instance.sums_whole_bids:
        award = budget.award(instance, start and start.award)
    else:
        market = Market.of(instance, tuple(start.award), budget)
        bids = Subproblem(market, market.problem).settle()
        award = start.award if bids is None else dict.fromkeys(bids.tolist(), 1)
    return None if award is None else Priced(award, exact_total(instance, award))


def lifting(instance: Instance, lifted: Sequence[Term]) -> Instance:
    """Without these terms, or pieces of terms."""

    def kept(terms: Iterable[Term]) -> list[Term]:
        return [term for term in terms if not any(term.name == one.name and term.value == one.value for one in lifted)]

    names = {term.name for term in lifted}
    pieces = (kept(term.pieces()) if term.name in names else [term] for term in kept(instance.terms))
    return instance.under(chain.from_iterable(pieces))


def without_bidder(instance: Instance, name: str) -> Instance:
    """Every rule stays as it is stated."""
    return instance.under([*instance.terms, Exclude((name,))])


def constrained(instance: Instance, *rows: tuple[Mapping[int, int], int]) -> Instance:
    """Each row has a coefficient for some bids, and the least that those of the winning bids must add up to."""
    # Constraints admit bids at any price, so one more row keeps out those that could not win before.
    named = {bid for coefficients, _ in rows for bid, coefficient in coefficients.items() if coefficient > 0}
    barred = {bid: -1 for bid in range(instance.n_bids) if is_worthless(instance, bid) and bid not in named}
    taken = (name for term in instance.terms if isinstance(term, Constraints) for name in term.value)
    prefix, stated = max(taken, key=len, default=""), dict[str, Any]()
    for number, (coefficients, least) in enumerate([*rows, (barred, 0)]):
        bids = {str(instance.bid_id(bid)): coefficient for bid, coefficient in coefficients.items()}
        stated[f"{prefix}+{number}"] = {"bids": bids, "at_least": least}
    return instance.under([*instance.terms, Constraints(stated)])
