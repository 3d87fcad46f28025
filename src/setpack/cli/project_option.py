"""The flag that `runs`, `diff` and `restore` share."""

from pathlib import Path
from typing import Annotated

import typer

Project = Annotated[
    Path, typer.Option("--directory", "-d", exists=True, file_okay=False, metavar="DIR", help="The project's folder.")
]
