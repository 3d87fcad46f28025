"""`--certificate`: what a certificate proves of the auction as it is read now, held against the result's claim."""

import threading
from fractions import Fraction
from pathlib import Path

from setpack.auction.checks import beats, exact_total
from setpack.auction.modelling import model_of
from setpack.award.verification.findings import Findings
from setpack.errors import InputError, VerificationError
from setpack.formats.numbers import spell
from setpack.model.certificates.files import check_file
from setpack.support.checksums import file_sha256


def check_certificate(findings: Findings, path: Path, stop: threading.Event) -> None:
    instance, claim, stated = findings.instance, findings.claim, findings.claim.certificate or {}
    model = model_of(instance)
    try:
        bound = check_file(path, model, instance.content_hash(), stop)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except VerificationError as error:
        raise VerificationError(f"the certificate {path} fails: {error}") from None
    better = "allocation is worth more" if instance.sense == "sell" else "award costs less"
    proved = "there is no award" if bound is None else f"no {better} than {spell(float(bound * model.unit))}"

    def proves(limit: float | Fraction | None) -> bool:
        return bound is None or (limit is not None and not beats(bound * model.unit, limit, instance.sense))

    value = exact_total(instance, findings.award) if claim.has_award else None
    if value is not None and (bound is None or beats(value, bound * model.unit, instance.sense)):
        raise VerificationError(f"the model is at fault: it proves that {proved}, and the winners refute that")
    settles = proves(value) if claim.status in ("optimal", "infeasible") else proves(claim.bound)
    # A result may declare that its certificate is of a weaker bound, and is then held to that.
    promised = stated.get("bound") if stated.get("proves") == "bound" else value
    if not (proves(promised) if stated else settles or "bound" not in findings.unchecked):
        raise VerificationError(f"the certificate {path} proves less than the result claims: only that {proved}")
    is_named = stated.get("sha256") == file_sha256(path)
    how = "by the certificate" if is_named or not stated else "by another certificate than the one that it names"
    if settles and "bound" in findings.unchecked:
        findings.settle("bound", how)
    else:
        findings.checked.append(f"{proved}, {how}")
    if is_named:
        findings.checked.append("the certificate has the checksum that the result gives")
        findings.on_trust.remove("certificate")
