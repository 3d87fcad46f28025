"""`setpack verify`."""

from pathlib import Path
from typing import Annotated

import typer

from setpack.award.verification.audit import OTHER_AUCTION, OTHER_HASH, audit
from setpack.award.verification.claim import read_claim
from setpack.cli.reading import Reading, with_reading_flags
from setpack.cli.terminal import printable
from setpack.cli.watch import Watch
from setpack.errors import VerificationError
from setpack.support.clocks import DEFAULT_TIME_LIMIT


@with_reading_flags
def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE", help="The auction's files. Give the flags that it was solved with.")
    ],
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A .json or .csv result.")],
    reading: Reading,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Check the proof by this certificate, with no solver.")
    ] = None,
    solve_again: Annotated[
        bool, typer.Option("--solve-again", help="Also check proofs, payments, ties and levels, by solving.")
    ] = False,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For --solve-again.")] = DEFAULT_TIME_LIMIT,
) -> None:
    """Check a result against its auction. A false claim exits with 1."""
    claim, instance, watch = read_claim(result), reading.read(files), Watch()
    file = ", ".join(map(str, files))
    try:
        verdict = watch.wait_for(
            lambda: audit(instance, claim, solve_again, time_limit, watch.report, watch.stop, certificate)
        )
    except VerificationError as error:
        raise VerificationError(f"{result} does not hold for {file}: {error}") from None

    lines = [f"{result} holds for {file}{', as far as checked' if verdict.unchecked else ''}.", "", "Checked:"]
    lines += (f"  {finding}" for finding in verdict.checked)
    if unsettled := [question for question in verdict.unchecked if question != OTHER_HASH]:
        lines.append(f"Not checked{', even by solving again' if solve_again else ' (--solve-again does)'}:")
        lines += (f"  {question}" for question in unsettled)
    if verdict.on_trust:
        lines += ["Taken on trust, since no check reads them:", f"  {', '.join(verdict.on_trust)}"]
    if not verdict.same_auction:
        lines += ["", f"Note: {OTHER_AUCTION}."]
    print(*map(printable, lines), sep="\n")
    if solve_again and unsettled:
        raise typer.Exit(1)
