"""`setpack generate`."""

from pathlib import Path
from typing import Annotated

import typer

from setpack.cli.terminal import warn
from setpack.errors import InputError, unknown_name
from setpack.examples import EXAMPLES
from setpack.experiment.datasets.pbp import generate_pbp
from setpack.formats.registry import format_to_write, write


def command(
    output: Annotated[Path, typer.Argument(metavar="FILE", help="Where to write the auction.")],
    items: Annotated[int, typer.Option(help="How many items are on sale.")] = 50,
    bids: Annotated[int, typer.Option(help="How many bids are made.")] = 100,
    density: Annotated[float, typer.Option(help="The chance that a bid covers an item.")] = 0.1,
    seed: Annotated[int, typer.Option(help="The same seed gives the same file.")] = 0,
    example: Annotated[str | None, typer.Option(help=f"Write a built-in auction: {', '.join(EXAMPLES)}.")] = None,
    format: Annotated[str | None, typer.Option(help="By default that of FILE's suffix, or else orlib.")] = None,
) -> None:
    """Write a random PBP auction, or a built-in example."""
    if example is not None and example not in EXAMPLES:
        raise unknown_name("example", example, EXAMPLES)
    if output.is_dir():
        raise InputError("is a folder; name a file", output)
    instance = generate_pbp(items, bids, density, seed) if example is None else EXAMPLES[example]()
    for warning in write(instance, output, format or _default_format(output)):
        warn(warning)
    print(f"wrote {output}: {instance.n_bids} bids on {instance.n_items} items")


def _default_format(output: Path) -> str:
    try:
        return format_to_write(output, None)
    except InputError:
        return "orlib"
