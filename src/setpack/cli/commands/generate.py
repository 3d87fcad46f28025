"""`setpack generate`."""

from pathlib import Path
from typing import Annotated

import typer

from setpack.cli.terminal import printable, warn
from setpack.errors import InputError, unknown_name
from setpack.examples import EXAMPLES
from setpack.experiment.datasets.freight import as_quote_sheet
from setpack.experiment.datasets.generators import FREIGHT, KINDS, PBP, Recipe
from setpack.experiment.datasets.sourcing import SOURCING
from setpack.formats.registry import format_to_write, write
from setpack.support.atomic import write_text

DEFAULT_BIDS, DEFAULT_DENSITY = 100, 0.1


def command(
    output: Annotated[Path, typer.Argument(metavar="FILE", help="Where to write the auction.")],
    kind: Annotated[str, typer.Option(help=f"One of {', '.join(KINDS)}.")] = PBP,
    items: Annotated[int, typer.Option(help="How many items, or lanes, there are.")] = 50,
    bids: Annotated[
        int | None, typer.Option(help=f"How many bids are made: {DEFAULT_BIDS} by default, or to suit a rate card.")
    ] = None,
    density: Annotated[
        float | None, typer.Option(help=f"For pbp, the chance that a bid covers an item: {DEFAULT_DENSITY} by default.")
    ] = None,
    bidders: Annotated[
        int | None,
        typer.Option(help="For freight and the sourcing kinds, the carriers: by default, to suit the lanes."),
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same file.")] = 0,
    example: Annotated[str | None, typer.Option(help=f"Write a built-in auction: {', '.join(EXAMPLES)}.")] = None,
    format: Annotated[str | None, typer.Option(help="By default that of FILE's suffix, or else the kind's.")] = None,
) -> None:
    """Write a random auction, freight tender or rate card, or a built-in example."""
    if example is not None and example not in EXAMPLES:
        raise unknown_name("example", example, EXAMPLES)
    if example is not None and kind != PBP:
        raise InputError("give --example or --kind, not both")
    if output.is_dir():
        raise InputError("is a folder; name a file", output)
    bids = DEFAULT_BIDS if bids is None and kind not in SOURCING else bids
    recipe = Recipe(kind, items, bids, seed, DEFAULT_DENSITY if density is None and kind == PBP else density, bidders)
    instance = recipe.generate() if example is None else EXAMPLES[example]()
    format, remark = format or _default_format(output, recipe), ""
    if kind == FREIGHT and format == "csv" and output.suffix.lower() != ".gz":
        write_text(output, as_quote_sheet(instance))
        remark = "; solve it with --buy"
    else:
        for warning in write(instance, output, format):
            warn(warning)
    print(printable(f"wrote {output}: {instance.n_bids} bids on {instance.n_items} items{remark}"))


def _default_format(output: Path, recipe: Recipe) -> str:
    try:
        return format_to_write(output, None)
    except InputError:
        return recipe.format
