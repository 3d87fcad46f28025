"""Check all of one instance's stored results against the instance, in a process that has loaded no solver."""

from typing import Any

from setpack.auction.checks import check_claim, positions_of
from setpack.auction.instance import Instance
from setpack.errors import InputError, VerificationError
from setpack.experiment import layout
from setpack.experiment.job_files import load_record, save_record
from setpack.experiment.run_data import AWARDED, OUTCOMES
from setpack.formats import binary


def verify_results(output: str, instance: str, results: list[str]) -> None:
    """Record why each result that does not hold fails. Those become error rows, and the next run retries them."""
    auction = binary.load(instance)
    content_hash = auction.content_hash()
    rejected = {}
    for path in results:
        try:
            _check(auction, content_hash, load_record(path))
        except (InputError, VerificationError) as error:
            rejected[path] = f"failed verification: {error}"
        except (KeyError, TypeError, ValueError):
            rejected[path] = f"failed verification: {path} is damaged"
        if path in rejected:
            layout.mark_result(path, failed=True)
        print(path, rejected.get(path, "checked"))
    save_record(output, {"rejected": rejected})


def _check(instance: Instance, content_hash: str, result: dict[str, Any]) -> None:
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
        check_claim(instance, positions_of(instance, result["winners"]), float(result["objective"]), bound, status)
    elif status != "error" and (status not in OUTCOMES or instance.is_plain or result["objective"] is not None):
        raise VerificationError(f"the status {status!r} cannot be right")
