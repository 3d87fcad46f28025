"""The terms by name. Their order is that of a stored auction's rules, and so is part of its hash."""

from setpack.auction.terms.amount import MaxAmount
from setpack.auction.terms.bidders import Exclude, Require
from setpack.auction.terms.constraints import Constraints
from setpack.auction.terms.discounts import Discounts
from setpack.auction.terms.fixed_costs import FixedCosts
from setpack.auction.terms.limits import Limits
from setpack.auction.terms.reserves import Reserves
from setpack.auction.terms.term import Term
from setpack.auction.terms.units import MaxShare, MaxUnits
from setpack.auction.terms.winners import MaxWinners, MinWinners
from setpack.auction.terms.xor_groups import XorGroups

# These have a value for each bid, item or bidder, which is a field of the instance.
FIELDS: dict[str, type[Term]] = {term.name: term for term in (Reserves, XorGroups, FixedCosts)}
# These are keys of the award rules.
RULES: dict[str, type[Term]] = {
    term.name: term
    for term in (
        MaxWinners,
        MinWinners,
        MaxUnits,
        MaxShare,
        MaxAmount,
        Exclude,
        Require,
        Constraints,
        Limits,
        Discounts,
    )
}
