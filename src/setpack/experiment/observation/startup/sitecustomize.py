"""Python runs this as it starts, in a user's solver and in every Python that the solver starts.

To import a module, Python lists whole folders, so the solver would seem to depend on every name in them. Here it
says which name it is looking for, by probing for a file that cannot exist. It also asks about an installed file only
once, since each question waits for the observer. Without any of this a solver only depends on more, and starts later.
It then gives way to the environment's own `sitecustomize`. It imports only what is loaded already.
"""

import os
import sys

_importing = sys.modules["_frozen_importlib_external"]
_find_spec, _fill_cache, _stat = (
    _importing.FileFinder.find_spec,
    _importing.FileFinder._fill_cache,
    _importing._path_stat,
)
_FIXED = os.path.dirname(os.__file__), __file__.rpartition("/experiment/")[0]
_statuses: dict = {}


def _is_installed(path: str) -> bool:
    """The inside of an installed package is known by its distribution, and setpack's by the files that are read."""
    return "-packages/" in path or (path.startswith(_FIXED) and not path.endswith("-packages"))


def _find_named(finder: object, name: str, target: object = None) -> object:
    if not _is_installed(folder := vars(finder)["path"]):
        os.access(f"{folder}/\x01import {name.rpartition('.')[2]}", os.F_OK)
    return _find_spec(finder, name, target)


def _list_marked(finder: object) -> None:
    if _is_installed(folder := vars(finder)["path"]):
        return _fill_cache(finder)
    os.access(f"{folder}/\x01listing", os.F_OK)
    try:
        return _fill_cache(finder)
    finally:
        os.access(f"{folder}/\x01listing", os.F_OK)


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
vars(_importing)["_path_stat"] = _stat_once
_give_way()
