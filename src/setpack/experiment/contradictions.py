"""Results that cannot all be true. Every award here has been verified, so it is bounds and proofs that are in doubt."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from setpack.auction.checks import beats
from setpack.auction.instance import Sense
from setpack.experiment.run_data import AWARDED

Run = Mapping[str, Any]
_SIGN = {"sell": 1, "buy": -1}
_BETTER_AND_WORSE = {"sell": ("above", "below"), "buy": ("below", "above")}


def find_contradictions(
    name: str, runs: Sequence[Run], optimum: float | None = None, sense: Sense = "sell"
) -> list[str]:
    """Among one instance's runs, and against its published `optimum`."""
    found = [text for run in runs if (text := refutation(run, runs, optimum, sense))]
    best = _best(runs, sense)
    if best and optimum is not None and beats(best["objective"], optimum + _SIGN[sense] * rounding_of(optimum), sense):
        side = _BETTER_AND_WORSE[sense][0]
        found.append(f"{_who(best)} found {best['objective']}, {side} the manifest's optimum {optimum}")
    return [f"{name}: {text}" for text in found]


def refutation(run: Run, runs: Sequence[Run], optimum: float | None = None, sense: Sense = "sell") -> str | None:
    """Why this run's bound or proof is false, if another run or the published `optimum` shows that it is."""
    best = _best(runs, sense)
    if run["status"] == "infeasible":
        award = f"{_who(best)} found {best['objective']}" if best else f"the manifest's optimum is {optimum}"
        return f"{_who(run)} says that no award is possible, but {award}" if best or optimum is not None else None
    if run.get("bound") is None:
        return None
    if best and beats(best["objective"], run["bound"], sense):
        other = _claim(best) if best["status"] == "optimal" else f"{_who(best)} found {best['objective']}"
        return f"{_claim(run)}, but {other}"
    if optimum is not None and beats(optimum - _SIGN[sense] * rounding_of(optimum), run["bound"], sense):
        return f"{_claim(run)}, {_BETTER_AND_WORSE[sense][1]} the manifest's optimum {optimum}"
    return None


def _best(runs: Sequence[Run], sense: Sense) -> Run | None:
    awards = (run for run in runs if run["status"] in AWARDED)
    return max(awards, key=lambda run: (_SIGN[sense] * run["objective"], run["status"] == "optimal"), default=None)


def _claim(run: Run) -> str:
    return f"{_who(run)} gives the {'optimum' if run['status'] == 'optimal' else 'bound'} {run['bound']}"


def _who(run: Run) -> str:
    return f"{run['method']} (seed {run['seed']})"


def rounding_of(published: float) -> float:
    """A published value with decimals may be off by one in its last place."""
    return 0.0 if published == int(published) else 10.0 ** int(Decimal(repr(published)).as_tuple().exponent)
