"""Read one raw file into the store of canonical instances, which are named by their content alone."""

import warnings
from collections.abc import Mapping
from typing import Any

from setpack.auction.instance import Instance
from setpack.errors import InputError, InputWarning
from setpack.experiment import layout
from setpack.experiment.job_files import load_record, save_record
from setpack.experiment.workspace.snapshots import take_snapshot
from setpack.formats import binary
from setpack.formats.options import FILE_OPTIONS
from setpack.formats.registry import read
from setpack.support.checksums import KEY_LENGTH


def import_instance(
    output: str, path: str, reading: dict[str, Any], hashes: dict[str, str], supplied: str | None = None
) -> None:
    """`hashes` say which content of each file to read. That of a file which a job `supplied` is in its receipt."""
    if supplied is not None:
        if "reason" in (receipt := load_record(supplied)):
            save_record(output, receipt)
            return
        hashes = hashes | {path: receipt["sha256"]}
    instance, doubts = _read(path, reading, {name: str(take_snapshot(name, hashes[name])) for name in hashes})
    content_hash = instance.content_hash()
    canonical = layout.CANONICAL.format(instance=content_hash[:KEY_LENGTH])
    facts = {"bids": instance.n_bids, "items": instance.n_items, "pairs": len(instance.bid_items)}
    facts |= {"plain": instance.is_plain, "sense": instance.sense, "kind": instance.kind}  # type: ignore[dict-item]
    binary.save(instance, canonical)
    save_record(layout.facts_of(canonical), facts)
    save_record(output, {"canonical": canonical, "instance_hash": content_hash, **facts, "warnings": doubts})
    print(*doubts, f"stored {instance} as {canonical}", sep="\n")


def _read(path: str, reading: dict[str, Any], snapshots: Mapping[str, str]) -> tuple[Instance, list[str]]:
    """From the snapshots, but with the user's own files named in errors and warnings."""

    def renamed(message: object) -> str:
        text = str(message)
        for name, snapshot in snapshots.items():
            text = text.replace(snapshot, name)
        return text

    side_files = {key: snapshots[reading[key]] for key in FILE_OPTIONS if isinstance(reading.get(key), str)}
    try:
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
            instance = read(snapshots[path], **reading | side_files)
    except InputError as error:
        raise InputError(renamed(error)) from None
    doubts = [renamed(one.message) for one in caught or [] if one.category is InputWarning]
    if instance.rules is not None and instance.rules.scenarios:
        doubts.append(f"{path}: the workflow solves the base rules only; `setpack solve` compares the scenarios")
    return instance, doubts
