"""The opening of the report: which method to use, on which instances, and how sure that is."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from setpack.report import wording
from setpack.report.alerts import Alert
from setpack.report.duels import NOISE_RATIO, SIGNIFICANCE, Score, beats_on_value, best_methods, duel, score
from setpack.report.results import Results
from setpack.report.statistics import NOISE_SECONDS, Summary, ranks_by_proof
from setpack.report.wording import count, counted, listed, span


@dataclass(frozen=True)
class Answer:
    headline: str
    which: list[str]
    where: list[str] = field(default_factory=list)
    how_sure: list[str] = field(default_factory=list)
    # The leader's score against each other method.
    leader: str = ""
    scores: dict[str, Score] = field(default_factory=dict)


def answer(results: Results, summaries: Sequence[Summary], alerts: Sequence[Alert]) -> Answer:
    ranked = [summary for summary in summaries if summary.method in results.compared]
    if not ranked and any(solve.has_award for solve in results.divided):
        return Answer(divided_overview(results), ["Divided solves have many processors, and so are not ranked."])
    if not ranked:
        cause = "Every solve ended in an error, or has not finished." if results.errors else "It has no runs."
        cause = "No method can take its instances." if results.not_applicable and not results.solves else cause
        return Answer("No method gave an answer.", [f"This run can recommend nothing. {cause}"])
    # A heuristic is ranked among heuristics, even if it happens to prove a few instances.
    apart = [each for each in ranked if each.method not in results.exact] if ranks_by_proof(results) else []
    peers, leader = [each for each in ranked if each not in apart], ranked[0].method
    scores = {other.method: duel(results, leader, other.method) for other in ranked[1:]}
    among_peers = {other.method: scores[other.method] for other in peers[1:]}
    if any(alert.level == "fault" for alert in alerts):
        headline = "No recommendation until the contradictions are resolved."
    else:
        headline = _two_headlines(results, peers, apart) if apart else _headline(leader, scores)
    return Answer(
        headline,
        [*_on_proofs(results, peers), *_on_values(results, ranked), *_on_heuristics(results, apart)],
        [*_where(results, leader), *_still_open(results)],
        [*_evidence(leader, among_peers), *_on_seeds(results, ranked[0]), *filter(None, (a.caveat for a in alerts))],
        leader,
        scores,
    )


def divided_overview(results: Results) -> str:
    proved = sum(solve.proved for solve in results.divided)
    text = f"{proved} of {counted(len(results.divided), 'divided solve')} ended in a proof."
    return text if proved == len(results.divided) else f"{text} The next run goes on with the rest."


def _two_headlines(results: Results, exact: Sequence[Summary], heuristics: Sequence[Summary]) -> str:
    def among(group: Sequence[Summary]) -> str:
        first = group[0].method
        text = _headline(first, {other.method: duel(results, first, other.method) for other in group[1:]})
        return text if text.startswith(first) else text[0].lower() + text[1:]

    proofs = f"For proofs, {among(exact)}" if len(exact) > 1 else f"{exact[0].method} leads, as the only exact method."
    return f"{proofs} Among heuristics, {among(heuristics)}" if len(heuristics) > 1 else proofs


def _headline(leader: str, scores: dict[str, Score]) -> str:
    if not scores:
        return f"Only {leader} gave answers, so there is nothing to compare."
    rivals = {method: each for method, each in scores.items() if not each.clear_win}
    if not rivals:
        return f"Use {leader}."
    if ahead := [method for method, each in rivals.items() if each.losses > each.wins]:
        return f"No single winner: {leader} ranks first, but loses more often than it wins against {listed(ahead)}."
    if all(each.wins == each.losses and sum(each) for each in rivals.values()):
        level = [leader, *rivals]
        if len(rivals) == len(scores):
            return f"It is a tie between {listed(level)}."
        return f"Use {listed(level, 6, 'or')}: they tie."
    others = listed(list(rivals)) if len(rivals) <= 3 else f"{len(rivals)} of the {len(scores)} other methods"
    if len(rivals) == len(scores) > 3:
        others = "any other method"
    return f"{leader} leads, but this run cannot tell it from {others}."


def _on_proofs(results: Results, ranked: Sequence[Summary]) -> Iterator[str]:
    total = counted(len(results.instances), "instance")
    if not ranks_by_proof(results):
        method = ("undivided " if results.divided else "") + ("exact method" if results.proved else "method")
        yield f"No {method} proved an optimum on the {total}, so they are ranked by value."
        return
    first = ranked[0]
    text = f"For a proof: {first.method} proved {count(first.proved.mean)} of {total}{_proof_time(first)}."
    for second in ranked[1:2]:
        text += f" Next is {second.method}, with {count(second.proved.mean)}{_proof_time(second)}."
    yield text


def _proof_time(summary: Summary) -> str:
    time = summary.proof_seconds
    return f" (mean time {wording.seconds(time.mean)} s)" if time and summary.proved.mean else ""


def _on_values(results: Results, ranked: Sequence[Summary]) -> Iterator[str]:
    best = min(ranked, key=lambda each: (-each.reached.mean, each.reach_seconds.mean if each.reach_seconds else 0))
    if best.reached.mean == 0:
        yield "No method reached a best-known value."
        return
    time = f" (mean time {wording.seconds(best.reach_seconds.mean)} s)" if best.reach_seconds else ""
    yield (
        f"For a good allocation, proved or not: {best.method} reached the best-known value on "
        f"{count(best.reached.mean)} of {len(results.instances)}{time}."
    )
    others = (each.method for each in ranked if each is not best and each.reached.mean == best.reached.mean)
    if level := [other for other in others if not score(results.pairs(best.method, other), beats_on_value).clear_win]:
        yield f"{listed(level)} reached as many, and not clearly later."


def _on_heuristics(results: Results, heuristics: Sequence[Summary]) -> Iterator[str]:
    for best in heuristics[:1]:
        short = f", and fell {wording.percent(best.shortfall.mean)} short in the mean" if best.shortfall else ""
        yield (
            f"Heuristics are ranked apart, by value: {best.method} reached the best-known value on "
            f"{count(best.reached.mean)} of {len(results.instances)}{short}."
        )


def _where(results: Results, leader: str) -> Iterator[str]:
    if len(results.compared) == 1:
        answered = results.answered
        yield f"{leader} answered {counted(len(answered), 'instance')}{_shape(results, answered)}."
        return
    best = {name: best_methods(results, name) for name in results.answered}
    led = [name for name, methods in best.items() if leader in methods]
    alone = sum(best[name] == [leader] for name in led)
    share = f"{len(led)} of {counted(len(best), 'instance')}"
    yield f"{leader} is best or tied for best on {share}" + (f", alone on {alone}." if alone else ".")
    rest = {name: methods for name, methods in best.items() if leader not in methods}
    for opening in ("Of the rest,", "Then"):
        for method, _ in Counter(chain(*rest.values())).most_common(1):
            names = [name for name, methods in rest.items() if method in methods]
            yield f"{opening} {method} is best or tied on {len(names)}{_shape(results, names)}: {listed(names, 3)}."
            rest = {name: methods for name, methods in rest.items() if method not in methods}


def _still_open(results: Results) -> Iterator[str]:
    names = [name for name in results.instances if name not in results.proved]
    if names and results.proved:
        yield f"No method proved {counted(len(names), 'instance')}{_shape(results, names)}."


def _shape(results: Results, names: Sequence[str]) -> str:
    """' (100 to 500 bids, conflict density 2% to 9%)', as far as it is known."""
    parts = []
    for key, form, phrase in (("bids", "{:,}", "{} bids"), ("density", "{:.1%}", "conflict density {}")):
        if values := [results.fact(name, key) for name in names if results.fact(name, key) is not None]:
            parts.append(phrase.format(span(form.format(min(values)), form.format(max(values)))))
    return f" ({', '.join(parts)})" if parts else ""


def _evidence(leader: str, scores: dict[str, Score]) -> Iterator[str]:
    if not scores:
        return
    clear = sum(each.clear_win for each in scores.values())
    if len(scores) > 1:
        share = "all" if clear == len(scores) else f"{clear or 'none'} of the"
        yield f"Instance by instance, {leader} is clearly ahead (p < {SIGNIFICANCE}) of {share} {len(scores)} others."
    rival, closest = min(scores.items(), key=lambda item: (item[1].wins > item[1].losses, -item[1].p_value))
    if sum(closest):
        yield (
            f"Against its closest rival, {rival}, it wins {closest.wins}, loses {closest.losses} and ties "
            f"{closest.ties} ({wording.sign_test(closest.p_value)})."
        )
    else:
        yield f"It has no answered instance in common with {rival}."
    yield f"Times within {NOISE_RATIO - 1:.0%} or {NOISE_SECONDS} s of each other count as ties."


def _on_seeds(results: Results, leader: Summary) -> Iterator[str]:
    seeds = len(results.seeds(leader.method))
    if seeds == 1:
        yield f"{leader.method} ran with one seed, so its variation from run to run is not measured."
        return
    proved, reached = (span(count(each.low), count(each.high)) for each in (leader.proved, leader.reached))
    yield f"Over {seeds} seeds, {leader.method} proved {proved} and reached the best-known value on {reached}."
