"""Check all of one instance's stored results against the instance, in a process that has loaded no solver."""

from typing import Any

from setpack.auction.checks import check_claim, positions_of
from setpack.auction.instance import Instance
from setpack.errors import InputError, VerificationError
from setpack.experiment import layout
from setpack.experiment.stages.protocol import load_record, save_record
from setpack.formats import binary


def verify_results(output: str, canonical: str, results: list[str]) -> None:
    """Record why each result that does not hold fails. Those become error rows, and the next run retries them."""
    instance = binary.load(canonical)
    content_hash = instance.content_hash()
    rejected = {}
    for path in results:
        try:
            _check(instance, content_hash, load_record(path))
        except (InputError, VerificationError) as error:
            rejected[path] = f"failed verification: {error}"
        except (KeyError, TypeError):
            rejected[path] = f"failed verification: {path} is damaged"
        if path in rejected:
            layout.mark_result(path, failed=True)
        print(path, rejected.get(path, "checked"))
    save_record(output, {"rejected": rejected})


def _check(instance: Instance, content_hash: str, result: dict[str, Any]) -> None:
    if result["instance_hash"] != content_hash:
        raise VerificationError("the result is for another instance")
    if result["status"] != "error":
        winners = positions_of(instance, result["winners"])
        check_claim(instance, winners, float(result["objective"]), float(result["bound"]), result["status"])
