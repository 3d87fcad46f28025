"""What the results came from: machines, code, options and data."""

from collections.abc import Iterable
from statistics import mode

from setpack.experiment.history.changes import plain_text
from setpack.report.listings import number
from setpack.report.markup import Cell, Table
from setpack.report.results import Results, mapping
from setpack.report.wording import NOTHING, count, counted, seconds

HASH_DIGITS = 12


def scope(results: Results) -> list[str]:
    """The size and the limits of the run, in a few words each."""
    sizes = {"instance": results.instances, "method": results.all_methods, "seed": {s.seed for s in results.solves}}
    parts = [counted(len(members), noun) for noun, members in sizes.items()]
    if limits := {solve.method: solve.time_limit for solve in results.solves if solve.time_limit}:
        usual = mode(limits.values())
        others = ", ".join(f"{method}: {limit:g} s" for method, limit in limits.items() if limit != usual)
        parts.append(f"{usual:g} s a run" + (f" ({others})" if others else ""))
    if threads := sorted({solve.threads for solve in results.solves if solve.threads}):
        parts.append(" or ".join(counted(each, "thread") for each in threads))
    memory = {solve.memory_limit for solve in results.solves}
    if any(memory):
        limits_in_words = [f"{each:g} MB" for each in sorted(filter(None, memory))]
        if None in memory:
            limits_in_words.append("no memory limit")
        parts.append(" or ".join(limits_in_words))
    return parts


def setting(results: Results) -> dict[str, str]:
    facts = {
        "Hosts": _distinct(solve.host for solve in results.solves),
        "Processors": _distinct(solve.cpu for solve in results.solves),
        "Seeds": ", ".join(map(str, sorted({solve.seed for solve in results.solves}))),
        "Data": _distinct(results.fact(name, "credit") for name in results.instances),
    }
    return {title: text for title, text in facts.items() if text}


def _distinct(texts: Iterable[str | None]) -> str:
    return "; ".join(sorted(set(filter(None, texts))))


def method_table(results: Results) -> Table:
    rows = []
    for method in results.all_methods:
        options, versions = (mapping(results.setting(method, key)).items() for key in ("options", "versions"))
        rows.append(
            [
                Cell(method, style="method"),
                Cell(results.base(method)),
                Cell(
                    ", ".join(f"{key}: {plain_text(value)}" for key, value in options if value not in ({}, []))
                    or NOTHING,
                    style="long",
                ),
                _digest(results.setting(method, "code_fingerprint")),
                Cell(", ".join(f"{name} {version}" for name, version in versions) or NOTHING, style="long"),
            ]
        )
    caption = "The methods, each with the fingerprint of its source code."
    return Table("methods", caption, ["Method", "Runs", "Options", "Code", "Versions"], "lllll", rows)


def _digest(text: str | None) -> Cell:
    return Cell((text or NOTHING)[:HASH_DIGITS], style="code")


def clique_count(results: Results, name: str) -> Cell:
    cut_short = results.fact(name, "cliques_complete") is False
    return number(results.fact(name, "cliques"), lambda cliques: ("≥" if cut_short else "") + count(cliques))


def data_table(results: Results) -> Table:
    rows = [
        [
            Cell(name),
            Cell(results.fact(name, "dataset") or NOTHING),
            Cell((results.fact(name, "kind") or "a sale").removeprefix("a ")),
            *(number(results.fact(name, key)) for key in ("bids", "items", "conflicts")),
            clique_count(results, name),
            number(results.fact(name, "clique_seconds"), seconds),
            _digest(results.fact(name, "instance_hash")),
        ]
        for name in results.instances
    ]
    header = ["Instance", "Data set", "Kind", "Bids", "Items", "Conflicts", "Maximal cliques", "Listing (s)"]
    caption = "The instances, each with the hash of its content. ≥ marks a list of cliques that was cut short."
    return Table("data", caption, [*header, "Content"], "lllrrrrrl", rows)
