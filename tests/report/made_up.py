"""Invented contents of run.json, from a few rows or a whole study."""

import numpy as np

from setpack.examples import energy
from setpack.report.results import Results

AWKWARD_METHOD = "<b>my_$olver$</b> & co"
AWKWARD_INSTANCE = '=leilão_<img src=x onerror="alert(1)">&50% #1|[a]'


def proof(instance, method, seconds, value=100, **fields):
    return row(instance, method, "optimal", value, value, seconds, stop_reason="proved", **fields)


def timeout(instance, method, value=100, bound=125, **fields):
    return row(instance, method, "feasible", value, bound, **({"seconds": 10.2, "stop_reason": "time_limit"} | fields))


def crash(instance, method, **fields):
    empty = dict.fromkeys(("objective", "bound", "gap", "seconds", "winners", "trace", "details"))
    return {
        "instance": instance,
        "method": method,
        "seed": 0,
        "status": "error",
        "error": "exit 139",
        **empty,
        **fields,
    }


def row(instance, method, status, value, bound, seconds, **fields):
    found = fields.get("seconds_to_best", seconds)
    trace = [
        [0, 0, 2 * bound],
        [found / 9, 0.8 * value, 1.3 * bound],
        [found, value, 1.1 * bound],
        [seconds, value, bound],
    ]
    return {
        **{"instance": instance, "method": method, "seed": 0, "status": status, "time_limit": 10, "threads": 1},
        **{"objective": value, "bound": bound, "gap": 1 - value / bound if bound else 0, "trace": trace},
        **{"seconds": seconds, "seconds_to_best": found, "host": "node1", "cpu": "Some CPU @ 3 GHz", **fields},
    }


def run_of(*rows, instances=None, methods=None, **fields):
    facts = {"dataset": "generated", "bids": 50, "items": 20, "density": 0.2, "instance_hash": "ab" * 32}
    code = {"options": {}, "code_fingerprint": "cd" * 32, "versions": {"numpy": "2.4.6"}}
    instances, methods = instances or {}, methods or {}
    return {
        **{"format_version": 1, "suite": "trial", "config": {"time_limit": 10}, "missing": [], "contradictions": []},
        "instances": {r["instance"]: facts | instances.get(r["instance"], {}) for r in rows},
        "methods": {r["method"]: {"base_method": r["method"]} | code | methods.get(r["method"], {}) for r in rows},
        "runs": list(rows),
        **fields,
    }


def results_of(*rows, **fields):
    return Results(run_of(*rows, **fields))


SPEEDS = {
    **{"auto": 60, "bitset": 40, "highs": 1.5, "scip": 1.2, "cbc": 0.3, "branch-and-bound": 0.6},
    **{"branch-and-cut": 0.5, "most-violated": 0.9, "lp": 0, "lagrangian": 0, "local-search": 0, AWKWARD_METHOD: 0},
}
LABELLED = {
    "most-violated": {"base_method": "branch-and-cut", "options": {"cuts": "most-violated"}},
    AWKWARD_METHOD: {"base_method": "own"},
}


def study(n_instances, methods=tuple(SPEEDS), seeds=(0,), luck=0):
    """A run with some of everything: proofs, time-outs, errors, a record, the energy auction and awkward names."""
    rng = np.random.default_rng(luck)
    instances = {"energy": {"bids": 10, "density": 0.4, "best_known": 296.65, "instance_hash": energy().content_hash()}}
    for number in range(1, n_instances):
        bids = (100, 200, 500, 1000, 2000)[number % 5]
        name = AWKWARD_INSTANCE if number == 4 else f"random_{bids}_{number // 5:02}"
        known = 700 if number == 4 else 1000 + number
        instances[name] = {"bids": bids, "density": 0.01 * 90 ** (number * 0.37 % 1), "best_known": known}
    rows = [
        _invent(rng, name, facts, method, seed)
        for name, facts in instances.items()
        for method in methods
        for seed in seeds
    ]
    return run_of(*rows, instances=instances, methods=LABELLED)


def _invent(rng, name, facts, method, seed):
    if method == "cbc" and name == "random_200_00":
        return crash(name, method, seed=seed)
    best = 750 if name == AWKWARD_INSTANCE else facts["best_known"]
    seconds = (facts["bids"] / 100) ** 3 / facts["density"] / 30 / (SPEEDS[method] or 1e-9) * rng.lognormal(0, 0.5)
    fields = {"seed": seed, "winners": [6, 8, 10], "nodes": int(1 + 900 * min(seconds, 10))}
    if method in ("branch-and-cut", "most-violated"):
        fields |= {"nodes": 1 + fields["nodes"] // 8, "cuts": 40, "details": {"cut_cliques": [[0, 2, 7, 8]]}}
        fields["preprocessing_seconds"] = min(seconds, 10) * rng.random() ** 3
    if seconds < 10:
        return proof(name, method, seconds, best, seconds_to_best=seconds / 3, **fields)
    lucky = rng.random() < (0.9 if method in ("auto", "local-search") else 0.3)
    value = best if lucky else round(best * rng.uniform(0.85, 0.99))
    if method in ("lp", "lagrangian"):
        bound = best * (1.4 if method == "lp" else 1.402)
        return timeout(name, method, value, bound, seconds=0.05, stop_reason="relaxation_solved", **fields)
    return timeout(name, method, value, best * rng.uniform(1.1, 2), seconds_to_best=10 ** rng.uniform(-2, 1), **fields)
