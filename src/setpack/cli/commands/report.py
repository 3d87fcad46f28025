"""`setpack report`."""

from pathlib import Path
from typing import Annotated

import typer

from setpack.cli.project_option import Project
from setpack.cli.terminal import counted, printable
from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.history.combining import combine
from setpack.experiment.history.ledger import History


def command(
    runs: Annotated[list[str], typer.Argument(metavar="RUN...", help="Each a run's number, id or tag, or last.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="The folder; reports/combined by default.")
    ] = None,
    directory: Project = Path(),
) -> None:
    """Write one report over stored runs. A method that differs between them appears once for each, as LABEL@RUN."""
    from setpack.experiment.stages.tabulate import tabulate
    from setpack.report.build import build_report

    history, folder = History(directory), output or directory / layout.REPORTS / "combined"
    if folder.resolve() == (directory / layout.REPORTS).resolve():
        raise InputError("holds the workflow's own report; choose another folder", folder)
    entries = {history.find(name): name for name in runs}
    run = combine({name: history.load(entry) for entry, name in entries.items()})
    tabulate(run, str(folder / Path(layout.TABLE).name), str(folder / Path(layout.RUN_DATA).name))
    build_report(run, folder)
    page = printable(folder / Path(layout.PAGE).name)
    print(f"{counted(len(run['runs']), 'result')} of {counted(len(run['methods']), 'method')} in {page}")
