"""`setpack.solve`, `setpack.verify` and `setpack.estimate`."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from setpack.auction.checks import check_allocation
from setpack.auction.instance import Instance, Label
from setpack.auction.result import Progress, Result
from setpack.auction.stated_award import stated_award
from setpack.award.decision import decide
from setpack.award.documents.result_file import check_writable, inputs_of
from setpack.award.request import Request
from setpack.award.verification.audit import Verdict, audit
from setpack.award.verification.claim import claim_of, read_claim
from setpack.errors import InputError, VerificationError
from setpack.methods import estimation
from setpack.support.clocks import DEFAULT_TIME_LIMIT


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    threads: int = 1,
    seed: int = 0,
    payments: str | None = None,
    tie_break: str | None = None,
    explain: bool = False,
    alternatives: int | None = None,
    start: Result | Iterable[Label] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Find the winners of an auction, under its rules and each of their scenarios, and on request the payments.

    Args:
        instance: The auction, from `read`, `from_bids` or `from_frame`.
        method: The name of the method. `auto` is the one to use unless you are comparing them.
        time_limit: Seconds for all solves together. None is no limit.
        threads: How many threads the method, payments and winning levels may use.
        seed: The seed of the lottery, and of the methods that use chance.
        payments: "pay-as-bid", "vcg" or "core". If any solve that they need ends without a proof, or the rule gives
            some winner no payment, the result's `payments` is None and its `payments_withheld` says why.
        tie_break: "lottery", "earliest", "most-winners" or "most-units" chooses among equally good awards, and "none"
            does not look for any. By default, bids from a table, JSON or Python get a lottery, and benchmarks none.
        explain: Whether to fill the result's `losing_bids`, each with its reason and its winning level.
        alternatives: How many of the best distinct awards to list in the result's `alternatives`, in order. The first
            is the award itself.
        start: An award to search from: the ids of its bids, or an earlier result, which is needed where a rate
            wins. The answer is never worse.
        checkpoint: A folder in which the search for the winners is saved as it goes, and from which the same call goes
            on. It is for plain set packing, with the method `auto` or `bitset`.
        certificate: A file to which a proof under the base rules is written, for `verify` to check with no solver. A
            name that ends in .vipr gets the VIPR format. If time runs out, it proves the bound reached.
        options: The method's own options, such as `{"cuts": "top-k"}`.
        progress: Called with `(seconds, objective, bound)`, as one tuple, for every better value or bound under the
            base rules.
        stop: An event that, once set, ends the solve with the best answer so far.

    Raises:
        InputError: An argument is at fault, or the method cannot take this kind of auction.
        SolverError: The solver crashed or is not installed.
    """
    _check_instance("solve", instance)
    request = Request(
        method=method,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        payments=payments,
        tie_break=tie_break,
        explain=explain,
        alternatives=alternatives,
        checkpoint=checkpoint,
        certificate=certificate,
        options=options,
        progress=progress,
        stop=stop or threading.Event(),
    )
    if certificate is not None:
        check_writable(Path(certificate), inputs_of(instance), "the certificate")
    return decide(instance, request, None if start is None else _award_to_start_from(instance, start))


def verify(
    instance: Instance,
    result: Result | Mapping[str, Any] | str | os.PathLike[str],
    *,
    certificate: str | os.PathLike[str] | None = None,
    solve_again: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    stop: threading.Event | None = None,
) -> Verdict:
    """Check a result against its auction, and return what was found true and what was left unchecked.

    Args:
        instance: The auction, read with the options that it was solved with.
        result: A `Result`, a dictionary with the JSON's fields (`winners` is enough), or a .json or .csv file's path.
        certificate: The file that `solve` wrote, by which optimality, infeasibility or the bound is checked.
        solve_again: Whether also to check proofs, payments, ties and winning levels, which takes solving.
        time_limit: Seconds for all that solving. None is no limit.
        stop: An event that, once set, ends the solving and leaves the rest unchecked.

    Raises:
        VerificationError: The result claims something false, or the certificate does not prove its claim.
        InputError: The result or the certificate cannot be read.
    """
    _check_instance("verify", instance)
    if isinstance(result, Result | Mapping):
        claim = claim_of(result.to_dict() if isinstance(result, Result) else result)
    else:
        claim = read_claim(Path(result))
    path = None if certificate is None else Path(certificate)
    return audit(instance, claim, solve_again, time_limit, None, stop or threading.Event(), path)


def estimate(
    instance: Instance,
    *,
    time_limit: float = estimation.DEFAULT_SECONDS,
    seed: int = 0,
    stop: threading.Event | None = None,
) -> estimation.Estimate:
    """How many processor hours a proof is likely to take on this machine, from random probes of the search's tree.

    Args:
        instance: An auction of plain set packing.
        time_limit: Seconds for the estimate itself. More of them narrow its range.
        seed: The seed of the probes.
        stop: An event that, once set, ends the probing.

    Raises:
        InputError: An argument is at fault, or the auction is not one that the exact searches take.
    """
    _check_instance("estimate", instance)
    return estimation.estimate(instance, time_limit, seed, stop)


def _check_instance(function: str, instance: Instance) -> None:
    if not isinstance(instance, Instance):
        kind = type(instance).__name__
        raise TypeError(
            f"{function} needs an Instance, not a {kind}; make one with setpack.read, from_bids or from_frame"
        )


def _award_to_start_from(instance: Instance, start: Result | Iterable[Label]) -> dict[int, int] | None:
    if isinstance(start, str) or not isinstance(start, Result | Iterable):
        raise InputError(f"start must be a result or a list of bid ids, not {start!r}")
    if isinstance(start, Result) and start.objective is None:
        return None
    try:
        award = stated_award(instance, *((start.winners, start.allocation) if isinstance(start, Result) else (start,)))
        check_allocation(instance, award)
    except VerificationError as error:
        raise InputError(f"start is not an award of this auction: {error}") from None
    return dict(sorted(award.items()))
