"""Bringing a recorded run back as a project folder that runs again."""

import shutil
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import yaml

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.config.settings import Config, load_settings
from setpack.experiment.documents import MisplacedError
from setpack.experiment.history.ledger import Entry, History
from setpack.experiment.history.relocation import Relocation
from setpack.experiment.observation.dependencies import ENVIRONMENT, FOLDER, UNSETTLED, users_files
from setpack.experiment.project import CONFIG, project_files, workflow_folder
from setpack.support import atomic

ORIGINAL_CONFIG = Path("config.original.yaml")
# Where files come from says nothing about the run, and belongs to the machine that runs it.
_MACHINE_KEYS = ("mirror", "offline")
_RESERVED = (layout.HISTORY, layout.STORE, ".snakemake")
_EMPTY_FILES = "files that a solver listed but did not read are there by name, and are empty"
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
    used = [(label, *one) for label, method in history.load(entry)["methods"].items() for one in _used_by(method)]
    listed = {
        relocation.place(name): name.endswith("/") for _, seen, value in used for name in _entries_of(seen, value)
    }
    _check_places(copies, entry, listed)

    notes = [f"{name} was gone before the run was recorded" for name in record.inputs if name not in places]
    variables = ((label, value) for label, name, value in used if name.startswith(ENVIRONMENT) and value)
    for label, variable in dict.fromkeys(
        (label, line.partition("=")[0]) for label, lines in variables for line in lines.split()
    ):
        notes.append(f"{label} ran with the environment variable {variable} set; its value is not stored")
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
    for place, is_folder in listed.items():
        if place != CONFIG and not (folder / place).exists():
            (folder / (place if is_folder else place.parent)).mkdir(parents=True, exist_ok=True)
            if not is_folder:
                _stand_in(folder, place, notes)
    _start_history(History(folder), history, entry)
    atomic.write_bytes(folder / CONFIG, config)  # last, so that a folder left unfinished does not run
    return notes


def _used_by(method: dict[str, Any]) -> Iterator[tuple[str, str | None]]:
    for kind in ("build_dependencies", "dependencies"):
        yield from method.get(kind, {}).items()


def _entries_of(name: str, fingerprint: str | None) -> list[str]:
    """The user's folders that a solver saw, and what it saw in those that it listed. Folders end in a slash."""
    if not users_files({name.rstrip("/"): None}) or fingerprint == UNSETTLED:
        return []
    if name.endswith("/"):
        return [name, *(name + entry for entry in (fingerprint or "").splitlines())]
    return [f"{name}/"] if fingerprint == FOLDER else []


def _stand_in(folder: Path, place: Path, notes: list[str]) -> None:
    """A placeholder for a file that a solver listed and never opened, so that only its name counts."""
    shipped = project_files().get(place)
    atomic.write_bytes(folder / place, shipped.read_bytes() if shipped else b"")
    if not shipped and _EMPTY_FILES not in notes:
        notes.append(_EMPTY_FILES)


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


def _check_places(places: Collection[Path], entry: Entry, listed: Collection[Path]) -> None:
    """Records are untrusted: refuse inputs in places where git or the workflow would act on them unasked."""
    folders = {folder for place in places for folder in place.parents}
    for place in (*places, *listed):
        reserved = ".git" in map(str.lower, place.parts) or any(map(place.is_relative_to, _RESERVED))
        if reserved or (place in places and place in folders):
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
