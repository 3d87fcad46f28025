"""`setpack restore`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from setpack.cli.project_option import Project
from setpack.cli.terminal import printable
from setpack.experiment.history.ledger import History
from setpack.experiment.history.restore import restore_run


def command(
    run: Annotated[str, typer.Argument(metavar="RUN", help="A run's number, id or tag, or `last`.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    directory: Project = Path(),
) -> None:
    """Bring back a run's config, inputs and results."""
    history = History(directory)
    entry = history.find(run)
    notes = restore_run(history, entry, folder)
    print(printable(f"Restored run {entry.number} ({entry.id}); its results are in {folder / 'reports'}."))
    for note in notes:
        print(f"Note: {printable(note)}.")
    print(printable(f"To repeat it: cd {shlex.quote(str(folder))} && setpack run && setpack diff"))
