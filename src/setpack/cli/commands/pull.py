"""`setpack pull`."""

from pathlib import Path

from setpack.cli.project_option import Project
from setpack.cli.study.transfers import RemoteAddress, tell
from setpack.experiment.history.ledger import History
from setpack.experiment.history.remote import Remote
from setpack.experiment.history.sharing import pull
from setpack.experiment.workspace.lock import project_lock


def command(remote: RemoteAddress, directory: Project = Path()) -> None:
    """Add REMOTE's runs and tags to this project's history. The next run takes the solves whose keys match."""
    history, source = History(directory), Remote(remote)
    with project_lock(directory):
        tell("Pulled", pull(history, source), history)
