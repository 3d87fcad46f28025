"""Several stored runs as one, so that last month's solver can stand beside today's in a report."""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from setpack.experiment.config.settings import NO_SUITE
from setpack.experiment.contradictions import find_contradictions
from setpack.experiment.run_data import RUN_FORMAT_VERSION

Run = dict[str, Any]
_METHOD_IDENTITY = ("code_fingerprint", "versions", "options", "time_limit", "threads", "memory_limit", "pieces")


def combine(runs: Mapping[str, Run]) -> Run:
    """`runs` go by the names that the user gave. Of two results for the same solve, the later run's counts."""
    methods = _names_apart(runs, "methods", lambda method: [method.get(key) for key in _METHOD_IDENTITY])
    instances = _names_apart(runs, "instances", lambda about: about.get("instance_hash"))
    rows = {}
    for name, run in runs.items():
        for row in run["runs"]:
            instance, method = instances[name, row["instance"]], methods[name, row["method"]]
            rows[instance, method, row["seed"]] = row | {"instance": instance, "method": method, "log": None}
    described = {new: runs[name]["instances"][old] for (name, old), new in instances.items()}
    contradictions = []
    for instance, about in described.items():
        optimum = about.get("best_known") if about.get("proven_optimal") else None
        of_instance = [row for row in rows.values() if row["instance"] == instance]
        contradictions += find_contradictions(instance, of_instance, optimum, about.get("sense", "sell"))
    suites = {run["suite"] for run in runs.values()}
    missing = {
        one["instance"]: one for run in runs.values() for one in run["missing"] if one["instance"] not in described
    }
    return {
        "format_version": RUN_FORMAT_VERSION,
        "suite": suites.pop() if len(suites) == 1 else NO_SUITE,
        "config": {f"run {name}": run["config"] for name, run in runs.items()},
        "instances": described,
        "methods": {new: runs[name]["methods"][old] for (name, old), new in methods.items()},
        "missing": list(missing.values()),
        "contradictions": contradictions,
        "files": [],
        "runs": list(rows.values()),
    }


def _names_apart(runs: Mapping[str, Run], part: str, identity: Callable[[Any], Any]) -> dict[tuple[str, str], str]:
    """By run and name, the name in the combination. One that stands for several things is followed by its first run."""
    first_runs: dict[str, dict[str, str]] = defaultdict(dict)
    found = {}
    for run_name, run in runs.items():
        for name, described in run[part].items():
            found[run_name, name] = first_runs[name].setdefault(
                json.dumps(identity(described), sort_keys=True), run_name
            )
    return {
        (run, name): name if len(first_runs[name]) == 1 else f"{name}@{first}" for (run, name), first in found.items()
    }
