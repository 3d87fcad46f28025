"""Which of a plan's jobs must run, and why.

Snakemake would decide by file times and by its own notes, which a copy, a checkout or a cleared folder upsets.
Here a job is up to date if its record was made with the plan's settings, from files that have not changed since.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from setpack.experiment import layout
from setpack.experiment.history.changes import differences
from setpack.experiment.history.ledger import History
from setpack.experiment.job_files import Record, find_record
from setpack.experiment.observation.dependencies import changes, fingerprint_of
from setpack.experiment.planning.plan import Plan, Settings, Solve
from setpack.experiment.provenance import method_sources
from setpack.experiment.run_data import OWN
from setpack.experiment.store import StoredResults, dependencies_of, sources_of, still_holds
from setpack.experiment.workspace.checksums import checksum

NEW = "it is new"
DAMAGED = "was damaged"


def cause_of_change(
    record: Record, settings: Settings, checksum_of: Callable[[str], str | None] = checksum
) -> str | None:
    """None if the record was made with these settings, and its files are as they were."""
    made = record["made_with"]
    if made["settings"] != settings:
        return next(_changed_settings(made["settings"], settings), "the settings changed")
    for kind, verb in (("inputs", "changed"), ("outputs", DAMAGED)):
        for path, sha256 in made[kind].items():
            if (now := checksum_of(path)) != sha256:
                return f"{path} {'is gone' if now is None else 'is new' if sha256 is None else verb}"
    return None


def record_made_with(path: str, settings: Settings) -> Record | None:
    """The record at `path`, unless it is left from other settings or files."""
    record = find_record(path)
    return record if record and "made_with" in record and not cause_of_change(record, settings) else None


def _changed_settings(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    """The most telling first."""
    files_then, files_now = old.get("files", {}), new.get("files", {})
    yield from (f"{name} changed" for name in files_now if files_then.get(name, files_now[name]) != files_now[name])
    keys = ("files", "key", "study", "code", "code_fingerprint")
    plain_old, plain_new = ({key: one[key] for key in one if key not in keys} for one in (old, new))
    yield from differences(plain_old, plain_new)
    yield from (f"{name} is new" for name in files_now if name not in files_then)
    if old.get("code_fingerprint") and old["code_fingerprint"] != new["code_fingerprint"]:
        sources = method_sources(new["base_method"], divided=bool(new["pieces"]))
        yield from changes(sources_of(old["code_fingerprint"]), sources)
    if any(old.get(key) != new.get(key) for key in ("code", "code_fingerprint")):
        yield "its code changed"


class Staleness:
    """Jobs go by the paths of their records. A job is stale if one that it follows is, as its input may yet change."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._checksum, self._fingerprint = plan, cache(checksum), cache(fingerprint_of)
        self.causes: dict[str, str] = {}
        self.current: set[str] = set()
        self.instance_hashes: dict[str, str] = {}  # of the instances whose import is up to date
        self.failures: dict[str, int] = {}
        for base_method in {method.base_method for method in plan.methods.values()} - {OWN}:
            self._check(layout.COMPILED.format(method=base_method), plan.compile_settings(base_method))
        for name, method in plan.methods.items():
            if method.build_settings and plan.build_of(name) == layout.BUILT.format(method=name):
                self._check(layout.BUILT.format(method=name), method.build_settings)
        gathered = [path for instance in plan.instances for path in self._check_instance(instance)]
        self._check(layout.GATHERED, plan.gather_settings(), after=gathered)
        self._check(layout.TABULATED, plan.settings("write_tables"), after=[layout.GATHERED])
        self._check(layout.REPORTED, plan.settings("write_report"), after=[layout.GATHERED])
        finished = self._check(layout.FINISHED, {}, after=[layout.TABULATED, layout.REPORTED])
        if finished and layout.FINISHED in self.current and not History(Path()).holds(finished["run"]):
            self._mark(layout.FINISHED, "the history lacks the run")

    def stored_solves(self, pulled: Iterable[tuple[StoredResults, Record]] = ()) -> set[Solve]:
        """The solves whose jobs are known to find a result in the store, once it has the `pulled` ones."""
        awaited = {stored.folder for stored, result in pulled if still_holds(result, self._fingerprint)}
        found = set()
        for solve in self._plan.solves():
            instance_hash = self.instance_hashes.get(solve.instance)
            if instance_hash and self._plan.build_of(solve.method) not in self.causes:
                stored = StoredResults(instance_hash, self._plan.methods[solve.method].key, solve.seed)
                if solve.path() in self.current or stored.folder in awaited or stored.find(self._fingerprint):
                    found.add(solve)
        return found

    def _check_instance(self, instance: str) -> list[str]:
        """Returns the records that gathering reads."""
        plan, planned = self._plan, self._plan.instances[instance]
        supplied = [planned.receipt.format(instance=instance)] if planned.receipt else []
        for receipt in supplied:
            self._check(receipt, plan.supply_settings(instance))
        imported, graph, cliques = (
            layout.record_of(pattern.format(instance=instance))
            for pattern in (layout.INSTANCE, layout.GRAPH, layout.CLIQUES)
        )
        facts = self._check(imported, plan.import_settings(instance), after=supplied)
        if planned.is_unobtainable:
            return [imported]
        if facts and imported in self.current and "instance_hash" in facts:
            self.instance_hashes[instance] = facts["instance_hash"]
        self._check(graph, plan.settings("build_graph"), after=[imported])
        self._check(cliques, plan.clique_settings(), after=[imported])
        for solve in plan.solves(instance):
            self._check_solve(solve, imported)
        verified = layout.VERIFIED.format(instance=instance)
        self._check(verified, plan.verify_settings(), after=[solve.path() for solve in plan.solves(instance)])
        return [verified, *(layout.record_of(pattern.format(instance=instance)) for pattern in plan.artifacts)]

    def _check_solve(self, solve: Solve, imported: str) -> None:
        method, path = self._plan.methods[solve.method], solve.path()
        build = self._plan.build_of(solve.method)
        result = self._check(path, method.settings, after=[imported, *([build] if build else [])])
        if result and path in self.current and not os.path.exists(result.get("stored_as") or ""):  # noqa: PTH110
            self._mark(path, "its result was rejected, or has left the store")
        if result and result.get("failures") and result["made_with"]["settings"] == method.settings:
            self.failures[self._plan.prefix + path] = result["failures"]
        if method.pieces:
            self._check_round(solve, imported, result)

    def _check_round(self, solve: Solve, imported: str, result: Record | None) -> None:
        """A round that was stopped goes on with its open pieces. One that was joined with no proof is cut anew."""
        settings, path = self._plan.methods[solve.method].settings, solve.path(layout.CUT)
        cut = self._check(path, settings, after=[imported])
        if cut and result and solve.path() in self.causes and result.get("cut_at") == cut["ended_at"]:
            self._mark(path, self.causes[solve.path()])
        for piece in cut["pieces"] if cut and path in self.current else []:
            self._check(solve.path(layout.PIECE, piece=piece), settings)

    def _check(self, path: str, settings: Settings, after: Iterable[str] = ()) -> Record | None:
        """Returns the job's record, whether or not it is up to date."""
        on_disk = self._plan.prefix + path
        record = find_record(on_disk)
        cause: str | None
        if record is None or "made_with" not in record:
            record, cause = None, f"{on_disk} {DAMAGED}" if os.path.exists(on_disk) else NEW  # noqa: PTH110
        else:
            inherited = next((self.causes[earlier] for earlier in after if earlier in self.causes), None)
            then = dependencies_of(record)
            observed = next(changes(then, {name: self._fingerprint(name) for name in then}), None)
            cause = cause_of_change(record, settings, self._checksum) or observed or inherited
            cause = cause or record["made_with"]["retry"]
        self._mark(path, cause)
        return record

    def _mark(self, path: str, cause: str | None) -> None:
        if cause:
            self.causes[path] = cause
            self.current.discard(path)
        else:
            self.current.add(path)
