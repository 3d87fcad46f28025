"""From the log of a command's accesses to what it depends on."""

import os
import re
import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from setpack.experiment import layout
from setpack.experiment.observation import dependencies as names
from setpack.experiment.observation.accesses import IMPORT, NO_VIEW, Access, stamp_of
from setpack.experiment.observation.dependencies import FOLDER, SETPACK, UNSETTLED, fingerprint_of, portable
from setpack.experiment.observation.system_calls import EXECUTE, LIST, OVERWRITE, PROBE, UNSEEN, WRITE
from setpack.support.compiled.cache_folders import cache_folders

_IN_PACKAGES = re.compile(r"(.*/(?:site|dist)-packages)(?:/([^/]*).*)?", re.DOTALL)
_UNTRACKED = re.compile(r"/(__pycache__|\.git|\.snakemake|\.cache)(/|$)")
_DERIVED = tuple(f"{folder}/" for folder in (layout.PROCESSED, layout.HISTORY, layout.LOGS))


@dataclass
class Observed:
    dependencies: dict[str, str | None] = field(default_factory=dict)
    edited: list[str] = field(default_factory=list)  # the user's files that someone else changed while they were in use
    shared: list[str] = field(default_factory=list)  # read and written, with no view to keep that from other solves
    products: list[str] = field(default_factory=list)  # what a build made in the project, from nothing of the user's
    has_written: bool = False
    unseen: str | None = None  # why the command could not be observed
    no_view: str | None = None  # why its writes were not private


class Naming:
    """`scratch` is the command's own folder. A build `keeps_writes`: it depends on the files as it left them."""

    def __init__(self, scratch: Path, environment: Mapping[str, str], *, keeps_writes: bool = False) -> None:
        self._project, self._keeps_writes = os.path.join(Path.cwd(), ""), keeps_writes
        ignored = (scratch, *cache_folders(), Path(__file__).with_name("startup"))
        self._ignored = tuple(f"{folder}/" for folder in ignored if not self._project.startswith(f"{folder}/"))
        self._has_our_path = environment.get("PATH") == os.environ.get("PATH")
        self._is_owned: dict[tuple[str, str], bool] = {}
        self._real = cache(os.path.realpath)
        self.observed = Observed()

    def of(self, log: Iterable[Access], program: str) -> Observed:
        observed, accesses = self.observed, list[Access]()
        for access in log:
            if access.kind in (UNSEEN, NO_VIEW):
                setattr(observed, "unseen" if access.kind == UNSEEN else "no_view", access.path)
            elif not _UNTRACKED.search(path := self._normal(access.path)) and not f"{path}/".startswith(self._ignored):
                accesses.append(Access(access.kind, path, access.seen))
        written = {access.path for access in accesses if access.kind in (WRITE, OVERWRITE)}
        first = {access.path: access for access in reversed(accesses) if access.kind not in (WRITE, LIST, IMPORT)}
        used = {path: {one.kind for one in group} for path, group in _by_path(accesses).items()}
        for path, access in first.items():
            if access.kind != OVERWRITE or self._keeps_writes:
                self._add_file(access, used[path], path in written, is_named=path == program)
        observed.has_written = bool(written or observed.unseen)
        if self._keeps_writes:
            self._add_products(accesses, written)
        self._add_listings([access for access in accesses if access.kind == LIST], first)
        self._add_imports(access.path for access in accesses if access.kind == IMPORT)
        self._add_path_files([path for path in first if path.endswith(".pth")])
        return observed

    def add(self, name: str) -> None:
        if name not in self.observed.dependencies:
            self.observed.dependencies[name] = fingerprint_of(name)

    def _normal(self, path: str) -> str:
        """Links stay in it, so that pointing one elsewhere shows. Only `..` needs them resolved."""
        before, dots, after = path.rpartition("/../")
        return os.path.normpath(os.path.join(self._real(before + dots), after) if dots else path)

    def _name_of(self, path: str) -> str | None:
        """None for what is not tracked."""
        if (name := portable(path)) == path and f"{path}/".startswith(self._project):
            name = path[len(self._project) :] or "."
            return None if f"{name}/".startswith(_DERIVED) or name == "data" else name
        return name

    def _add_file(self, access: Access, kinds: set[str], is_written: bool, *, is_named: bool) -> None:
        path, observed = access.path, self.observed
        if in_packages := _IN_PACKAGES.fullmatch(path):
            if self._add_package(path, *in_packages.groups()):
                return
        elif self._name_of(path) is None:
            return
        name = self._name_of(path) or portable(path)
        is_inside = not name.startswith(("/", "{"))
        # Outside the project, loaders probe hundreds of places. Python only probes a source whose bytecode it has.
        if not is_inside and (not os.path.isfile(path) or (kinds == {PROBE} and not path.endswith(".py"))):
            return
        is_rewritten = is_written and (self._keeps_writes or not is_inside or observed.no_view is not None)
        if is_rewritten and not (self._keeps_writes and is_inside):
            if access.seen is not None:
                observed.shared.append(name)
            if is_inside:
                observed.dependencies[name] = UNSETTLED
            return
        if EXECUTE in kinds:
            for interpreter in _interpreters_of(path):
                self._add_file(Access(EXECUTE, interpreter, stamp_of(interpreter)), {EXECUTE}, False, is_named=True)
            if not (is_inside or is_named) and self._has_our_path and shutil.which(Path(path).name) == path:
                self.add(names.PROGRAM + Path(path).name)
                if not names.users_files({name: None}):
                    return
        self.add(name)
        if not is_rewritten and observed.dependencies[name] != FOLDER and self._was_edited(access):
            observed.dependencies[name] = UNSETTLED
            observed.edited += names.users_files({name: None})

    def _was_edited(self, access: Access) -> bool:
        """A build itself removes files, and changes their modes."""
        then, now = access.seen, stamp_of(access.path)
        return bool(then and now and then[:2] != now[:2]) if self._keeps_writes else then != now

    def _add_products(self, accesses: list[Access], written: set[str]) -> None:
        """What was not there before, and what was overwritten without being read."""
        for path, group in _by_path(accesses).items():
            first_use = next((access.kind for access in group if access.kind != PROBE), PROBE)
            is_new = group[0].seen is None and (path in written or Path(path).is_dir())
            name = self._name_of(path) or "/"
            if (is_new or first_use == OVERWRITE) and name[0] not in "/{" and self.observed.dependencies.get(name):
                self.observed.products.append(name)

    def _add_package(self, path: str, site: str, package: str | None) -> bool:
        """False for a file that no distribution owns, which then counts as any other file."""
        if not package or package.endswith((".pth", "-info")):
            return True
        if path.startswith(f"{SETPACK}/"):
            return False
        if (site, package) not in self._is_owned:
            if not os.path.isfile(path):
                return True
            self.add(name := f"{names.PACKAGE}{self._name_of_folder(site)}:{package}")
            self._is_owned[site, package] = self.observed.dependencies[name] is not None
        return self._is_owned[site, package]

    def _name_of_folder(self, folder: str) -> str:
        return self._name_of(folder) or portable(folder)

    def _add_listings(self, listings: list[Access], opened: Iterable[str]) -> None:
        """The system names a listed folder by its real path, and the solver may have come to it through a link."""
        spellings = defaultdict(list)
        for path in filter(os.path.isdir, opened) if listings else ():
            spellings[os.path.realpath(path)].append(path)
        for access in listings:
            for path in spellings.get(access.path, [access.path]):
                name = self._name_of(path)
                if name and not _is_setpack_s(path) and Path(path).is_dir():
                    entries = access.seen if isinstance(access.seen, list) else []
                    found = fingerprint_of(f"{name}/") if self._keeps_writes else names.listing(f"{name}/", entries)
                    self.observed.dependencies[f"{name}/"] = found

    def _add_imports(self, paths: Iterable[str]) -> None:
        wanted = defaultdict(set)
        for folder, _, module in (path.rpartition("/") for path in paths):
            if not _is_setpack_s(folder) and (self._name_of(folder) or _IN_PACKAGES.fullmatch(folder)):
                wanted[self._name_of_folder(folder)].add(module)
        for folder, modules in wanted.items():
            self.add(f"{names.IMPORTS}{folder}:{','.join(sorted(modules - {'setpack'}))}")

    def _add_path_files(self, paths: list[str]) -> None:
        """Python reads every .pth file. One counts if it leads to a file that was used, as an editable one's does."""
        used = [os.path.abspath(name) for name, value in names.users_files(self.observed.dependencies).items() if value]
        for path in paths:
            with suppress(OSError, ValueError):
                folders = tuple(f"{line}/" for line in Path(path).read_text().splitlines() if line.startswith("/"))
                if any(one.startswith(folders) for one in used):
                    self.add(portable(path))


def _by_path(accesses: Iterable[Access]) -> dict[str, list[Access]]:
    grouped = defaultdict(list)
    for access in accesses:
        grouped[access.path].append(access)
    return grouped


def _is_setpack_s(folder: str) -> bool:
    """Or the folder from which a clone is imported."""
    return f"{folder}/".startswith(f"{SETPACK}/") or (f"{folder}/setpack" == SETPACK and "-packages" not in folder)


def _interpreters_of(program: str) -> Iterator[str]:
    """The system starts the one on a script's first line with no call of its own."""
    with suppress(OSError, IndexError), Path(program).open("rb") as file:
        if (line := file.readline(256)).startswith(b"#!") and (named := os.fsdecode(line[2:].split()[0])) != program:
            yield os.path.abspath(named)
