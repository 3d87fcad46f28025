"""Joining a run's verified results and its facts into the one document that the table and the report are made from."""

import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from setpack.experiment import layout, store
from setpack.experiment.contradictions import find_contradictions, refutation
from setpack.experiment.job_files import Record, findings
from setpack.experiment.observation.dependencies import UNSETTLED, fingerprint_of, users_files, versions_in
from setpack.experiment.planning.plan import MethodConfiguration, Plan, Solve
from setpack.experiment.planning.staleness import record_made_with
from setpack.experiment.run_data import (
    COLUMNS,
    HOW_TO_TAKE_ANY,
    IDENTITY_COLUMNS,
    NOT_APPLICABLE,
    OWN,
    PROVENANCE_COLUMNS,
    RUN_FORMAT_VERSION,
    UNFINISHED,
)
from setpack.experiment.workspace.checksums import checksum

Row = dict[str, Any]
# Gets an instance's name and its results by path, and says why each of them that does not hold fails.
Verifier = Callable[[str, Mapping[str, Record]], Mapping[str, str]]
IDLE_BUILD = "remove what was built by hand, as `make clean` does, and run again"
_INSTANCE_FACTS = ("instance_hash", "bids", "items", "sense", "kind", "warnings")
_ARTIFACT_FACTS = ("conflicts", "density", "cliques", "cliques_complete", "clique_seconds")


def gather(plan: Plan, verify: Verifier, *, is_finished: bool = True) -> dict[str, Any]:
    """The content of run.json. A file that is absent, or left from other settings, is reported as unfinished.

    Unless the run `is_finished`, so is a result whose solver has changed since, or has not been built.
    """
    builds, fingerprint = {name: _build_of(plan, name) for name in plan.methods}, cache(fingerprint_of)

    def holds(solve: Solve, result: Record) -> bool:
        build = builds[solve.method]
        return is_finished or (
            build is not None and all(store.still_holds(one, fingerprint) for one in (build, result))
        )

    instances, missing, runs, contradictions = {}, [], list[Row](), []
    hashes = dict(plan.file_hashes)
    facts_by_instance = {instance: _facts_of(plan, instance) for instance in plan.instances}
    for facts in facts_by_instance.values():
        hashes |= facts.get("file_hashes", {})
    for instance, facts in facts_by_instance.items():
        name = plan.instances[instance].name
        if "reason" in facts:
            missing.append({"instance": name, "reason": facts["reason"], "remedy": facts["remedy"]})
            continue
        about = instances[name] = _described(plan, instance, facts)
        optimum = about["best_known"] if about["proven_optimal"] else None
        rows = _without_false_claims(list(_rows(plan, instance, about, verify, holds)), optimum)
        runs += rows
        contradictions += find_contradictions(name, rows, optimum, about["sense"])
    sources = {name: _sources_of(build or {}) for name, build in builds.items()}
    for dependencies in sources.values():
        hashes = {name: sha256 for name, sha256 in users_files(dependencies).items() if sha256} | hashes
    runs = _with_faults_of_builds(runs, {plan.methods[name].label: one or {} for name, one in builds.items()})
    runs = _with_one_version_of_each_file(runs, hashes)
    methods = {one.label: _described_method(one, runs, sources[name]) for name, one in plan.methods.items()}
    hashes = {_from_project(name): sha256 for name, sha256 in hashes.items()}
    return {
        "format_version": RUN_FORMAT_VERSION,
        "suite": plan.config["suite"],
        "config": plan.config,
        "instances": instances,
        "methods": methods,
        "missing": missing,
        "contradictions": contradictions,
        "files": list(hashes),
        "file_hashes": hashes,
        "executables": [name for name in hashes if os.access(name, os.X_OK)],
        "runs": [_published(row | methods[row["method"]]) for row in runs],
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


def _build_of(plan: Plan, method: str) -> Record | None:
    """Empty for a method that needs none, and None for one that is not built."""
    path, settings = plan.build_of(method), plan.methods[method].build_settings
    return record_made_with(plan.prefix + path, settings) if path and settings else {}


def _sources_of(build: Record) -> dict[str, str | None]:
    """The history leaves out a build's products. Some name the project's place, and a restored run makes them again."""
    products, sources = set(build.get("products", [])), {}
    for name, value in store.dependencies_of(build).items():
        if name.rstrip("/") not in products:
            entries = (one for one in (value or "").splitlines() if os.path.normpath(name + one) not in products)
            sources[name] = "\n".join(entries) if name.endswith("/") else value
    return sources


def _described_method(method: MethodConfiguration, rows: list[Row], build: dict[str, str | None]) -> dict[str, Any]:
    """The code and the libraries of a user's solver are what its solves were seen to use."""
    described = method.provenance | {"key": method.key, "sources": store.sources_of(method.code_fingerprint)}
    if method.own is None:
        return described
    used: dict[str, str | None] = {}
    for row in (row for row in rows if row["method"] == method.label):
        for name, value in store.dependencies_of(row).items():
            used[name] = value if used.get(name, value) == value else UNSETTLED
    code = hashlib.sha256(json.dumps([method.code_fingerprint, method.own, used], sort_keys=True).encode())
    found = {"code_fingerprint": code.hexdigest(), "versions": versions_in(used)}
    return described | found | {"dependencies": dict(sorted(used.items())), "build_dependencies": build}


def _rows(
    plan: Plan, instance: str, about: dict[str, Any], verify: Verifier, holds: Callable[[Solve, Record], bool]
) -> Iterator[Row]:
    paths = {solve: plan.prefix + solve.path() for solve in plan.solves(instance)}
    found = {solve: record_made_with(path, plan.methods[solve.method].settings) for solve, path in paths.items()}
    results = {paths[solve]: result for solve, result in found.items() if result and holds(solve, result)}
    rejected = verify(instance, results)
    for solve, path in paths.items():
        if path in rejected:
            outcome = {"status": "error", "error": rejected[path]}
        else:
            outcome = results.get(path, {"status": "error", "stop_reason": UNFINISHED, "error": "it has not finished"})
        row = _blank_row() | outcome | _origin(plan, solve, about)
        if row["status"] == NOT_APPLICABLE:
            remedy = f"; {HOW_TO_TAKE_ANY}" if plan.methods[solve.method].own else ""
            row["steps"] = [f"{row['method']} does not take {about['kind']}{remedy}"]
        yield row


def _origin(plan: Plan, solve: Solve, about: dict[str, Any]) -> Row:
    method = plan.methods[solve.method]
    identity = {"instance": plan.instances[solve.instance].name, "method": method.label, "seed": solve.seed}
    files = {"format_version": RUN_FORMAT_VERSION, "log": plan.prefix + solve.path(layout.SOLVE_LOG)}
    return identity | method.provenance | files | {key: about[key] for key in ("instance_hash", "sense")}


def _blank_row() -> Row:
    return dict.fromkeys(COLUMNS) | {"winners": [], "trace": [], "steps": [], "details": {}}


def _published(row: Row) -> Row:
    """Only an auction with rates has an `allocation`."""
    return {key: row[key] for key in (*_blank_row(), "allocation") if key in row}


def _without_false_claims(rows: list[Row], optimum: float | None) -> list[Row]:
    """A false bound from the user's solver is that solver's error. From one of ours, it fails the whole run."""
    checked = []
    for row in rows:
        if cause := row["base_method"] == OWN and refutation(row, rows, optimum):
            store.reject(row)
        checked.append(_refused(row, f"false claim: {cause}", store.dependencies_of(row)) if cause else row)
    return checked


def _with_faults_of_builds(rows: list[Row], builds: Mapping[str, Record]) -> list[Row]:
    """`builds` are by label. Where two make one file differently, a solve cannot tell whose it ran."""
    makers = defaultdict[str, dict[str | None, str]](dict)
    for label, build in builds.items():
        for name in build.get("products", []):
            makers[name].setdefault(store.dependencies_of(build)[name], label)
    checked = []
    for row in rows:
        if name := next((name for name in store.dependencies_of(row) if len(makers.get(name, ())) > 1), None):
            checked.append(_refused(row, f"the builds of {' and '.join(makers[name].values())} both write {name}", {}))
        elif builds[row["method"]].get("wrote_nothing"):
            checked.append(row | {"details": row["details"] | {"idle_build": IDLE_BUILD}})
        else:
            checked.append(row)
    return checked


def _with_one_version_of_each_file(rows: list[Row], hashes: dict[str, str]) -> list[Row]:
    """Adds what solvers read to `hashes`. The history keeps one version of a file, so all must have read that."""
    files = [users_files(store.dependencies_of(row)) for row in rows]
    versions = defaultdict(set)
    for name, sha256 in (file for read in files for file in read.items()):
        versions[name].add(sha256)
    kept = {
        name: hashes.get(name) or (checksum(name) if len(seen) > 1 else next(iter(seen)))
        for name, seen in versions.items()
    }
    hashes |= {name: sha256 for name, sha256 in sorted(kept.items()) if sha256 and sha256 in versions[name]}
    outdated = (next((name for name in read if read[name] != kept[name]), None) for read in files)
    return [
        _refused(row, f"{name} changed while the run was going", {}) if name else row
        for row, name in zip(rows, outdated, strict=True)
    ]


def _refused(row: Row, cause: str, dependencies: Mapping[str, str | None]) -> Row:
    kept = {key: row[key] for key in IDENTITY_COLUMNS + PROVENANCE_COLUMNS}
    return _blank_row() | kept | {"dependencies": dependencies} | {"status": "error", "error": cause}


def _from_project(path: str) -> str:
    absolute = Path(path).absolute()
    inside = absolute.is_relative_to(Path.cwd()) and ".." not in absolute.parts
    return str(absolute.relative_to(Path.cwd()) if inside else absolute)
