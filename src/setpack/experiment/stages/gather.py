"""Join a run's verified results and its facts into the one document that the table and the report are made from."""

import json
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from setpack.experiment import layout
from setpack.experiment.job_files import load_record
from setpack.experiment.run_data import (
    COLUMNS,
    IDENTITY_COLUMNS,
    NOT_APPLICABLE,
    OWN,
    PROVENANCE_COLUMNS,
    RUN_FORMAT_VERSION,
)
from setpack.experiment.stages.contradictions import find_contradictions, refutation
from setpack.support.atomic import write_text
from setpack.support.checksums import file_sha256

Row = dict[str, Any]
_ARTIFACT_FACTS = ("conflicts", "density", "cliques", "cliques_complete", "clique_seconds")


def gather_run(output: str, outline: dict[str, Any]) -> None:
    """`outline` is the plan's: the config, the methods, the instances with their solves, and the files."""
    runs, contradictions, hashes = list[Row](), [], dict(outline["file_hashes"])
    for name, planned in outline["instances"].items():
        about = planned["about"]
        optimum = about["best_known"] if about["proven_optimal"] else None
        rows = _without_false_claims(list(_rows(name, planned, outline)), planned, optimum)
        runs += _with_one_version_of_each_file(rows, planned, hashes)
        contradictions += find_contradictions(name, rows, optimum, about["sense"])
    run = {
        "format_version": RUN_FORMAT_VERSION,
        "suite": outline["config"]["suite"],
        "config": outline["config"],
        "instances": {name: _described(planned) for name, planned in outline["instances"].items()},
        "methods": outline["methods"],
        "missing": outline["missing"],
        "contradictions": contradictions,
        "files": list(hashes),
        "file_hashes": hashes,
        "executables": outline["executables"],
        "runs": runs,
    }
    _retire_previous_run(Path(output).parent)
    write_text(output, json.dumps(run, allow_nan=False))
    print(f"{len(runs)} results, {len(contradictions)} contradictions")


def _rows(name: str, planned: dict[str, Any], outline: dict[str, Any]) -> Iterator[Row]:
    about, rejected = planned["about"], load_record(planned["verified"])["rejected"]
    results = _results_of(planned)
    for (label, method), seed in product(outline["methods"].items(), outline["config"]["seeds"]):
        if (path := results.get((label, seed))) is None:
            why = f"{label} takes plain set packing only, and this is {about['kind']}"
            found = {"status": NOT_APPLICABLE, "stop_reason": NOT_APPLICABLE, "steps": [why]}
        else:
            found = {"status": "error", "error": rejected[path]} if path in rejected else load_record(path)
        known = {"instance": name, "method": label, "seed": seed, "format_version": RUN_FORMAT_VERSION}
        row = _blank_row() | found | known | method | {key: about[key] for key in ("instance_hash", "sense")}
        yield {key: row[key] for key in _blank_row()}


def _results_of(planned: dict[str, Any]) -> dict[tuple[str, int], str]:
    return {(run["method"], run["seed"]): run["result"] for run in planned["runs"]}


def _blank_row() -> Row:
    return dict.fromkeys(COLUMNS) | {"winners": [], "trace": [], "steps": [], "details": {}}


def _without_false_claims(rows: list[Row], planned: dict[str, Any], optimum: float | None) -> list[Row]:
    """A false bound from the user's solver is that solver's error. From one of ours, it fails the whole run."""
    causes = (refutation(row, rows, optimum) if row["base_method"] == OWN else None for row in rows)
    return [
        _refused(row, planned, f"false claim: {cause}") if cause else row
        for row, cause in zip(rows, causes, strict=True)
    ]


def _with_one_version_of_each_file(rows: list[Row], planned: dict[str, Any], hashes: dict[str, str]) -> Iterator[Row]:
    """Adds what solvers were seen to read to `hashes`. The history keeps one version, so all must have read that."""
    for row in rows:
        reads = (row["details"] or {}).get("reads", {})
        other = [name for name, sha256 in reads.items() if sha256 != (hashes.get(name) or file_sha256(name))]
        if not other:
            hashes |= {name: sha256 for name, sha256 in reads.items() if sha256}
        yield _refused(row, planned, f"{other[0]} changed while the run was going") if other else row


def _refused(row: Row, planned: dict[str, Any], cause: str) -> Row:
    layout.mark_result(_results_of(planned)[row["method"], row["seed"]], failed=True)
    kept = {key: row[key] for key in IDENTITY_COLUMNS + PROVENANCE_COLUMNS}
    return _blank_row() | kept | {"status": "error", "error": cause}


def _described(planned: dict[str, Any]) -> dict[str, Any]:
    about = planned["about"] | dict.fromkeys(_ARTIFACT_FACTS)
    for path in planned["artifact_facts"]:
        about |= load_record(path)
    return about


def _retire_previous_run(current: Path) -> None:
    """The reports have no key in their names. With these gone, even a killed run cannot leave them out of date."""
    reports = map(Path, layout.REPORT_FILES)
    for path in (*current.glob("*.done"), *current.glob("*.json"), *reports):
        path.unlink(missing_ok=True)
