"""`setpack.solve`: the winners, and on request what they pay."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.result import Progress, Result
from setpack.methods import runner
from setpack.methods.registry import load_method, method_options
from setpack.payments.prover import Prover, Unproved
from setpack.payments.settlement import payments_for, prepare_rule


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = runner.DEFAULT_TIME_LIMIT,
    threads: int = 1,
    seed: int = 0,
    payments: str | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Find the winners of an auction, and on request what each pays.

    Args:
        instance: The auction, from `read`, `from_bids` or `from_frame`.
        method: The name of the method. `auto` is the one to use unless you are comparing them.
        time_limit: Seconds for all solves together. None is no limit.
        threads: How many threads the method may use.
        seed: The seed of the methods that use chance.
        payments: "pay-as-bid", "vcg" or "core". If any solve that they need ends without a proof, the result's
            `payments` is None and its `payments_withheld` says why.
        options: The method's own options, such as `{"cuts": "top-k"}`.
        progress: Called with `(seconds, objective, bound)`, as one tuple, for every better value or bound.
        stop: An event that, once set, ends the solve with the best answer so far.

    Raises:
        InputError: An argument is at fault, or the method cannot take this kind of auction.
        SolverError: The solver crashed or is not installed.
    """
    if not isinstance(instance, Instance):
        kind = type(instance).__name__
        raise TypeError(f"solve needs an Instance, not a {kind}; make one with setpack.read, from_bids or from_frame")
    if payments is not None:
        prepare_rule(payments)
    stop = stop or threading.Event()
    result = runner.solve(
        instance,
        method,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        options=options,
        progress=progress,
        stop=stop,
    )
    if payments is None:
        return result
    deadline = time.perf_counter() + (math.inf if time_limit is None else time_limit - result.seconds)
    prover = Prover(load_method(method), method_options(method, options), deadline, int(threads), int(seed), stop)
    return _with_payments(replace(result, payment_rule=payments), payments, prover)


def _with_payments(result: Result, rule: str, prover: Prover) -> Result:
    if result.status != "optimal":
        return replace(result, payments_withheld=f"the winners are not proved optimal ({_cause(result.stop_reason)})")
    started = time.perf_counter()
    try:
        by_bidder, revenue = payments_for(result.instance, result.winner_positions, rule, prover)
        result = replace(result, payments=by_bidder, revenue=revenue)
    except Unproved as unproved:
        reason = f"a further solve that {rule} payments need was not proved ({_cause(str(unproved))})"
        result = replace(result, payments_withheld=reason)
    seconds = time.perf_counter() - started
    step = (
        [f"{rule} payments: {prover.solves:,} more {'solve' if prover.solves == 1 else 'solves'} in {seconds:.2f} s"]
        if prover.solves
        else []
    )
    return replace(result, seconds=result.seconds + seconds, steps=(*result.steps, *step))


def _cause(stop_reason: str) -> str:
    causes = {"time_limit": "the time limit was reached", "interrupted": "interrupted"}
    return causes.get(stop_reason, f"the method stopped with {stop_reason!r}; try the method 'auto'")
