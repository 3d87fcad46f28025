"""Results that cannot all be true."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from setpack.verify import exceeds

Run = Mapping[str, Any]


def find_contradictions(name: str, runs: Sequence[Run], optimum: float | None = None) -> list[str]:
    """Among one instance's runs, and against its published `optimum`. Every value here has been verified."""
    answers = [run for run in runs if run["status"] != "error"]
    if not answers:
        return []
    best = max(answers, key=lambda run: (run["objective"], run["status"] == "optimal"))
    found = [_against_run(run, best) for run in answers if exceeds(best["objective"], run["bound"])]
    if optimum is not None:
        slack = _rounding_of(optimum)
        if exceeds(best["objective"], optimum + slack):
            found.append(f"{_who(best)} found {best['objective']}, above the manifest's optimum {optimum}")
        found += [
            f"{_claim(run)}, below the manifest's optimum {optimum}"
            for run in answers
            if exceeds(optimum - slack, run["bound"]) and not exceeds(best["objective"], run["bound"])
        ]
    return [f"{name}: {text}" for text in found]


def _against_run(wrong: Run, best: Run) -> str:
    other = _claim(best) if best["status"] == "optimal" else f"{_who(best)} found {best['objective']}"
    return f"{_claim(wrong)}, but {other}"


def _claim(run: Run) -> str:
    return f"{_who(run)} gives the {'optimum' if run['status'] == 'optimal' else 'bound'} {run['bound']}"


def _who(run: Run) -> str:
    return f"{run['method']} (seed {run['seed']})"


def _rounding_of(published: float) -> float:
    """A published value with decimals may be off by one in its last place."""
    return 0.0 if published == int(published) else 10.0 ** int(Decimal(repr(published)).as_tuple().exponent)
