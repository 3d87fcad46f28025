"""`setpack runs`."""

import json
import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from setpack.cli.project_option import Project
from setpack.cli.terminal import counted, printable, table
from setpack.errors import InputError
from setpack.experiment.history.ledger import Entry, History

_COUNTS = ("instances", "methods", "solves", "proved", "errors")


def command(
    directory: Project = Path(),
    check: Annotated[bool, typer.Option("--check", help="Also read every stored file, to find damage.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list.")] = False,
) -> None:
    """List the recorded runs, in the order in which they were made or pulled."""
    history = History(directory)
    tags = history.tags.runs_by_name()
    runs = [
        _describe(history, entry, check) | {"tags": [name for name in tags if entry.id in tags[name]]}
        for entry in history.entries()
    ]
    problems = [run["problem"] for run in runs if run["problem"]]
    if as_json:
        print(json.dumps(runs, indent=2))
    elif not runs:
        print(f"No run is recorded in {printable(directory.resolve())} yet; `setpack run` records each one.")
    else:
        header = ["Run", "Id", "Recorded", "Suite", *(name.capitalize() for name in _COUNTS), "Tags" if tags else ""]
        rows = ([*_cells(run), ", ".join(run["tags"])] for run in runs)
        print(*table([header, *rows], right={0, *range(4, len(header) - 1)}), sep="\n")
        if check and not problems:
            print(f"All files of {counted(len(runs), 'run')} are whole.")
    for problem in problems:
        print(f"setpack: error: {printable(problem)}", file=sys.stderr)
    if problems:
        raise typer.Exit(2)


def _describe(history: History, entry: Entry, check: bool) -> dict[str, Any]:
    """One unreadable run must not hide the others."""
    run: dict[str, Any] = {"run": entry.number, "id": entry.id, "pulled": not entry.made_here}
    try:
        record = history.read(entry)
        if check:
            history.files_of(entry, mend=False)
    except InputError as error:
        return run | dict.fromkeys(("recorded_at", "suite", *_COUNTS)) | {"problem": str(error)}
    return run | {"recorded_at": record.recorded_at, **record.summary, "problem": None}


def _cells(run: dict[str, Any]) -> list[object]:
    if run["problem"]:
        return [run["run"], run["id"], "unreadable", "", *("" for _ in _COUNTS)]
    recorded = f"{datetime.fromisoformat(run['recorded_at']).astimezone():%Y-%m-%d %H:%M}"
    return [run["run"], run["id"], recorded, run["suite"], *(run[name] for name in _COUNTS)]
