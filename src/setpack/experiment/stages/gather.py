"""Join a run's verified results and its facts into the one document that the table and the report are made from."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from setpack.experiment import layout
from setpack.experiment.run_data import COLUMNS, IDENTITY_COLUMNS, OWN, PROVENANCE_COLUMNS, RUN_FORMAT_VERSION
from setpack.experiment.stages.contradictions import find_contradictions, refutation
from setpack.experiment.stages.protocol import load_record
from setpack.support.atomic import write_text

_ARTIFACT_FACTS = ("conflicts", "density", "cliques", "cliques_complete", "clique_seconds")


def gather_run(
    output: str,
    config: dict[str, Any],
    methods: dict[str, Any],
    instances: dict[str, Any],
    missing: list[dict[str, str]],
    files: list[str],
) -> None:
    runs, contradictions = [], []
    for name, planned in instances.items():
        optimum = planned["about"]["best_known"] if planned["about"]["proven_optimal"] else None
        rows = _without_false_claims(list(_rows(name, planned, methods)), planned, optimum)
        runs += rows
        contradictions += find_contradictions(name, rows, optimum)
    run = {
        "format_version": RUN_FORMAT_VERSION,
        "suite": config["suite"],
        "config": config,
        "instances": {name: _described(planned) for name, planned in instances.items()},
        "methods": methods,
        "missing": missing,
        "contradictions": contradictions,
        "files": files,
        "runs": runs,
    }
    _retire_previous_run(Path(output).parent)
    write_text(output, json.dumps(run, allow_nan=False))
    print(f"{len(runs)} results, {len(contradictions)} contradictions")


def _rows(name: str, planned: dict[str, Any], methods: dict[str, Any]) -> Iterator[dict[str, Any]]:
    rejected = load_record(planned["verified"])["rejected"]
    for run in planned["runs"]:
        path = run["result"]
        found = {"status": "error", "error": rejected[path]} if path in rejected else load_record(path)
        known = {"instance": name, "method": run["method"], "seed": run["seed"], "format_version": RUN_FORMAT_VERSION}
        known |= methods[run["method"]] | {"instance_hash": planned["about"]["instance_hash"]}
        row = _blank_row() | found | known
        yield {key: row[key] for key in _blank_row()}


def _blank_row() -> dict[str, Any]:
    return dict.fromkeys(COLUMNS) | {"winners": [], "trace": [], "steps": [], "details": {}}


def _without_false_claims(
    rows: list[dict[str, Any]], planned: dict[str, Any], optimum: float | None
) -> list[dict[str, Any]]:
    """A false bound from the user's solver is that solver's error. From one of ours, it fails the whole run."""
    checked = []
    for row, run in zip(rows, planned["runs"], strict=True):
        if row["base_method"] == OWN and (cause := refutation(row, rows, optimum)):
            layout.mark_result(run["result"], failed=True)
            kept = {key: row[key] for key in IDENTITY_COLUMNS + PROVENANCE_COLUMNS}
            row = _blank_row() | kept | {"status": "error", "error": f"false claim: {cause}"}
        checked.append(row)
    return checked


def _described(planned: dict[str, Any]) -> dict[str, Any]:
    about = planned["about"] | dict.fromkeys(_ARTIFACT_FACTS)
    for path in planned["artifact_facts"]:
        about |= load_record(path)
    return about


def _retire_previous_run(current: Path) -> None:
    """The reports have no key in their names. With these gone, even a killed run cannot leave them out of date."""
    reports = map(Path, (layout.PAGE, layout.TABLE, layout.RUN_DATA))
    for path in (*current.glob("*.done"), *current.glob("*.json"), *reports):
        path.unlink(missing_ok=True)
