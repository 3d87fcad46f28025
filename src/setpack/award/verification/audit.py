"""A whole audit: what was found true, and what was left unchecked."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from setpack.auction.instance import Instance
from setpack.auction.result import Progress
from setpack.award.scenarios import variants_of
from setpack.award.verification import consistency
from setpack.award.verification.claim import Claim
from setpack.award.verification.findings import Findings
from setpack.errors import VerificationError
from setpack.formats.messages import quote
from setpack.support.validation import check_positive

OTHER_AUCTION = "the result was made from other content, or with other reading flags, than this auction"
OTHER_HASH = "that the result was made from this auction: its `instance_hash` is another's"


class Verdict(NamedTuple):
    """What was found true and what was left open, in words; and whether the result names no other auction's hash.

    `on_trust` names the result's fields that no check reads, such as how long the solve took.
    """

    checked: list[str]
    unchecked: list[str]
    same_auction: bool
    on_trust: list[str]


def audit(
    instance: Instance,
    claim: Claim,
    solve_again: bool,
    time_limit: float | None,
    progress: Callable[[Progress], None] | None,
    stop: threading.Event,
    certificate: Path | None = None,
) -> Verdict:
    """A false claim raises `VerificationError`. Nothing is solved until every other check has passed."""
    seconds, variants = math.inf if time_limit is None else time_limit, variants_of(instance)
    check_positive("the time limit", seconds)
    # A scenario's result, taken out of its list, is held against that scenario's rules.
    claims = {claim.name: claim} | {scenario.name: scenario for scenario in claim.scenarios}
    whole = instance if claim.name is None else variants.get(claim.name, instance)
    same_auction, audits = claim.instance_hash in (None, whole.content_hash()), {}
    same_auction &= all(
        each.instance_hash in (None, variants[each.name].content_hash())
        for each in claim.scenarios
        if each.name in variants
    )
    for name, each in claims.items():
        with _naming(name, same_auction):
            if name not in variants and each is not claim:
                raise VerificationError("the rules have no such scenario")
            audits[name] = Findings(variants.get(name, variants[None]), each)
            if each is not claim:
                awards = audits[claim.name].as_result(), audits[name].as_result()
                audits[name].checked += consistency.check_comparison(claim, each, awards)
    if certificate is not None:
        from setpack.award.verification.certificate import check_certificate

        with _naming(claim.name, same_auction):
            check_certificate(audits[claim.name], certificate, stop)
    if solve_again:
        from setpack.award.verification import solving_again
        from setpack.reoptimise.budget import SolveBudget

        budget = SolveBudget(seconds, stop=stop)
        for done, (name, part) in enumerate(audits.items()):
            with _naming(name, same_auction):
                solving_again.solve_again(part, budget.share(1 / (len(audits) - done)), progress)
    labels = {name: "" if name is None else f"scenario {name}: " for name in audits}
    checked = [labels[name] + finding for name, part in audits.items() for finding in part.checked]
    unchecked = [labels[name] + question for name, part in audits.items() for question in part.unchecked.values()]
    on_trust = list(dict.fromkeys(name for part in audits.values() for name in part.on_trust))
    return Verdict(checked, unchecked if same_auction else [*unchecked, OTHER_HASH], same_auction, on_trust)


@contextmanager
def _naming(scenario: str | None, same_auction: bool) -> Iterator[None]:
    try:
        yield
    except VerificationError as error:
        place = "" if scenario is None else f"scenario {quote(scenario)}: "
        raise VerificationError(f"{place}{error}{'' if same_auction else f' ({OTHER_AUCTION})'}") from None
