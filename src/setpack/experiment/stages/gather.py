"""Joining a run's verified results and its facts into the one document that the table and the report are made from."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from setpack.experiment import layout, store
from setpack.experiment.job_files import Record, findings
from setpack.experiment.planning.plan import Plan, Solve
from setpack.experiment.planning.staleness import record_made_with
from setpack.experiment.run_data import (
    COLUMNS,
    IDENTITY_COLUMNS,
    NOT_APPLICABLE,
    OWN,
    PROVENANCE_COLUMNS,
    RUN_FORMAT_VERSION,
    UNFINISHED,
)
from setpack.experiment.stages.contradictions import find_contradictions, refutation
from setpack.experiment.workspace.checksums import checksum

Row = dict[str, Any]
# Gets an instance's name and its results by path, and says why each of them that does not hold fails.
Verifier = Callable[[str, Mapping[str, Record]], Mapping[str, str]]
_INSTANCE_FACTS = ("instance_hash", "bids", "items", "sense", "kind", "warnings")
_ARTIFACT_FACTS = ("conflicts", "density", "cliques", "cliques_complete", "clique_seconds")


def gather(plan: Plan, verify: Verifier) -> dict[str, Any]:
    """The content of run.json. A file that is absent, or left from other settings, is reported as unfinished."""
    instances, missing, runs, contradictions = {}, [], list[Row](), []
    hashes = dict(plan.file_hashes)
    facts_by_instance = {instance: _facts_of(plan, instance) for instance in plan.instances}
    for facts in facts_by_instance.values():
        hashes |= facts.get("file_hashes", {})
    for method in plan.methods.values():
        hashes |= method.file_hashes
    for instance, facts in facts_by_instance.items():
        name = plan.instances[instance].name
        if "reason" in facts:
            missing.append({"instance": name, "reason": facts["reason"], "remedy": facts["remedy"]})
            continue
        about = instances[name] = _described(plan, instance, facts)
        optimum = about["best_known"] if about["proven_optimal"] else None
        rows = _without_false_claims(list(_rows(plan, instance, about, verify)), optimum)
        runs += _with_one_version_of_each_file(rows, hashes)
        contradictions += find_contradictions(name, rows, optimum, about["sense"])
    hashes = {_from_project(name): sha256 for name, sha256 in hashes.items()}
    return {
        "format_version": RUN_FORMAT_VERSION,
        "suite": plan.config["suite"],
        "config": plan.config,
        "instances": instances,
        "methods": {method.label: method.provenance | {"key": method.key} for method in plan.methods.values()},
        "missing": missing,
        "contradictions": contradictions,
        "files": list(hashes),
        "file_hashes": hashes,
        "executables": [name for name in map(_from_project, plan.executables) if name in hashes],
        "runs": [{key: row[key] for key in _blank_row()} for row in runs],
    }


def _facts_of(plan: Plan, instance: str) -> Record:
    planned = plan.instances[instance]
    receipt = planned.receipt and plan.prefix + planned.receipt.format(instance=instance)
    imported = plan.prefix + layout.record_of(layout.INSTANCE.format(instance=instance))
    if receipt and not record_made_with(receipt, plan.supply_settings(instance)):
        return {"reason": "its file is not in place yet", "remedy": "run the workflow again"}
    log = plan.prefix + layout.IMPORT_LOG.format(instance=instance)
    unread = {
        "reason": "it has not been read",
        "remedy": f"see {log}" if Path(log).exists() else "run the workflow again",
    }
    return record_made_with(imported, plan.import_settings(instance)) or unread


def _described(plan: Plan, instance: str, facts: Record) -> dict[str, Any]:
    about = plan.instances[instance].about | {"canonical": plan.prefix + layout.INSTANCE.format(instance=instance)}
    about |= {name: facts[name] for name in _INSTANCE_FACTS} | dict.fromkeys(_ARTIFACT_FACTS)
    settings = {layout.GRAPH: plan.settings("build_graph"), layout.CLIQUES: plan.clique_settings()}
    for pattern in plan.artifacts:
        path = plan.prefix + layout.record_of(pattern.format(instance=instance))
        about |= findings(record_made_with(path, settings[pattern]) or {})
    return about


def _rows(plan: Plan, instance: str, about: dict[str, Any], verify: Verifier) -> Iterator[Row]:
    paths = {solve: plan.prefix + solve.path() for solve in plan.solves(instance)}
    found = ((path, record_made_with(path, plan.methods[solve.method].settings)) for solve, path in paths.items())
    results = {path: result for path, result in found if result}
    rejected = verify(instance, results)
    for solve, path in paths.items():
        if path in rejected:
            outcome = {"status": "error", "error": rejected[path]}
        else:
            outcome = results.get(path, {"status": "error", "stop_reason": UNFINISHED, "error": "it has not finished"})
        row = _blank_row() | outcome | _origin(plan, solve, about)
        if row["status"] == NOT_APPLICABLE:
            row["steps"] = [f"{row['method']} takes plain set packing only, and this is {about['kind']}"]
        yield row


def _origin(plan: Plan, solve: Solve, about: dict[str, Any]) -> Row:
    method = plan.methods[solve.method]
    identity = {"instance": plan.instances[solve.instance].name, "method": method.label, "seed": solve.seed}
    files = {"format_version": RUN_FORMAT_VERSION, "log": plan.prefix + solve.path(layout.SOLVE_LOG)}
    return identity | method.provenance | files | {key: about[key] for key in ("instance_hash", "sense")}


def _blank_row() -> Row:
    return dict.fromkeys(COLUMNS) | {"winners": [], "trace": [], "steps": [], "details": {}}


def _without_false_claims(rows: list[Row], optimum: float | None) -> list[Row]:
    """A false bound from the user's solver is that solver's error. From one of ours, it fails the whole run."""
    causes = (refutation(row, rows, optimum) if row["base_method"] == OWN else None for row in rows)
    return [_refused(row, f"false claim: {cause}") if cause else row for row, cause in zip(rows, causes, strict=True)]


def _with_one_version_of_each_file(rows: list[Row], hashes: dict[str, str]) -> Iterator[Row]:
    """Adds what solvers were seen to read to `hashes`. The history keeps one version, so all must have read that."""
    for row in rows:
        reads = store.reads_of(row)
        other = [name for name, sha256 in reads.items() if sha256 != (hashes.get(name) or checksum(name))]
        if not other:
            hashes |= {name: sha256 for name, sha256 in reads.items() if sha256}
        yield _refused(row, f"{other[0]} changed while the run was going") if other else row


def _refused(row: Row, cause: str) -> Row:
    store.reject(row)
    kept = {key: row[key] for key in IDENTITY_COLUMNS + PROVENANCE_COLUMNS}
    return _blank_row() | kept | {"status": "error", "error": cause}


def _from_project(path: str) -> str:
    absolute = Path(path).absolute()
    inside = absolute.is_relative_to(Path.cwd()) and ".." not in absolute.parts
    return str(absolute.relative_to(Path.cwd()) if inside else absolute)
