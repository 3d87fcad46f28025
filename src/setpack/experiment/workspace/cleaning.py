"""The derived files that the present config has no use for. The history and the reports are never among them."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.job_files import load_record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.workspace.snapshots import snapshot_path


def unused_files(plan: Plan) -> list[Path]:
    """Downloads stay too, since they may not be had again."""
    if not plan.has_read_all():
        _refuse_if_results_are_at_stake()
    used = set(map(Path, _used_files(plan)))
    # A result's earlier tries give it its number, and its marks say whether it still holds.
    solves = {_solve_of(path) for path in used if path.is_relative_to(layout.RESULTS)}
    logged = {Path(layout.SOLVE_LOGS, solve.relative_to(layout.RESULTS)) for solve in solves}
    receipts = {_solve_of(Path(path)) for _, one in plan.sources for path in (one.supplied, one.imported) if path}
    ours = _generated_names()
    generated = (path for path in _files_below(layout.RAW_GENERATED) if path.name in ours)
    files = [*_files_below(layout.PROCESSED), *_files_below(layout.SOLVE_LOGS), *_files_below(layout.PIECE_LOGS)]
    kept = solves | logged | receipts
    # A folder that is used is that of a divided solve, which needs all that is in it.
    unused = (path for path in (*files, *generated) if used.isdisjoint((path, *path.parents)))
    return sorted(path for path in unused if _solve_of(path) not in kept)


def _refuse_if_results_are_at_stake() -> None:
    if next(_files_below(layout.RESULTS), None):
        cause = "some instances have not been read yet, so it is not known which results they use"
        raise InputError(f"{cause}; run `setpack run instances` first")


def remove_files(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)
        with suppress(OSError):
            os.removedirs(path.parent)


def _used_files(plan: Plan) -> Iterator[str | Path]:
    yield from (layout.INSPECTED, plan.catalogue)
    yield from (layout.SPEC.format(key=key) for key in plan.specs.by_key)
    yield from (source.path for source, _ in plan.sources)
    yield from (snapshot_path(name, sha256) for name, sha256 in plan.input_hashes().items())
    if not plan.has_read_all():
        return
    yield from plan.targets()
    for instance in plan.study.instances.values():
        arrays = [instance.canonical, *instance.artifacts]
        yield from (*arrays, *map(layout.facts_of, arrays))
        for solve in instance.solves:
            yield from plan.specs.compiled(solve.contender, instance.key)
            if division := plan.specs.spec(solve.contender)["division"]:
                folder = layout.DIVISION.format(instance=instance.key, division=division, seed=solve.seed)
                yield from (folder, folder.replace(layout.DIVISIONS, layout.PIECE_LOGS))
            reads = layout.reads_mark(solve.result)
            for name, sha256 in (load_record(str(reads))["reads"] if reads.exists() else {}).items():
                yield from [snapshot_path(name, sha256)] if sha256 else []


def _solve_of(path: Path) -> Path:
    """The path less its try and its suffix."""
    return path.with_name(path.name.rpartition(".try-")[0] or path.name)


def _generated_names() -> set[str]:
    """Only what a receipt shows to be ours, since a user may have saved a file in that folder."""
    names = set()
    for receipt in _files_below(str(Path(layout.GENERATED).parent)):
        with suppress(InputError):
            names.add(Path(load_record(str(receipt)).get("path", "")).name)
    return names


def _files_below(folder: str) -> Iterator[Path]:
    return (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
