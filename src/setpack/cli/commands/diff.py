"""`setpack diff`."""

import json
import sys
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from setpack.cli.project_option import Project
from setpack.cli.terminal import amount, counted, printable
from setpack.errors import InputError
from setpack.experiment.history.changes import Changes, MethodChanges, compare
from setpack.experiment.history.ledger import Entry, History


def command(
    old: Annotated[str | None, typer.Argument(metavar="A", help="A run's number, id or tag; the last but one.")] = None,
    new: Annotated[str, typer.Argument(metavar="B", help="The run to compare it with.")] = "last",
    fail_on_regression: Annotated[
        bool, typer.Option("--fail-on-regression", help="Exit with 1 on a worse value, a lost proof or a new error.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    directory: Project = Path(),
) -> None:
    """Show what changed between two runs, by default the last two."""
    history = History(directory)
    before, after = _last_but_one(history) if old is None else history.find(old), history.find(new)
    changes = compare(history.load(before), history.load(after))
    if as_json:
        fields = {"old": before.id, "new": after.id, **asdict(changes), "regressed": changes.regressed}
        print(json.dumps(fields, indent=2))
    else:
        print(f"Run {before.number} ({before.id}) -> run {after.number} ({after.id})")
        print(*map(printable, _lines(changes)), sep="\n")
    if fail_on_regression and changes.regressed:
        regressed = ", ".join(label for label, method in changes.methods.items() if method.regressed)
        print(f"setpack: regression in {printable(regressed)}", file=sys.stderr)
        raise typer.Exit(1)
    if fail_on_regression and not changes.compared:
        raise InputError("these runs have no result in common, so they cannot show that nothing got worse")


def _last_but_one(history: History) -> Entry:
    entries = history.entries()
    if len(entries) < 2:
        raise InputError(f"it takes two runs to compare, and this project has {counted(len(entries), 'run')} recorded")
    return entries[-2]


def _lines(changes: Changes) -> Iterator[str]:
    yield ""
    for title, phrases in (("Data", changes.data), ("Code", changes.code), ("Config", changes.config)):
        yield f"{title}:" if phrases else f"{title}: unchanged"
        yield from (f"  {phrase}" for phrase in phrases)
    yield from changes.machine
    yield ""
    scope = f"{counted(changes.compared, 'pair')} of instance and method in common"
    yield f"Results ({scope}):{'' if changes.methods else ' unchanged' if changes.compared else ' nothing to compare'}"
    for label, method in changes.methods.items():
        yield f"  {label}"
        yield from (f"    {kind:<11}{text}" for kind, text in _results(method))


def _results(method: MethodChanges) -> Iterator[tuple[str, str]]:
    for kind, shifts in (("better", method.better), ("worse", method.worse)):
        for name, shift in shifts.items():
            before, after = ("no award" if value is None else amount(float(f"{value:.12g}")) for value in shift)
            yield kind, f"{name}: {before} -> {after}"
    kinds = {"proved": method.proved, "lost proof": method.lost, "new error": method.failed, "mended": method.mended}
    yield from ((kind, name) for kind, names in kinds.items() for name in names)
