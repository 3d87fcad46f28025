"""`setpack init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from setpack.experiment.project import init_project


def command(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Created if need be.")] = Path()) -> None:
    """Start a project: write a commented config.yaml, a Snakefile, the profiles and a .gitignore."""
    for path in init_project(folder):
        print(f"wrote {path}")
    print(f"Edit the config, then: cd {shlex.quote(str(folder))} && setpack run --cores 4")
