"""The flag that the commands on a project share."""

from pathlib import Path
from typing import Annotated

import typer

Project = Annotated[
    Path, typer.Option("--directory", "-d", exists=True, file_okay=False, metavar="DIR", help="The project's folder.")
]
