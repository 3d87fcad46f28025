"""`setpack push`."""

from pathlib import Path
from typing import Annotated

import typer

from setpack.cli.project_option import Project
from setpack.cli.study.transfers import RemoteAddress, tell
from setpack.errors import InputError
from setpack.experiment.history.ledger import History
from setpack.experiment.history.remote import Remote
from setpack.experiment.history.sharing import push


def command(
    remote: RemoteAddress,
    check: Annotated[
        bool, typer.Option("--check", help="Also read what is there, and replace what is damaged.")
    ] = False,
    directory: Project = Path(),
) -> None:
    """Copy the runs and tags that REMOTE lacks to it."""
    history = History(directory)
    if not history.entries():
        raise InputError(f"no run is recorded in {directory.resolve()} yet, so there is nothing to push")
    tell("Pushed", push(history, Remote(remote), check=check), history)
