"""What `push` and `pull` share."""

import sys
from typing import Annotated

import typer

from setpack.cli.terminal import counted, printable, warn
from setpack.experiment.history.ledger import History
from setpack.experiment.history.sharing import Transfer

RemoteAddress = Annotated[
    str, typer.Argument(metavar="REMOTE", help="A folder, another project, or an fsspec address: s3://bucket/study.")
]


def tell(verb: str, moved: Transfer, history: History) -> None:
    for entry in history.entries():
        if entry.id in moved.runs:
            print(f"  run {entry.number} ({entry.id})")
    counts = f"{counted(len(moved.runs), 'run')}, {counted(moved.tags, 'tag')} and {counted(moved.files, 'file')}"
    idle = not (moved.runs or moved.tags or moved.files or moved.problems)
    print(f"{verb} nothing: all is up to date." if idle else f"{verb} {counts} ({moved.size / 1e6:,.1f} MB).")
    for name, runs in history.tags.runs_by_name().items():
        if len(runs) > 1:
            warn(f"the tag {name!r} is on {len(runs)} runs; `setpack tag --force` gives it to one")
    for problem in moved.problems:
        print(f"setpack: error: {printable(problem)}", file=sys.stderr)
    if moved.problems:
        raise typer.Exit(2)
