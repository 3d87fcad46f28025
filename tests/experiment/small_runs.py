"""Runs of the workflow, made up with just the fields that the history reads."""

import json

from setpack.experiment.history import record_run


def row(instance="a", method="m", seed=0, status="optimal", objective=10):
    objective = None if status == "error" else objective
    return {"instance": instance, "method": method, "seed": seed, "status": status, "objective": objective}


def run_of(*rows, **fields):
    return {
        "format_version": 1,
        "suite": "none",
        "config": {"suite": "none", "time_limit": 1},
        "instances": {one["instance"]: {"instance_hash": "h"} for one in rows},
        "methods": {one["method"]: {"code_fingerprint": "f", "versions": {"numpy": "2"}} for one in rows},
        "missing": [],
        "files": [],
        "runs": list(rows),
        **fields,
    }


def write_reports(project, run):
    reports = project / "reports"
    reports.mkdir(parents=True, exist_ok=True)
    (reports / "run.json").write_text(json.dumps(run))
    (reports / "results.csv").write_text("".join(f"{one['objective']}\n" for one in run["runs"]))
    return reports


def record(project, run):
    return record_run(project, write_reports(project, run))


def damage(path):
    path.chmod(0o644)
    path.write_bytes(path.read_bytes().replace(b"1", b"2") + b" ")
