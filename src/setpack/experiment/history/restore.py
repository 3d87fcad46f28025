"""Bringing a recorded run back as a project folder that runs again."""

import shutil
from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.config.documents import MisplacedError
from setpack.experiment.config.settings import Config, load_settings
from setpack.experiment.history.ledger import Entry, History
from setpack.experiment.history.relocation import Relocation
from setpack.experiment.project import CONFIG, workflow_folder
from setpack.support import atomic

ORIGINAL_CONFIG = Path("config.original.yaml")
# Where files come from says nothing about the run, and belongs to the machine that runs it.
_MACHINE_KEYS = ("mirror", "offline")
_RESERVED = (layout.HISTORY, layout.STORE, ".snakemake")
_HEADER = "# Every setting of run {id}, with what --config and --configfile changed.\n"


def restore_run(history: History, entry: Entry, folder: Path) -> list[str]:
    """Fill a new or empty folder, and return what its user should know. Nothing is written if anything is damaged."""
    _check_empty(folder)
    record, settings = history.read(entry), _portable(_checked_config(history, entry))
    stored = history.files_of(entry)
    relocation = Relocation(record.project, record.inputs)
    places = {name: relocation.place(name) for name, digest in record.inputs.items() if digest}
    copies = {place: stored[str(record.inputs[name])] for name, place in places.items()}
    copies |= {Path("reports", Path(name).name): stored[digest] for name, digest in record.reports.items()}
    executables = {places[name] for name in record.executables if name in places}
    _check_places(copies, entry)

    notes = [f"{name} was gone before the run was recorded" for name in record.inputs if name not in places]
    if relocation.has_outside_files:
        notes.append(f"files from outside the project are in {relocation.folder}/")
    original, settings = copies.pop(CONFIG, None), relocation.applied_to(settings)
    if original is not None and _settings_from(original) == settings:
        config = original.read_bytes()
    else:
        config = (_HEADER.format(id=entry.id) + yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)).encode()
        if original is not None:
            copies[ORIGINAL_CONFIG] = original
            notes.append(f"{CONFIG} holds the settings that were in force; the file itself is {ORIGINAL_CONFIG}")

    for place, source in copies.items():
        _copy(source, folder / place, executable=place in executables)
    _start_history(History(folder), history, entry)
    atomic.write_bytes(folder / CONFIG, config)  # last, so that a folder left unfinished does not run
    return notes


def _check_empty(folder: Path) -> None:
    if (folder.exists() or folder.is_symlink()) and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError("is in use; restore into a new or empty folder, so that nothing is overwritten", folder)


def _checked_config(history: History, entry: Entry) -> dict[str, Any]:
    config = history.load(entry)["config"]
    try:
        Config.checked({"methods": {"auto": None}} | config)
    except MisplacedError as error:
        raise error.located_in(f"the config of run {entry.number}") from None
    return config


def _check_places(places: Collection[Path], entry: Entry) -> None:
    """A record may be anyone's. No run has inputs where git or the workflow would act on them unasked."""
    folders = {folder for place in places for folder in place.parents}
    for place in places:
        reserved = ".git" in map(str.lower, place.parts) or any(map(place.is_relative_to, _RESERVED))
        if reserved or place in folders:
            raise InputError(f"run {entry.number} names a file that cannot be restored: {str(place)!r}")


def _copy(source: Path, target: Path, *, executable: bool) -> None:
    with atomic.replacing(target) as scratch:
        shutil.copyfile(source, scratch)
        if executable:
            mode = scratch.stat().st_mode
            scratch.chmod(mode | (mode & 0o444) >> 2)


def _start_history(new: History, old: History, entry: Entry) -> None:
    """With the run as its first, `setpack diff` in the new folder shows whether running again reproduces it."""
    for source in old.files_of(entry).values():
        new.objects.add(source)
    new.add_stored(entry.path.read_bytes(), 1)


def _portable(config: dict[str, Any]) -> dict[str, Any]:
    """The settings that decide the run: not the machine's, nor the suites that it did not use."""
    used = {name: entries for name, entries in config.get("suites", {}).items() if name == config.get("suite")}
    return {key: value for key, value in config.items() if key not in _MACHINE_KEYS} | {"suites": used}


def _settings_from(config_file: Path) -> dict[str, Any] | None:
    try:
        settings = load_settings([workflow_folder() / CONFIG, config_file])
    except InputError:
        return None
    return _portable(settings.config.model_dump(mode="json", exclude_none=True))
