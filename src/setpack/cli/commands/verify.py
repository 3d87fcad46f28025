"""`setpack verify`."""

from pathlib import Path
from typing import Annotated

import typer

from setpack.award.audit import Audit
from setpack.award.claim import read_claim
from setpack.cli.reading import Reading, with_reading_flags
from setpack.cli.terminal import printable
from setpack.cli.watch import Watch
from setpack.errors import VerificationError
from setpack.methods.runner import DEFAULT_TIME_LIMIT

_OTHER_AUCTION = "the result was made from other content, or with other reading flags, than this auction"


@with_reading_flags
def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The auction. Give the flags that it was solved with.")],
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A .json or .csv result.")],
    reading: Reading,
    solve_again: Annotated[
        bool, typer.Option("--solve-again", help="Also check the proof and the payments, by solving.")
    ] = False,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For --solve-again.")] = DEFAULT_TIME_LIMIT,
) -> None:
    """Check a result against its auction. A false claim exits with 1."""
    claim, instance = read_claim(result), reading.read(file)
    same_auction = claim.instance_hash in (None, instance.content_hash())
    try:
        audit = Audit(instance, claim)
        if solve_again:
            watch = Watch()
            watch.wait_for(lambda: audit.solve_again(time_limit, watch.report, watch.stop))
    except VerificationError as error:
        hint = "" if same_auction else f" ({_OTHER_AUCTION})"
        raise VerificationError(f"{result} does not hold for {file}: {error}{hint}") from None

    lines = [f"{result} holds for {file}{', as far as checked' if audit.unchecked else ''}.", "", "Checked:"]
    lines += (f"  {finding}" for finding in audit.checked)
    if audit.unchecked:
        lines.append(f"Not checked{', even by solving again' if solve_again else ' (--solve-again does)'}:")
        lines += (f"  {question}" for question in audit.unchecked.values())
    if not same_auction:
        lines += ["", f"Note: {_OTHER_AUCTION}."]
    print(*map(printable, lines), sep="\n")
    if solve_again and audit.unchecked:
        raise typer.Exit(1)
