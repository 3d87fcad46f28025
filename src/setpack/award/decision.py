"""From an auction to its whole result: winners, ties, payments, scenarios and explanation, under one time limit."""

from dataclasses import replace
from pathlib import Path

from setpack.auction.checks import beats
from setpack.auction.instance import Instance
from setpack.auction.result import Progress, Result
from setpack.award.post_optimal import explained, with_alternatives, with_iis, with_payments, with_tie_broken
from setpack.award.request import Request
from setpack.award.scenarios import compared, variants_of
from setpack.award.ties import rule_for
from setpack.methods.registry import check_applicable
from setpack.model.program import Award
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.variants import best_that_holds

# With a certificate to write, this share of the time is the method's. The certifying search has what it leaves.
METHOD_SHARE = 0.75


def decide(instance: Instance, request: Request, start: Award | None = None) -> Result:
    """`start` is an award under the base rules."""
    request.check(instance)
    variants = variants_of(instance)
    for variant in variants.values():
        check_applicable(request.method, variant)
    decision = _Decision(request, variants, start)
    results = decision.results()
    base = results.pop(None)
    if request.alternatives is not None:
        request.announce("ranking the next best awards", None)
        base = with_alternatives(base, request.alternatives, decision.budget.share(0.5 if request.explain else 1))
    if request.explain and base.objective is not None:
        request.announce("explaining the losing bids", None)
        base = explained(base, decision.budget)
    scenarios = tuple(compared(base, str(name), result) for name, result in results.items())
    seconds = decision.budget.clock() if scenarios else base.seconds
    return replace(base, instance=instance, scenarios=scenarios, seconds=seconds)


def with_own_certificate(result: Result, request: Request) -> Result:
    """For the answer of a user's own solver, in the time that it left."""
    return _certified(result, request, SolveBudget(request.seconds - result.seconds, stop=request.stop))


def _certified(result: Result, request: Request, budget: SolveBudget) -> Result:
    if request.certificate is None:
        return result
    with budget.clock.stopped():
        from setpack.award.certification import certified

    request.announce("writing the certificate", None)
    return certified(result, Path(request.certificate), budget)


class _Decision:
    """The base rules and each scenario get equal shares of the time, and what one leaves goes to the others."""

    def __init__(self, request: Request, variants: dict[str | None, Instance], start: Award | None) -> None:
        self._request, self._variants = request, variants
        self._known = [] if start is None else [start]
        self.budget = SolveBudget(request.seconds, int(request.threads), int(request.seed), request.stop)

    def results(self) -> dict[str | None, Result]:
        results, given = {}, {}
        for done, name in enumerate(self._variants):
            share = self._share(len(self._variants) - done)
            given[name] = share.remaining
            results[name] = self._decided(name, share)
        cut_short = [name for name, result in results.items() if len(results) > 1 and _ran_out(result)]
        for done, name in enumerate(cut_short):
            share = self._share(len(cut_short) - done)
            # A second try starts its search afresh, which is worth it only with a fair amount of time.
            if share.remaining > given[name] / 2:
                results[name] = self._decided(name, share, results[name])
        return {name: self._with_best_known(result) for name, result in results.items()}

    def _share(self, n_waiting: int) -> SolveBudget:
        """Alternatives and an explanation come last, and count as one more where there are scenarios."""
        return self.budget.share(1 / (n_waiting + (self._request.analyses_base and len(self._variants) > 1)))

    def _decided(self, name: str | None, share: SolveBudget, earlier: Result | None = None) -> Result:
        request, instance = self._request, self._variants[name]
        tie_break, label = rule_for(instance, request.tie_break), "" if name is None else f"scenario {name}: "
        if earlier is not None and earlier.status == "optimal":
            result = earlier
        elif name is None and request.certificate is not None:
            # The certificate comes before ties and payments, since its search may find a better award.
            has_sequel = request.payments in ("vcg", "core") or request.analyses_base
            result = self._winners(name, share.share(METHOD_SHARE), earlier)
            result = _certified(result, request, share.share(0.5 if has_sequel else 0.9 if tie_break else 1))
        else:
            result = self._winners(name, share, earlier)
        result = replace(result, arguments=request.arguments, payment_rule=request.payments, tie_break=tie_break)
        if result.status == "infeasible":
            request.announce(f"{label}no award is possible; finding out why", None)
            result = with_iis(result, share)
        if result.status == "optimal" and tie_break is not None and result.tied is None:
            request.announce(f"{label}proved; looking for ties", None)
            has_rival = request.payments in ("vcg", "core") or (request.analyses_base and len(self._variants) == 1)
            result = with_tie_broken(result, tie_break, share.share(0.5 if has_rival else 1))
        if request.payments is not None:
            request.announce(f"{label}working out the payments", None)
            budget = replace(share.share(1), method=request.method, options=request.method_options)
            result = with_payments(result, request.payments, budget)
        if result.objective is not None:
            self._known.append(result.award)
        return result

    def _winners(self, name: str | None, share: SolveBudget, earlier: Result | None) -> Result:
        request, instance = self._request, self._variants[name]

        def report(progress: Progress) -> None:
            request.announce("" if name is None else f"scenario {name}:", progress)
            if name is None and earlier is None and request.progress is not None:
                request.progress(progress)

        start = best_that_holds(instance, self._known)
        settings = {"options": request.options, "checkpoint": request.checkpoint if name is None else None}
        result = share.winners(instance, request.method, progress=report, start=start and start.award, **settings)
        if earlier is None:
            return result
        if result.status == "feasible" and result.bound and earlier.bound:
            result = replace(result, bound=(min if instance.sense == "sell" else max)(result.bound, earlier.bound))
        return replace(result, seconds=result.seconds + earlier.seconds)

    def _with_best_known(self, result: Result) -> Result:
        """An unproved award is never worse than another scenario's that keeps to the same rules."""
        best = best_that_holds(result.instance, self._known) if result.status in ("feasible", "unknown") else None
        if best is None or (result.objective is not None and not beats(best.total, result.objective, result.sense)):
            return result
        steps = (*result.steps, "the award is one that was found under other rules")
        return replace(result.with_award(best.award), status="feasible", objective=float(best.total), steps=steps)


def _ran_out(result: Result) -> bool:
    if result.status != "optimal":
        return result.stop_reason == "time_limit"
    return (result.tie_break is not None and result.tied is None) or "time limit" in (result.payments_withheld or "")
