"""`setpack estimate`."""

import json
from typing import Annotated

import typer

from setpack.cli.reading import Files, Reading, with_reading_flags
from setpack.cli.terminal import amount, counted
from setpack.cli.watch import Watch
from setpack.methods.estimation import DEFAULT_SECONDS, HOUR, Estimate, estimate

UNITS = (("years", 24 * 365.25), ("hours", 1), ("minutes", 1 / 60), ("seconds", 1 / HOUR))


@with_reading_flags
def command(
    files: Files,
    reading: Reading,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For the estimate itself. More time narrows the range.")
    ] = DEFAULT_SECONDS,
    seed: Annotated[int, typer.Option(metavar="N", help="For the random probes.")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")] = False,
) -> None:
    """Say how much processor time a proof is likely to take, from random probes of the search's tree."""
    instance, watch = reading.read(files), Watch()
    found = watch.wait_for(lambda: estimate(instance, time_limit, seed, watch.stop))
    if as_json:
        print(json.dumps(found.to_dict(), indent=2))
    else:
        print(
            f"{'Value':<10}{amount(found.objective)}\n{'Bound':<10}{amount(found.bound)}\n{'Proof':<10}{_proof(found)}"
        )


def _proof(found: Estimate) -> str:
    if found.hours is None or found.high is None:
        return "unknown: no probe reached the bottom of the tree; try a longer --time-limit"
    if found.proved:
        return f"found already, in {_duration(found.hours)}"
    likely = f"likely from {_duration(found.low)} to {_duration(found.high)}"
    return f"about {_duration(found.hours)} of processor time, {likely} ({counted(found.probes, 'probe')})"


def _duration(hours: float) -> str:
    name, size = next((unit for unit in UNITS if hours >= 2 * unit[1]), UNITS[-1])
    count = float(f"{hours / size:.2g}")
    return f"{count:.2g} {name}" if count < 10 or count >= 1e6 else f"{count:,.0f} {name}"
