"""The paper's claims, each tested on all instances of this run that can speak to it."""

from collections.abc import Sequence
from statistics import geometric_mean
from typing import Literal, NamedTuple

from setpack.report import wording
from setpack.report.duels import NOISE_RATIO, SIGNIFICANCE, Score, faster, score
from setpack.report.markup import Cell, Table
from setpack.report.paper import cut_label, label_of, solved_its_lp
from setpack.report.results import Results, Solve
from setpack.report.wording import count, counted, figures, percent, seconds

Verdict = Literal["holds", "does not hold", "too close to call", "not tested"]
Finding = tuple[Verdict, str]

LP_TOLERANCE = 1e-5
NEAR_LP = 0.005
CLEAR_LOSS_SECONDS = 0.1


class Claim(NamedTuple):
    statement: str
    verdict: Verdict
    evidence: str


def claims(results: Results) -> list[Claim]:
    return [
        Claim("Clique cuts shrink the search tree.", *_cuts_shrink_the_tree(results)),
        Claim("Too many cuts can cost time.", *_cuts_cost_time(results)),
        Claim("Adding only the most violated cut helps.", *_most_violated_helps(results)),
        Claim("The Lagrangian bound stops at the LP's.", *_lagrangian_stops_at_lp(results)),
        Claim("Listing cliques can cost more than it saves.", *_listing_can_cost_more(results)),
    ]


def claims_table(tested: list[Claim]) -> Table:
    rows = [[Cell(claim.statement), Cell(claim.verdict)] for claim in tested]
    return Table("claims", "The paper's claims, as this run finds them.", ["Claim", "Verdict"], "ll", rows)


def _needs(methods: str) -> Finding:
    return "not tested", f"It needs answers from {methods}."


def _majority(tally: Score) -> Verdict:
    """A claim about most instances needs three wins for every loss, and wins on a quarter of them at least."""
    if max(tally.wins, tally.losses) < max(3 * min(tally.wins, tally.losses), sum(tally) / 4):
        return "too close to call"
    return "holds" if tally.wins > tally.losses else "does not hold"


def _chance(tally: Score) -> str:
    doubt = ", so it could be chance" if tally.p_value >= SIGNIFICANCE and tally.wins != tally.losses else ""
    return wording.sign_test(tally.p_value) + doubt


def _somewhere(losses: Sequence[float]) -> Verdict:
    """The verdict on a claim that something can happen: one instance is enough, if its loss of time is beyond noise."""
    if not losses:
        return "does not hold"
    return "holds" if max(losses) >= CLEAR_LOSS_SECONDS else "too close to call"


def _size(solve: Solve) -> int:
    return max(1, solve.nodes or 0)


def _cuts_shrink_the_tree(results: Results) -> Finding:
    cutting, plain = label_of(results, "branch-and-cut"), label_of(results, "branch-and-bound")
    if not (cutting and plain):
        return _needs("branch-and-bound and branch-and-cut")
    pairs = [(a, b) for a, b in results.pairs(cutting, plain) if a.proved and b.proved and _size(a) + _size(b) > 2]
    if not pairs:
        return "not tested", f"No instance that both {plain} and {cutting} proved needed any branching."
    tally = score(pairs, lambda solve, other: _size(solve) * NOISE_RATIO < _size(other))
    ratio = geometric_mean(_size(a) / _size(b) for a, b in pairs)
    return _majority(tally), (
        f"Of {counted(len(pairs), 'instance')} that both methods proved and that needed branching, {cutting} had the "
        f"smaller tree on {tally.wins} and the larger on {tally.losses} ({_chance(tally)}). "
        f"In geometric mean it visited {figures(ratio, 2)} times the nodes of {plain}."
    )


def _search_time(solve: Solve) -> float:
    return solve.search_seconds if solve.proved else max(0.0, solve.limit - solve.preprocessing_seconds)


def _searches_faster(solve: Solve, other: Solve) -> bool:
    return solve.proved and faster(solve.search_seconds, _search_time(other))


def _cuts_cost_time(results: Results) -> Finding:
    cutting, plain = cut_label(results, "all"), label_of(results, "branch-and-bound")
    if not (cutting and plain):
        return _needs("branch-and-bound, and from branch-and-cut with cuts: all")
    pairs = [(a, b) for a, b in results.pairs(cutting, plain) if a.cuts and (a.proved or b.proved)]
    if not pairs:
        return "not tested", f"{cutting} added no cut on any instance that it or {plain} proved."
    slower = [(a, b) for a, b in pairs if _searches_faster(b, a)]
    text = (
        f"Preprocessing aside, {cutting} was slower than {plain} on {len(slower)} of the "
        f"{counted(len(pairs), 'instance')} where it added cuts and either finished."
    )
    verdict = _somewhere([_search_time(a) - b.search_seconds for a, b in slower])
    if not slower:
        return verdict, text
    cut, uncut = max(slower, key=lambda pair: _search_time(pair[0]) - pair[1].search_seconds)
    return verdict, (
        f"{text} The worst is {cut.instance}: {'' if cut.proved else 'over '}{seconds(_search_time(cut))} s with "
        f"{counted(cut.cuts or 0, 'cut')}, against {seconds(uncut.search_seconds)} s with none."
    )


def _most_violated_helps(results: Results) -> Finding:
    sparing, every = cut_label(results, "most-violated"), cut_label(results, "all")
    if not (sparing and every):
        return _needs("branch-and-cut under two labels, with cuts: all and with cuts: most-violated")
    pairs = [(a, b) for a, b in results.pairs(sparing, every) if b.cuts and (a.proved or b.proved)]
    if not pairs:
        return "not tested", f"{every} added no cut on any instance that it or {sparing} proved."
    tally = score(pairs, _searches_faster)
    added = [count(sum(solve.cuts or 0 for solve in side)) for side in zip(*pairs, strict=True)]
    return _majority(tally), (
        f"Of {counted(len(pairs), 'instance')} with cuts that either finished, {sparing} was faster than {every} on "
        f"{tally.wins}, slower on {tally.losses} and level on {tally.ties} ({_chance(tally)}). "
        f"Cuts added in all: {added[0]} against {added[1]}."
    )


def _lagrangian_stops_at_lp(results: Results) -> Finding:
    lagrangian, lp = label_of(results, "lagrangian"), label_of(results, "lp")
    if not (lagrangian and lp):
        return _needs("lagrangian and lp")
    # A proof rounds its bound down to the optimum, and an LP that was cut short has not reached its own.
    excess = {
        a.instance: a.bound / b.bound - 1
        for a, b in results.pairs(lagrangian, lp)
        if a.bound and b.bound and not a.proved and solved_its_lp(b)
    }
    if not excess:
        return "not tested", f"On no instance did {lp} finish while {lagrangian} left a gap."
    total = counted(len(excess), "instance")
    if below := [name for name, share in excess.items() if share < -LP_TOLERANCE]:
        return "does not hold", f"Of {total}, the Lagrangian bound is below the LP's on {wording.listed(below)}."
    return "holds", (
        f"On {total} where {lp} finished and {lagrangian} left a gap, its bound is never below the LP's. It came "
        f"within {NEAR_LP:.1%} on {sum(share <= NEAR_LP for share in excess.values())}, and stayed "
        f"{percent(max(0.0, *excess.values()))} above at worst."
    )


def _listing_can_cost_more(results: Results) -> Finding:
    cutting, plain = label_of(results, "branch-and-cut"), label_of(results, "branch-and-bound")
    if not (cutting and plain):
        return _needs("branch-and-bound and branch-and-cut")
    pairs = [(a, b) for a, b in results.pairs(cutting, plain) if b.proved]
    if not pairs:
        return "not tested", f"{plain} proved no instance, so there is no saving to measure."
    savings = [(a, max(0.0, b.seconds - _search_time(a)) if a.proved else 0.0) for a, b in pairs]
    costly = [(solve, saved) for solve, saved in savings if faster(saved, solve.preprocessing_seconds)]
    text = (
        f"Building the graph and listing its cliques took longer than the cuts saved on {len(costly)} of the "
        f"{counted(len(pairs), 'instance')} that {plain} proved."
    )
    solve, saved = max(costly or savings, key=lambda each: each[0].preprocessing_seconds)
    cost = f"{text} The longest {'of those ' if costly else ''}took {seconds(solve.preprocessing_seconds)} s"
    saving = f"{seconds(saved)} s" if saved else "nothing"
    verdict = _somewhere([each.preprocessing_seconds - gain for each, gain in costly])
    return verdict, f"{cost}, on {solve.instance}, where the cuts saved {saving}."
