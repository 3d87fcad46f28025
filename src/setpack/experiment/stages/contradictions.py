"""Results that cannot all be true. Every value here has been verified, so it is the bounds that are in doubt."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from setpack.auction.checks import exceeds

Run = Mapping[str, Any]


def find_contradictions(name: str, runs: Sequence[Run], optimum: float | None = None) -> list[str]:
    """Among one instance's runs, and against its published `optimum`."""
    found = [text for run in runs if (text := refutation(run, runs, optimum))]
    best = _best(runs)
    if best and optimum is not None and exceeds(best["objective"], optimum + _rounding_of(optimum)):
        found.append(f"{_who(best)} found {best['objective']}, above the manifest's optimum {optimum}")
    return [f"{name}: {text}" for text in found]


def refutation(run: Run, runs: Sequence[Run], optimum: float | None = None) -> str | None:
    """Why this run's bound is false, if another run or the published `optimum` shows that it is."""
    best = _best(runs)
    if best is None or run["status"] == "error":
        return None
    if exceeds(best["objective"], run["bound"]):
        other = _claim(best) if best["status"] == "optimal" else f"{_who(best)} found {best['objective']}"
        return f"{_claim(run)}, but {other}"
    if optimum is not None and exceeds(optimum - _rounding_of(optimum), run["bound"]):
        return f"{_claim(run)}, below the manifest's optimum {optimum}"
    return None


def _best(runs: Sequence[Run]) -> Run | None:
    answers = (run for run in runs if run["status"] != "error")
    return max(answers, key=lambda run: (run["objective"], run["status"] == "optimal"), default=None)


def _claim(run: Run) -> str:
    return f"{_who(run)} gives the {'optimum' if run['status'] == 'optimal' else 'bound'} {run['bound']}"


def _who(run: Run) -> str:
    return f"{run['method']} (seed {run['seed']})"


def _rounding_of(published: float) -> float:
    """A published value with decimals may be off by one in its last place."""
    return 0.0 if published == int(published) else 10.0 ** int(Decimal(repr(published)).as_tuple().exponent)
