"""What a reader must know before trusting any figure."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import median
from typing import Literal, NamedTuple

from setpack.experiment.run_data import UNFINISHED
from setpack.report.results import Results, Solve
from setpack.report.wording import amount, counted, listed

# A run is starved when it got less than this share of a core. Short runs are mostly waits for a process or a file.
STARVED_SHARE = 0.75
MIN_WALL_SECONDS = 0.5
MIN_STARVED_RUNS = 0.1

_GAPS_IN_TRACKING: dict[str, tuple[Literal["warning", "note"], str]] = {
    "untracked_reads": (
        "warning",
        "Files that a solver both read and wrote, which can carry state from solve to solve",
    ),
    "idle_build": ("warning", "Solvers whose build wrote no file, so that they may not match their sources"),
    "unobserved": ("warning", "Solvers that could not be observed, and so depend on every file of the project"),
    "no_private_view": ("note", "Solvers that could not be given a private view, and so wrote into the project itself"),
}


class Alert(NamedTuple):
    level: Literal["fault", "warning", "note", "news"]
    title: str
    lines: list[str]
    caveat: str = ""  # what it means for the ranking
    on_console: bool = True  # the console has its own words for the others


def alerts(results: Results) -> list[Alert]:
    faults = (
        _contradictions,
        _unfinished,
        _missing,
        _errors,
        _doubts,
        _out_of_memory,
        _failed_pieces,
        _gaps_in_tracking,
    )
    unfairness = (_late_answers, _starved, _several_machines, _unequal_limits, _not_applicable)
    return [alert for check in (*faults, *unfairness, _records) for alert in check(results)]


def _contradictions(results: Results) -> Iterator[Alert]:
    lines = list(results.run["contradictions"])
    lines += [
        f"{name}: the value {amount(value)} is {'above' if results.sense(name) == 'sell' else 'below'} "
        f"the published optimum {amount(results.fact(name, 'best_known'))}"
        for name, value in results.best_found.items()
        if results.beats_published(name, value)
        and results.fact(name, "proven_optimal")
        and not any(name in line for line in lines)
    ]
    if lines:
        yield Alert(
            "fault", f"{counted(len(lines), 'contradiction')}: do not rely on this run", lines, on_console=False
        )


def _missing(results: Results) -> Iterator[Alert]:
    missing = results.run["missing"]
    by_cause: dict[str, list[str]] = defaultdict(list)
    for entry in missing:
        reason, remedy = ((entry.get(key) or "").rstrip(".") for key in ("reason", "remedy"))
        cause = " ".join(f"{text}." for text in (reason, remedy[:1].upper() + remedy[1:]) if text)
        by_cause[cause].append(entry["instance"])
    if missing:
        lines = [f"{', '.join(names)}: {cause}" for cause, names in by_cause.items()]
        yield Alert("warning", f"{counted(len(missing), 'instance')} missing from this run", lines, on_console=False)


def _unfinished(results: Results) -> Iterator[Alert]:
    if unfinished := [solve for solve in results.errors if solve.stop_reason == UNFINISHED]:
        title = f"The study has not finished: {len(unfinished):,} of {counted(len(results.solves), 'run')} are missing"
        caveat = "The study has not finished, so the ranking may yet change."
        yield Alert("warning", title, _by_method(unfinished), caveat, on_console=False)


def _errors(results: Results) -> Iterator[Alert]:
    if not (errors := [solve for solve in results.errors if solve.stop_reason != UNFINISHED]):
        return
    by_message: dict[str, list[Solve]] = defaultdict(list)
    for solve in errors:
        by_message[solve.error or "no message"].append(solve)
    lines = []
    for message, failed in by_message.items():
        methods = list(dict.fromkeys(solve.method for solve in failed))
        names = list(dict.fromkeys(solve.instance for solve in failed))
        log = f" (see {failed[0].log})" if failed[0].log else ""
        lines.append(f"{listed(methods, 6)} on {listed(names)}: {message}{log}")
    failing = {solve.method for solve in errors}
    absent = [method for method in results.methods if method in failing and method not in results.compared]
    title = f"{len(errors):,} of {counted(len(results.solves), 'run')} ended in an error"
    caveat = f"{listed(absent, 6)} gave no answer, and may be better." if absent else ""
    yield Alert("warning", title, lines, caveat, on_console=False)


def _doubts(results: Results) -> Iterator[Alert]:
    if lines := list(
        dict.fromkeys(text for name in results.instances for text in results.fact(name, "warnings") or [])
    ):
        yield Alert("warning", "Some files may not have been read as they were meant", lines)


def _out_of_memory(results: Results) -> Iterator[Alert]:
    stopped = [solve for solve in results.solves if solve.out_of_memory]
    if stopped:
        title = f"{counted(len(stopped), 'run')} stopped at the memory limit"
        yield Alert("warning", title, _by_method(stopped), "Some runs were cut short by the memory limit.")


def _failed_pieces(results: Results) -> Iterator[Alert]:
    lines = [f"{s.method} on {s.instance}, {job}" for s in results.divided for job in s.details.get("failed_jobs", ())]
    if lines:
        yield Alert("warning", "Some jobs of a divided solve failed, and the next run takes up their work", lines)


def _not_applicable(results: Results) -> Iterator[Alert]:
    skipped, methods = defaultdict[str, dict[str, None]](dict), defaultdict[str, list[str]](list)
    for row in results.not_applicable:
        skipped[row.method][row.instance] = None
    for method, names in skipped.items():
        methods[listed(list(names))].append(method)
    if lines := [f"{listed(alike, 6)} cannot take {names}." for names, alike in methods.items()]:
        yield Alert("note", "Some methods are not applicable to some instances", lines)


def _by_method(solves: list[Solve]) -> list[str]:
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for solve in solves:
        names[solve.method][solve.instance] = None
    return [f"{method} on {listed(list(instances))}" for method, instances in names.items()]


def _gaps_in_tracking(results: Results) -> Iterator[Alert]:
    for key, (level, title) in _GAPS_IN_TRACKING.items():
        found: dict[str, dict[str, None]] = defaultdict(dict)
        for solve in results.answers:
            said = solve.details.get(key, ())
            found[solve.method] |= dict.fromkeys([said] if isinstance(said, str) else said)
        if lines := [f"{method}: {listed(list(texts))}" for method, texts in found.items() if texts]:
            yield Alert(level, title, lines)


def _late_answers(results: Results) -> Iterator[Alert]:
    if late := [solve for solve in results.answers if "answered_late" in solve.details]:
        title = f"{counted(len(late), 'run')} gave no answer until after the time limit"
        yield Alert("warning", title, _by_method(late), "Some values came late, and those methods had more time.")


def _several_machines(results: Results) -> Iterator[Alert]:
    hosts: dict[str, Counter[str]] = defaultdict(Counter)
    for solve in results.answers:
        if solve.host or solve.cpu:
            hosts[solve.cpu][solve.host] += 1
    lines = [f"{counted(runs.total(), 'run')} on {listed(sorted(runs))} ({cpu})" for cpu, runs in hosts.items()]
    if len(hosts) > 1:
        lines.append("To time them all on one: setpack run --forcerun solve_instance")
        yield Alert("warning", "Timings come from different machines", lines, "Processors differ, so times are rough.")
    elif any(len(runs) > 1 for runs in hosts.values()):
        yield Alert("note", "Timings come from different machines, with one model of processor", lines)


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
            f"{STARVED_SHARE:.0%} of a core (median {median(starved):.0%}), as happens on a busy machine. "
            "Their times are too high, and they did less within their limits. "
            "For times to publish, run on an idle machine."
        )
        yield Alert("warning", "CPU time was well below wall time", [line], "The machine was busy, so times are rough.")


def _unequal_limits(results: Results) -> Iterator[Alert]:
    """Heuristics may have shorter limits on purpose, since they use all the time that they get."""
    longest = max((solve.limit for solve in results.answers if solve.method in results.exact), default=0)
    terms: dict[str, dict[str, None]] = defaultdict(dict)
    for solve in results.answers:
        if solve.method not in results.exact and solve.limit < longest:
            continue
        limit = f"{solve.time_limit:g} s" if solve.time_limit else "no limit"
        memory = f", {solve.memory_limit:g} MB" if solve.memory_limit else ""
        terms[f"{limit}, {counted(solve.threads or 1, 'thread')}{memory}"][solve.method] = None
    if len(terms) > 1:
        lines = [f"{limits}: {', '.join(methods)}" for limits, methods in terms.items()]
        yield Alert("warning", "The methods did not run on equal terms", lines, "Limits differ between methods.")


def _records(results: Results) -> Iterator[Alert]:
    lines = []
    for name, value in results.best_found.items():
        if results.is_record(name, value):
            finders = dict.fromkeys(s.method for s in results.solves if s.instance == name and results.reached(s))
            published = amount(results.fact(name, "best_known"))
            lines.append(f"{name}: {amount(value)} by {listed(list(finders))}, against the published {published}")
    if lines:
        yield Alert("news", counted(len(lines), "new best-known value"), lines)
