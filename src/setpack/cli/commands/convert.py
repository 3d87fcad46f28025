"""`setpack convert`: the same auction in another format."""

from pathlib import Path
from typing import Annotated

import typer

from setpack.cli.reading import Files, Reading, with_reading_flags
from setpack.cli.terminal import warn
from setpack.errors import InputError
from setpack.formats.registry import FORMATS, WRITABLE, format_to_write, write

_TO_HELP = f"One of {', '.join(WRITABLE)}. By default the target's suffix tells."


@with_reading_flags
def command(
    files: Files,
    target: Annotated[
        Path, typer.Argument(metavar="TARGET", help="The file to write; a name that ends in .gz is compressed.")
    ],
    reading: Reading,
    to: Annotated[str | None, typer.Option("--to", metavar="FORMAT", help=_TO_HELP)] = None,
) -> None:
    """Write an auction in another format, with a warning for any names that are lost.

    A format that cannot hold its sense, quantities, rates, fixed costs or award rules is refused.
    """
    format = format_to_write(target, to)
    if target.is_dir():
        raise InputError("is a folder; name the file to write", target)
    if target.exists() and any(path.exists() and target.samefile(path) for path in (*files, *reading.files())):
        raise InputError("is the file that is being read; choose another name", target)
    if files[1:] and target.exists() and FORMATS[format].is_table:  # as after `convert *.csv`
        raise InputError("may be one more file of bids, and would be overwritten; name a new file last", target)
    for loss in write(reading.read(files), target, format):
        warn(loss)
