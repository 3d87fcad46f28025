"""`setpack solve`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from setpack.api import solve
from setpack.award import result_file
from setpack.cli.reading import Reading, with_reading_flags
from setpack.cli.summary import summary
from setpack.cli.terminal import printable, warn
from setpack.cli.watch import Watch
from setpack.errors import InputError
from setpack.methods.registry import METHODS, method_options
from setpack.methods.runner import DEFAULT_TIME_LIMIT
from setpack.payments.settlement import RULES, check_rule


@with_reading_flags
def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The bids, in any format that setpack reads.")],
    reading: Reading,
    method: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(METHODS)}.")] = "auto",
    payments: Annotated[str | None, typer.Option(metavar="RULE", help=f"One of {', '.join(RULES)}.")] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For winners and payments together; inf for no limit.")
    ] = DEFAULT_TIME_LIMIT,
    threads: Annotated[int, typer.Option(metavar="N", help="For the methods that can use several.")] = 1,
    seed: Annotated[int, typer.Option(metavar="N", help="For the methods that use chance.")] = 0,
    option: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="An option of the method. May be repeated.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Also write the result, as .csv or .json.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")] = False,
    everything: Annotated[bool, typer.Option("--all", help="Show every winner and item, however many.")] = False,
) -> None:
    """Find the winners of an auction, and what they pay. Ctrl-C gives the best answer so far."""
    options = _parse_options(option or [])
    method_options(method, options)
    if payments is not None:
        check_rule(payments)
    if output is not None:
        reserves = reading.options.get("reserves")
        result_file.check_output(output, [file, Path(reserves)] if isinstance(reserves, str) else [file])
    instance = reading.read(file)

    watch = Watch(after_proof="; working out the payments" if payments else "")
    settings: dict[str, Any] = {"time_limit": time_limit, "threads": threads, "seed": seed, "options": options}
    result = watch.wait_for(
        lambda: solve(instance, method, payments=payments, progress=watch.report, stop=watch.stop, **settings)
    )
    # Neither a full disk nor a closed pipe may cost the answer its other way out.
    try:
        if output is not None:
            result_file.write_result(result, output)
    finally:
        print(result_file.as_json(result) if as_json else "\n".join(summary(result, everything=everything)))
    if as_json and result.payments_withheld:
        warn(f"no payments: {result.payments_withheld}")
    if output is not None and not as_json:
        print(f"{'Saved':<10}{printable(output)}")


def _parse_options(pairs: list[str]) -> dict[str, Any]:
    """`a.b=1` sets `b` in the mapping `a`."""
    options: dict[str, Any] = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        outer, _, inner = key.strip().partition(".")
        if not (outer and equals) or (inner and not isinstance(options.setdefault(outer, {}), dict)):
            raise InputError(f"--option takes KEY=VALUE, not {pair!r}")
        (options[outer] if inner else options)[inner or outer] = _parse_value(text.strip())
    return options


def _parse_value(text: str) -> Any:
    """Numbers, true, false and null are what they look like, and anything else is text."""
    for parse in (int, float, json.loads):
        try:
            return parse(text.lower() if text in ("True", "False") else text)
        except ValueError:
            continue
    return text
