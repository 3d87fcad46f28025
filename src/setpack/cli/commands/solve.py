"""`setpack solve`."""

import json
import warnings
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from setpack.auction.instance import Instance
from setpack.award.decision import decide, with_own_certificate
from setpack.award.documents import result_file
from setpack.award.request import Request
from setpack.award.ties import TIE_BREAKS
from setpack.cli.reading import Files, Reading, with_reading_flags
from setpack.cli.summary import summary
from setpack.cli.terminal import printable, warn
from setpack.cli.watch import Watch
from setpack.errors import InputError, InputWarning
from setpack.methods.registry import METHODS
from setpack.payments.settlement import RULES
from setpack.support.clocks import DEFAULT_TIME_LIMIT

NO_AWARD = 3


@with_reading_flags
def command(
    files: Files,
    reading: Reading,
    method: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(METHODS)}, or a label in config.yaml.")
    ] = "auto",
    payments: Annotated[str | None, typer.Option(metavar="RULE", help=f"One of {', '.join(RULES)}.")] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="For all solves together; inf for no limit.", show_default=f"{DEFAULT_TIME_LIMIT:g}"
        ),
    ] = None,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="For the methods that can use several.", show_default="1")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="For the lottery, and the methods that use chance.")] = 0,
    option: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="An option of the method. May be repeated.")
    ] = None,
    tie_break: Annotated[
        str | None,
        typer.Option(metavar="RULE", help=f"One of {', '.join(TIE_BREAKS)}. Tables and JSON get a lottery unasked."),
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Say why each bid lost, at what price it would win, and what limits cost.")
    ] = False,
    alternatives: Annotated[
        int | None, typer.Option(metavar="K", help="List the K best distinct awards, from the one that is made.")
    ] = None,
    checkpoint: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the search there as it goes, and go on from there.")
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the proof for verify to check; as VIPR if it is .vipr.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Also write the result, as .csv, .json, .xlsx or .html."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")] = False,
    everything: Annotated[bool, typer.Option("--all", help="Show every line and item, however many.")] = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Also show the solver's own steps.")] = False,
) -> None:
    """Find the winners of an auction, and what they pay. Ctrl-C gives the best answer so far."""
    watch = Watch(stops_on_sigterm=checkpoint is not None)
    options, labelled = _parse_options(option or []), None
    usual: dict[str, Any] = {"time_limit": DEFAULT_TIME_LIMIT, "threads": 1}
    if method not in METHODS and Path("config.yaml").is_file():
        from setpack.cli.study.labels import Labelled

        configured = (labelled := Labelled(method)).method
        method, options, usual = configured.base_method, configured.options | options, configured.provenance
    is_own = labelled is not None and labelled.method.own is not None
    request = Request(
        method="auto" if is_own else method,
        time_limit=usual["time_limit"] if time_limit is None else time_limit,
        threads=usual["threads"] if threads is None else threads,
        seed=seed,
        payments=payments,
        tie_break=tie_break,
        explain=explain,
        alternatives=alternatives,
        checkpoint=checkpoint,
        certificate=certificate,
        options=None if is_own else options,
        announce=watch.announce,
        stop=watch.stop,
    )
    if output is not None:
        result_file.check_output(output, [*files, *reading.files()])
    if certificate is not None:
        result_file.check_writable(certificate, [*files, *reading.files()], "--certificate")
        if output is not None and output.resolve() == certificate.resolve():
            raise InputError("--output and --certificate need a file each", output)
    instance = _read_deferring_warnings(reading, files)
    if labelled is not None and is_own:
        result, verbose = watch.wait_for(partial(labelled.solve_own, instance, request, options)), True
        result = watch.wait_for(partial(with_own_certificate, result, request))
    else:
        result = watch.wait_for(lambda: decide(instance, request))
    # Neither a full disk nor a closed pipe may cost the answer its other way out.
    try:
        if output is not None:
            result_file.write_result(result, output)
    finally:
        lines = [result_file.as_json(result)] if as_json else summary(result, everything=everything, verbose=verbose)
        print("\n".join(lines))
    if as_json:
        for warning in result.warnings:
            warn(warning)
        if result.payments_withheld:
            warn(f"no payments: {result.payments_withheld}")
    elif output is not None:
        print(f"{'Saved':<10}{printable(output)}")
    if certificate is not None and result.certificate is None:
        raise typer.Exit(1)
    if result.objective is None:
        raise typer.Exit(NO_AWARD)


def _read_deferring_warnings(reading: Reading, files: list[Path]) -> Instance:
    """The account's doubts are shown with the result, so they are not printed now as well."""
    doubts: tuple[str, ...] = ()
    try:
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
            instance = reading.read(files)
        doubts = () if instance.account is None else instance.account.doubts
        return instance
    finally:
        for warning in caught:
            if str(warning.message) not in doubts:
                warn(warning.message)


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
