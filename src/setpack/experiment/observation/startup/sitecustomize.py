"""Python runs this as it starts, in a user's solver and in every Python that the solver starts.

To import a module, Python lists whole folders, so the solver would seem to depend on every name in them. Here it
says which name it is looking for, by probing for a file that cannot exist. It also asks about an installed file only
once, since each question waits for the observer. Without any of this a solver only depends on more, and starts later.
It then gives way to the environment's own `sitecustomize`. It imports only what is loaded already.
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
_find_distributions = _importing.PathFinder.find_distributions
_FIXED = os.path.dirname(os.__file__), __file__.rpartition("/experiment/")[0]
_statuses: dict = {}


def _is_installed(path: str) -> bool:
    """The inside of an installed package is known by its distribution, and setpack's by the files that are read."""
    return "-packages/" in path or (path.startswith(_FIXED) and not path.endswith("-packages"))


def _find_named(finder: object, name: str, target: object = None) -> object:
    if not _is_installed(folder := vars(finder)["path"]):
        os.access(f"{folder}/\x01import {name.rpartition('.')[2]}", os.F_OK)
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


def _stat_once(path: str) -> os.stat_result:
    if not _is_installed(os.fspath(path)):
        return _stat(path)
    return _statuses.get(path) or _statuses.setdefault(path, _stat(path))


def _give_way() -> None:
    sys.path[:] = [folder for folder in sys.path if folder != os.path.dirname(__file__)]
    ours = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError:
        sys.modules[__name__] = ours


_importing.FileFinder.find_spec, _importing.FileFinder._fill_cache = _find_named, _list_marked
_importing.PathFinder.find_distributions = staticmethod(_find_metadata)
vars(_importing)["_path_stat"] = _stat_once
_give_way()
