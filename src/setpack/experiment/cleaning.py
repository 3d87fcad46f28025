"""The derived files that the present config has no use for. The history and the reports are never among them."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from setpack.errors import InputError
from setpack.experiment import layout, store
from setpack.experiment.job_files import find_record
from setpack.experiment.observation.dependencies import users_files
from setpack.experiment.planning.plan import Plan
from setpack.experiment.planning.staleness import record_made_with
from setpack.experiment.stages.results import WRITTEN
from setpack.experiment.workspace.snapshots import snapshot_path
from setpack.support.checksums import key_of

_LOGS = tuple(pattern.partition("/{")[0] for pattern in (layout.SOLVE_LOG, layout.PIECE_LOG))


def unused_files(plan: Plan) -> list[Path]:
    """Downloads stay too, since they may not be had again."""
    used = set(map(Path, _used_paths(plan)))
    files = [path for folder in (layout.PROCESSED, *_LOGS) for path in _files_below(folder)]
    return sorted(path for path in (*files, *_generated_files()) if used.isdisjoint((path, *path.parents)))


def remove_files(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)
        with suppress(OSError):
            os.removedirs(path.parent)


def _used_paths(plan: Plan) -> Iterator[str | Path]:
    """Files, and folders that are needed whole."""
    yield from (Path(layout.GATHERED).parent, Path(layout.PROCESSED, ".gitkeep"))
    for name, method in plan.methods.items():
        yield layout.COMPILED.format(method=method.base_method)
        yield store.sources_path(method.code_fingerprint)
        if build := plan.build_of(name):
            yield build
            yield from _snapshots_for(build)
    yield from (snapshot_path(name, sha256) for name, sha256 in plan.input_hashes().items())
    for instance, planned in plan.instances.items():
        arrays = [pattern.format(instance=instance) for pattern in (layout.INSTANCE, *plan.artifacts)]
        records = [pattern.format(instance=instance) for pattern in (planned.receipt, layout.VERIFIED) if pattern]
        yield from (planned.path, *arrays, *map(layout.record_of, arrays), *records)
        facts = record_made_with(layout.record_of(arrays[0]), plan.import_settings(instance))
        if facts is None and Path(layout.STORE).exists():
            cause = "some instances have not been read yet, so it is not known which results they use"
            raise InputError(f"{cause}; run `setpack run instances` first")
        if facts and "instance_hash" in facts:
            yield from (snapshot_path(name, sha256) for name, sha256 in facts["file_hashes"].items())
            yield from _used_by_solves(plan, instance, facts["instance_hash"])


def _used_by_solves(plan: Plan, instance: str, instance_hash: str) -> Iterator[str | Path]:
    for settings in (plan.settings("build_graph"), plan.clique_settings()):
        artifact = str(store.artifact_path(instance_hash, key_of(settings)))
        yield from (artifact, layout.record_of(artifact))
    for solve in plan.solves(instance):
        method = plan.methods[solve.method]
        stored = store.StoredResults(instance_hash, method.key, solve.seed)
        yield from (solve.path(), Path(solve.path(layout.SOLVE_LOG)), stored.folder)
        if method.pieces:
            yield store.search_folder(instance, instance_hash, method.division, solve.seed)
            yield from (Path(solve.path(pattern, piece="")).parent for pattern in (layout.PIECE, layout.PIECE_LOG))
        yield from (Path(solve.path(layout.SOLVE_LOG)).with_suffix(WRITTEN), *_snapshots_for(solve.path()))


def _snapshots_for(record: str) -> Iterator[Path]:
    files = users_files(store.dependencies_of(find_record(record) or {}))
    return (snapshot_path(name, sha256) for name, sha256 in files.items() if sha256)


def _generated_files() -> set[Path]:
    """Only what a record shows to be ours, since a user may have saved a file in that folder."""
    records = (find_record(str(path)) or {} for path in _files_below(str(Path(layout.GENERATED).parent)))
    ours = {Path(record.get("path", "")) for record in records}
    return ours.intersection(_files_below(layout.RAW_GENERATED))


def _files_below(folder: str) -> Iterator[Path]:
    return (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
