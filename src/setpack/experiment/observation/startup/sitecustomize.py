"""Python runs this as it starts, in a user's solver and in every Python that the solver starts.

To import a module, Python lists whole folders, so the solver would seem to depend on every name in them. Here it
says which name it is looking for, by probing for a file that cannot exist. Each call that is heard waits for the
observer, so those that could add no dependency go unheard. Without any of this a solver only depends on more, and
starts later. It gives way to the environment's own `sitecustomize`, and imports only what is loaded already.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_importing = sys.modules["_frozen_importlib_external"]
_find_spec, _fill_cache, _stat = (
    _importing.FileFinder.find_spec,
    _importing.FileFinder._fill_cache,
    _importing._path_stat,
)
_find_distributions, _read = _importing.PathFinder.find_distributions, _importing.FileLoader.get_data
_LIBRARY, _SETPACK = os.path.dirname(os.__file__) + "/", __file__.rpartition("experiment/")[0]
_UNHEARD = -7357  # as in system_calls.py
_heard: "set[str]" = set()
_recorded: "dict[str, bool]" = {}


def _package_of(path: str) -> str:
    """The entry of site-packages that holds it, if any."""
    before, packages, inside = path.rpartition("-packages/")
    return before + packages + inside.partition("/")[0] if before.endswith(("/site", "/dist")) else ""


def _is_installed(path: str) -> bool:
    """The inside of an installed package is known by its distribution, and setpack's by the files that are read."""
    return bool(_package_of(path)) or (f"{path}/".startswith((_LIBRARY, _SETPACK)) and not path.endswith("-packages"))


def _is_recorded(package: str) -> bool:
    """Whether a distribution of the same name lists the package's files."""
    site, name = os.path.split(package)
    for entry in getattr(sys.path_importer_cache.get(site), "_path_cache", ()):
        if entry.startswith(f"{name}-") and entry.endswith(".dist-info"):
            try:
                return os.fsencode(f"\n{name}/") in b"\n" + _read(None, f"{site}/{entry}/RECORD")
            except OSError:
                break
    return False


def _probe_once(path: str) -> None:
    if path not in _heard:
        os.access(path, os.F_OK)
        _heard.add(path)


def _find_named(finder: object, name: str, target: object = None) -> object:
    if not _is_installed(folder := vars(finder)["path"]):
        _probe_once(f"{folder}/\x01import {name.rpartition('.')[2]}")
    return _find_spec(finder, name, target)


def _marked(folder: str, list_folder: "Callable[[object], object]", lister: object) -> object:
    os.access(f"{folder}/\x01listing", os.F_OK)
    try:
        return list_folder(lister)
    finally:
        os.access(f"{folder}/\x01listing", os.F_OK)


def _list_marked(finder: object) -> object:
    return (
        _fill_cache(finder) if _is_installed(folder := vars(finder)["path"]) else _marked(folder, _fill_cache, finder)
    )


def _find_metadata(*arguments: object, **keywords: object) -> object:
    """Looking up a version or an entry point, as numba and pandas do, lists every folder on the path too."""
    from importlib import metadata

    def list_marked(path: object) -> object:
        os.access(f"{(folder := vars(path)['root'] or '.')}/\x01import *-info", os.F_OK)
        return _marked(folder, children, path)

    fast_path = vars(metadata)["FastPath"]
    children, fast_path.children = fast_path.children, list_marked
    _importing.PathFinder.find_distributions = staticmethod(_find_distributions)
    return _find_distributions(*arguments, **keywords)


def _stat_unheard(path: str) -> os.stat_result:
    """Of what is installed, only a source file needs a probe: the others are heard when they are opened."""
    if not (isinstance(path, str) and path.startswith("/")):
        return _stat(path)
    if not _is_installed(path) or (path.endswith(".py") and path.startswith(_SETPACK)):
        _probe_once(path)
    status = os.stat(path, dir_fd=_UNHEARD)
    if path.endswith(".py") and (package := _package_of(path)) and not _recorded.get(package):
        _probe_once(path)
        if package not in _recorded:  # one file stands for all that a distribution installed
            _recorded[package] = _is_recorded(package)
    return status


def _read_bytecode_unheard(self: object, path: str) -> bytes:
    if not (isinstance(path, str) and path.startswith("/") and "/__pycache__/" in path):
        return _read(self, path)
    with open(os.open(path, os.O_RDONLY, dir_fd=_UNHEARD), "rb", buffering=0) as file:
        return file.read()


def _give_way() -> None:
    sys.path[:] = [folder for folder in sys.path if folder != os.path.dirname(__file__)]
    ours = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError:
        sys.modules[__name__] = ours


_importing.FileFinder.find_spec, _importing.FileFinder._fill_cache = _find_named, _list_marked
_importing.PathFinder.find_distributions = staticmethod(_find_metadata)
vars(_importing)["_path_stat"], _importing.FileLoader.get_data = _stat_unheard, _read_bytecode_unheard
_give_way()
