"""The data from which the page compares any two methods that its reader picks. `pairs.js` does the comparing."""

from collections.abc import Sequence
from typing import Any

from setpack.auction.checks import RELATIVE_TOLERANCE
from setpack.report.duels import NOISE_RATIO, SIGNIFICANCE
from setpack.report.listings import outcome_text
from setpack.report.results import Results, Solve
from setpack.report.statistics import NOISE_SECONDS
from setpack.report.wording import amount, seconds


def pairing(results: Results, ranking: Sequence[str]) -> dict[str, Any] | None:
    methods = [method for method in ranking if method in results.compared]
    if len(methods) < 2:
        return None
    return {
        "methods": methods,
        "heuristic": list(map(results.is_heuristic, methods)),
        "instances": [
            {"name": name, "runs": [_described(results, typical[one]) if one in typical else None for one in methods]}
            for name, typical in results.typical.items()
        ],
        "noiseRatio": NOISE_RATIO,
        "noiseSeconds": NOISE_SECONDS,
        "tolerance": RELATIVE_TOLERANCE,
        "significance": SIGNIFICANCE,
    }


def _described(results: Results, solve: Solve) -> dict[str, Any]:
    value = f"{amount(solve.objective)}, " if solve.has_award else ""
    return {
        "proved": solve.proved,
        "reached": results.reached(solve),
        "merit": solve.merit if solve.has_award else None,
        "seconds": solve.seconds,
        "valueSeconds": solve.value_seconds,
        "limit": results.longest_limit(solve.instance),
        "text": f"{value}{outcome_text(solve)}, {seconds(solve.seconds)} s",
    }
