"""The best awards without some rules: what each limit costs, and which bids the rules keep out."""

from contextlib import suppress
from fractions import Fraction

from setpack.auction.checks import exact_total
from setpack.auction.result import Result
from setpack.auction.terms.registry import RULES
from setpack.auction.terms.term import Term
from setpack.model.program import Award
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.reoptimise.variants import Priced, best_award, best_that_holds, lifting, sign_of


class Liftings:
    """Each rule is lifted alone, and so is each limit, and then all rules together, as far as the time allows."""

    def __init__(self, result: Result, budget: SolveBudget) -> None:
        self._instance = instance = result.instance
        self._made = Priced(result.award, exact_total(instance, result.award))
        self._limits = instance.limits
        self._best: dict[tuple[Term, ...], Priced] = {}
        rules = [term for term in instance.terms if term.name in RULES and term.restricts]
        # What is lifted, and a rule that holds it and is lifted before it.
        questions: list[tuple[tuple[Term, ...], tuple[Term, ...]]] = [((rule,), ()) for rule in rules]
        binding = {row["name"] for row in result.limits if row["binds"]}
        pieces = [piece for piece, limit in sorted(self._limits, key=lambda pair: pair[1].name not in binding)]
        questions += [((piece,), (rule,)) for piece in pieces for rule in rules if rule.name == piece.name]
        questions += [(tuple(rules), ())] * (len(rules) > 1)
        for done, (lifted, whole) in enumerate(questions if result.status == "optimal" else [], 1):
            share = budget.share(1 if done == len(questions) else 0.5)
            with suppress(Unproved):
                self._best[lifted] = self._without(lifted, self._best.get(whole), share)
            budget.solves += share.solves

    def _without(self, lifted: tuple[Term, ...], bound: Priced | None, budget: SolveBudget) -> Priced:
        if bound is not None and bound.total == self._made.total:
            return self._made
        budget.check()
        freer = lifting(self._instance, lifted)
        if bound is not None and best_that_holds(freer, [bound.award]) == bound:
            return bound
        return best_award(freer, budget, [self._made.award]) or self._made

    def _saving(self, best: Priced) -> float:
        return float(max(Fraction(0), sign_of(self._instance) * (best.total - self._made.total)))

    def limit_costs(self) -> dict[str, float | None]:
        """How much better the total would be without each limit. None where that is not proved."""
        found = ((limit.name, self._best.get((piece,))) for piece, limit in self._limits)
        return {name: None if best is None else self._saving(best) for name, best in found}

    def better_awards(self) -> list[tuple[tuple[Term, ...], Award]]:
        """Each after what was lifted for it, from the least of that."""
        better = [(lifted, best.award) for lifted, best in self._best.items() if self._saving(best)]
        return sorted(better, key=lambda pair: sum(len(term.pieces()) for term in pair[0]))
