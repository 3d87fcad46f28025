"""What a reader must know before trusting any figure."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median
from typing import Literal, NamedTuple

from setpack.report.results import Results, Solve
from setpack.report.wording import amount, counted, listed

# A run is starved when it got less than this share of a core. Short runs are mostly waits for a process or a file.
STARVED_SHARE = 0.75
MIN_WALL_SECONDS = 0.5
MIN_STARVED_RUNS = 0.1


class Alert(NamedTuple):
    level: Literal["fault", "warning", "news"]
    title: str
    lines: list[str]
    caveat: str = ""  # what it means for the ranking


def alerts(results: Results) -> list[Alert]:
    checks = (_contradictions, _missing, _errors, _starved, _unequal_limits, _records)
    return [alert for check in checks for alert in check(results)]


def _contradictions(results: Results) -> Iterator[Alert]:
    lines = list(results.run["contradictions"])
    lines += [
        f"{name}: the value {amount(value)} is above the published optimum {amount(results.fact(name, 'best_known'))}"
        for name, value in results.best_found.items()
        if results.beats_published(name, value)
        and results.fact(name, "proven_optimal")
        and not any(name in line for line in lines)
    ]
    if lines:
        yield Alert("fault", f"{counted(len(lines), 'contradiction')}: do not rely on this run", lines)


def _missing(results: Results) -> Iterator[Alert]:
    missing = results.run["missing"]
    by_cause: dict[str, list[str]] = defaultdict(list)
    for entry in missing:
        reason, remedy = ((entry.get(key) or "").rstrip(".") for key in ("reason", "remedy"))
        cause = " ".join(f"{text}." for text in (reason, remedy[:1].upper() + remedy[1:]) if text)
        by_cause[cause].append(entry["instance"])
    if missing:
        lines = [f"{', '.join(names)}: {cause}" for cause, names in by_cause.items()]
        yield Alert("warning", f"{counted(len(missing), 'instance')} missing from this run", lines)


def _errors(results: Results) -> Iterator[Alert]:
    if not results.errors:
        return
    by_message: dict[str, list[Solve]] = defaultdict(list)
    for solve in results.errors:
        by_message[solve.error or "no message"].append(solve)
    lines = []
    for message, failed in by_message.items():
        methods = list(dict.fromkeys(solve.method for solve in failed))
        names = list(dict.fromkeys(solve.instance for solve in failed))
        lines.append(f"{listed(methods, 6)} on {listed(names)}: {message}")
    absent = [method for method in results.methods if method not in results.compared]
    title = f"{len(results.errors):,} of {counted(len(results.solves), 'run')} ended in an error"
    yield Alert("warning", title, lines, f"{listed(absent, 6)} gave no answer, and may be better." if absent else "")


def _starved(results: Results) -> Iterator[Alert]:
    shares = [
        solve.cpu_seconds / solve.wall_seconds
        for solve in results.answers
        if solve.cpu_seconds is not None and solve.wall_seconds and solve.wall_seconds >= MIN_WALL_SECONDS
    ]
    starved = [share for share in shares if share < STARVED_SHARE]
    if starved and len(starved) >= MIN_STARVED_RUNS * len(shares):
        line = (
            f"{len(starved)} of the {counted(len(shares), 'run')} that lasted {MIN_WALL_SECONDS} s or more got under "
            f"{STARVED_SHARE:.0%} of a core (median {median(starved):.0%}), as happens with more jobs than cores. "
            "Their times are too high, and they did less within their limits. "
            "For times to publish, run with fewer --cores on an idle machine."
        )
        yield Alert("warning", "CPU time was well below wall time", [line], "The machine was busy, so times are rough.")


def _unequal_limits(results: Results) -> Iterator[Alert]:
    """A heuristic is often given less time on purpose, since it would use all of it to no end."""
    longest = max((solve.limit for solve in results.answers if solve.method in results.exact), default=0)
    terms: dict[str, dict[str, None]] = defaultdict(dict)
    for solve in results.answers:
        if solve.method not in results.exact and solve.limit < longest:
            continue
        limit = f"{solve.time_limit:g} s" if solve.time_limit else "no limit"
        terms[f"{limit}, {counted(solve.threads or 1, 'thread')}"][solve.method] = None
    if len(terms) > 1:
        lines = [f"{limits}: {', '.join(methods)}" for limits, methods in terms.items()]
        yield Alert("warning", "The methods did not run on equal terms", lines, "Limits differ between methods.")


def _records(results: Results) -> Iterator[Alert]:
    lines = []
    for name, value in results.best_found.items():
        if results.is_record(name, value):
            finders = dict.fromkeys(s.method for s in results.answers if s.instance == name and results.reached(s))
            published = amount(results.fact(name, "best_known"))
            lines.append(f"{name}: {amount(value)} by {listed(list(finders))}, against the published {published}")
    if lines:
        yield Alert("news", counted(len(lines), "new best-known value"), lines)
