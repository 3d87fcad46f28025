"""`setpack tag`."""

from pathlib import Path
from typing import Annotated

import typer

from setpack.cli.project_option import Project
from setpack.cli.terminal import printable
from setpack.errors import InputError
from setpack.experiment.history.ledger import History


def command(
    run: Annotated[str, typer.Argument(metavar="RUN", help="A run's number, id or tag, or `last`.")],
    name: Annotated[str, typer.Argument(metavar="NAME", help="It then stands wherever a run's number does.")],
    force: Annotated[bool, typer.Option("--force", help="Take the name from the run that has it.")] = False,
    delete: Annotated[bool, typer.Option("--delete", help="Take the name off this run.")] = False,
    directory: Project = Path(),
) -> None:
    """Name a run. Tags are pushed and pulled with the history."""
    history = History(directory)
    entry, holders = history.find(run), history.tags.runs_by_name().get(name, [])
    others = [holder for holder in holders if holder != entry.id]
    if delete and entry.id not in holders:
        raise InputError(f"run {entry.number} has no tag {name!r}")
    if others and not force and not delete:
        raise InputError(f"{name!r} is the tag of run {' and '.join(others)} already; --force moves it")
    history.tags.give(name, (others[0] if len(others) == 1 else None) if delete else entry.id)
    print(printable(f"Run {entry.number} ({entry.id}) is {'no longer ' if delete else ''}tagged {name}."))
