"""Reading a raw file into an instance, as the file was when the run was planned."""

import warnings
from collections.abc import Mapping
from typing import Any

from setpack.auction.instance import Instance
from setpack.errors import InputError, InputWarning
from setpack.experiment.workspace.snapshots import take_snapshot
from setpack.formats.options import FILE_OPTIONS
from setpack.formats.registry import read


def read_snapshots(path: str, reading: dict[str, Any], hashes: Mapping[str, str]) -> tuple[Instance, list[str]]:
    """The instance and its warnings. `hashes` say which content of each file to read; messages name the originals."""
    snapshots = {name: str(take_snapshot(name, sha256)) for name, sha256 in hashes.items()}

    def renamed(message: object) -> str:
        text = str(message)
        for name, snapshot in snapshots.items():
            text = text.replace(snapshot, name)
        return text

    reading = dict(reading)
    files = [snapshots[name] for name in (path, *reading.pop("further_files", ()))]
    side_files = {key: snapshots[reading[key]] for key in FILE_OPTIONS if isinstance(reading.get(key), str)}
    try:
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
            instance = read(files, **reading | side_files)
    except InputError as error:
        raise InputError(renamed(error)) from None
    doubts = [renamed(one.message) for one in caught or [] if one.category is InputWarning]
    if instance.rules is not None and instance.rules.scenarios:
        doubts.append(f"{path}: the workflow solves the base rules only; `setpack solve` compares the scenarios")
    return instance, doubts
