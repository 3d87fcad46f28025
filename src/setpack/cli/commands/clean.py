"""`setpack clean`."""

from contextlib import chdir
from pathlib import Path
from typing import Annotated

import typer

from setpack.cli.project_option import Project
from setpack.cli.terminal import counted, printable
from setpack.errors import InputError
from setpack.experiment.cleaning import remove_files, unused_files
from setpack.experiment.planning.planner import plan_project
from setpack.experiment.project import CONFIG
from setpack.experiment.workspace.lock import project_lock


def command(
    dry_run: Annotated[bool, typer.Option("--dry-run", "-n", help="List the files, and remove none.")] = False,
    directory: Project = Path(),
) -> None:
    """Remove the derived files that config.yaml does not use. The history, reports and downloads stay."""
    if not (directory / CONFIG).is_file():
        raise InputError(f"there is no {CONFIG} in {directory.resolve()}")
    with chdir(directory), project_lock():
        unused = unused_files(plan_project()[0])
        megabytes = sum(path.lstat().st_size for path in unused) / 1e6
        if dry_run:
            for path in unused:
                print(printable(path))
        else:
            remove_files(unused)
    print(f"{'Would remove' if dry_run else 'Removed'} {counted(len(unused), 'file')} ({megabytes:,.1f} MB).")
