"""Checking stored results against their instance, in a process that has loaded no solver."""

from collections.abc import Mapping

from setpack.auction.checks import check_claim
from setpack.auction.instance import Instance
from setpack.auction.stated_award import stated_award
from setpack.errors import VerificationError
from setpack.experiment import store
from setpack.experiment.job_files import Record
from setpack.experiment.run_data import AWARDED, NOT_APPLICABLE, OUTCOMES


def reject_false_results(instance: Instance, results: Mapping[str, Record]) -> dict[str, str]:
    """By path, why each result that does not hold fails. Those become error rows, and the next run retries them."""
    content_hash, rejected = instance.content_hash(), {}
    for path, result in results.items():
        try:
            _check(instance, content_hash, result)
        except VerificationError as error:
            rejected[path] = f"failed verification: {error}"
        except (KeyError, OverflowError, TypeError, ValueError):
            rejected[path] = f"failed verification: {path} is damaged"
        if path in rejected:
            store.reject(result)
    return rejected


def _check(instance: Instance, content_hash: str, result: Record) -> None:
    if result["instance_hash"] != content_hash:
        raise VerificationError("the result is for another instance")
    status = result["status"]
    if status in AWARDED:
        # A search for the cheapest award may end before it has any bound.
        bound = (
            None
            if result["bound"] is None and status == "feasible" and not instance.is_plain
            else float(result["bound"])
        )
        award = stated_award(instance, result["winners"], result.get("allocation") or ())
        check_claim(instance, award, float(result["objective"]), bound, status)
    elif status != "error" and (
        status not in (*OUTCOMES, NOT_APPLICABLE) or instance.is_plain or result.get("objective") is not None
    ):
        raise VerificationError(f"the status {status!r} cannot be right")
