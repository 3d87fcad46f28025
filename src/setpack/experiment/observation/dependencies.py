"""What a solve depended on, as names with fingerprints that can be taken again to see what has changed.

| Name | Fingerprint |
|---|---|
| `params.txt`, `/home/me/lib.so` | The file's SHA-256, `folder`, or None where there is nothing |
| `params/` | The folder's entries |
| `program:awk` | The SHA-256 of what the PATH finds by that name |
| `package:FOLDER:numpy` | The distribution that installed it in that folder, with its version |
| `imports:FOLDER:a,b` | The entries in the folder that Python would import by those names |
| `environment:FILE` | The variables that the file mentions, with a hash of each value |

Paths in setpack and in Python start with `{setpack}` or `{python}`, so that moving either changes no name.
"""

import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from pathlib import Path

from setpack.experiment import layout
from setpack.experiment.observation.accesses import entries_of
from setpack.experiment.observation.distributions import distribution_of
from setpack.experiment.workspace.checksums import checksum
from setpack.support.checksums import key_of

Dependencies = Mapping[str, str | None]
FOLDER = "folder"
UNSETTLED = "it changed while it was in use"  # a fingerprint that nothing matches
PROGRAM, PACKAGE, IMPORTS, ENVIRONMENT, DISTRIBUTIONS = (
    "program:",
    "package:",
    "imports:",
    "environment:",
    "distributions:",
)
SETPACK = str(Path(__file__).parents[2])
_PLACES = {"{setpack}": SETPACK, "{python}": sys.prefix, "{base-python}": sys.base_prefix}
_SYSTEM = ("{", "/usr/", "/bin/", "/sbin/", "/lib", "/opt/", "/nix/", "/var/")
_KINDS = (PROGRAM, PACKAGE, IMPORTS, ENVIRONMENT, DISTRIBUTIONS)
# They steer what is loaded, so they count whether or not a solver mentions them.
_LOADERS = ("LD_LIBRARY_PATH", "LD_PRELOAD", "PYTHONPATH")
# They differ from one shell, job or node to the next. Programs on the PATH and threads are known by other means.
_INCIDENTAL = re.compile(
    r"_|PATH|(OLD)?PWD|HOME|HOST(NAME)?|USER|LOGNAME|SHELL|SHLVL|TERM|LINES|COLUMNS|TE?MP(DIR)?|\w+_THREADS"
    r"|NUMBA_CACHE_DIR|(SETPACK|SNAKEMAKE|SLURM|PBS|SGE|LSB|SSH|XDG|PYTEST)_\w+"
)
_LARGEST_SEARCHED_TEXT, _LARGEST_SEARCHED_PROGRAM = 2**20, 2**25


def portable(path: str) -> str:
    for name, folder in _PLACES.items():
        if folder not in ("/", "/usr") and (path + "/").startswith(folder + "/"):
            return name + path.removeprefix(folder)
    return path


def _local(name: str) -> str:
    place, slash, rest = name.partition("/")
    return _PLACES.get(place, place) + slash + rest


def users_files(dependencies: Dependencies) -> dict[str, str | None]:
    """The files that are the user's own, inside the project or not. The history keeps those that exist."""
    files = ((name, value) for name, value in dependencies.items() if value not in (FOLDER, UNSETTLED))
    return {name: value for name, value in files if not name.startswith((*_KINDS, *_SYSTEM)) and not name.endswith("/")}


def fingerprint_of(name: str) -> str | None:
    try:
        return _fingerprint_of(name)
    except (OSError, ValueError):
        return "unreadable"


def _fingerprint_of(name: str) -> str | None:
    kind = next(filter(name.startswith, _KINDS), "")
    subject = name.removeprefix(kind)
    folder, _, detail = subject.rpartition(":")
    if kind == PROGRAM:
        return (found := shutil.which(subject)) and checksum(found)
    if kind == PACKAGE:
        return distribution_of(Path(_local(folder)), detail)
    if kind == IMPORTS:
        wanted, entries = set(detail.split(",")), entries_of(_local(folder))
        starts = "" if "*-info" in wanted else tuple(wanted)  # which spares most entries a closer look
        return listing(folder, (one for one in entries if one.startswith(starts) and _module_name(one) in wanted))
    if kind == ENVIRONMENT:
        return _variables_in(subject)
    if kind == DISTRIBUTIONS:
        return key_of(sorted(f"{one.name} {one.version}" for one in metadata.distributions()))
    if name.endswith("/"):
        return listing(name, entries_of(_local(name)))
    return FOLDER if os.path.isdir(_local(name)) else checksum(_local(name))


def listing(folder: str, entries: Iterable[str]) -> str:
    """Without what editors, Python and the workflow itself leave lying about."""
    ours = {f"{path.partition('/')[0]}/" for path in layout.OUTPUTS} if folder in (".", "./") else set()
    ours |= {"raw/", "processed/", "history/"} if folder == "data/" else {"__pycache__/"}
    return "\n".join(one for one in entries if one not in ours and one[0] != "." and one[-1] != "~")


def _module_name(entry: str) -> str | None:
    if entry.rstrip("/").lower().endswith((".dist-info", ".egg-info")):
        return "*-info"  # as startup/sitecustomize.py calls any distribution's metadata
    return entry.rstrip("/").partition(".")[0] if re.search(r"^[^.]+/$|\.(pyc?|so)$", entry) else None


def is_searched_for_variables(path: str) -> bool:
    is_program = os.access(path, os.X_OK) or ".so" in Path(path).suffixes
    return Path(path).stat().st_size <= (_LARGEST_SEARCHED_PROGRAM if is_program else _LARGEST_SEARCHED_TEXT)


def _variables_in(subject: str) -> str:
    """No system call shows that a variable is read, but code that reads one spells out its name.

    `subject` is a file, or after `$` the names themselves.
    """
    is_file = not subject.startswith("$")
    text = Path(_local(subject)).read_bytes() if is_file else " ".join([subject, *_LOADERS]).encode()
    values = dict(os.environ)
    elsewhere = (one for one in values.pop("PYTHONPATH", "").split(os.pathsep) if one != str(Path(SETPACK).parent))
    values |= {"PYTHONPATH": path} if (path := os.pathsep.join(elsewhere)) else {}
    names = (name for name in sorted(values) if os.fsencode(name) in text and not _INCIDENTAL.fullmatch(name))
    mentioned = (name for name in names if re.search(rb"(?<!\w)%b(?!\w)" % re.escape(os.fsencode(name)), text))
    return "\n".join(f"{name}={key_of(values[name])[:8]}" for name in mentioned)


def changes(old: Dependencies, new: Mapping[str, str | None]) -> Iterator[str]:
    """A phrase for each thing that both depend on and that differs, the user's own files first."""
    differing = [name for name in old if name in new and (old[name] != new[name] or old[name] == UNSETTLED)]
    for name in sorted(differing, key=lambda name: (name.startswith(_KINDS), name.startswith(_SYSTEM))):
        if not name.startswith(ENVIRONMENT) or name.removeprefix(ENVIRONMENT) not in differing:
            yield _described(name, old[name], new[name])


def _described(name: str, old: str | None, new: str | None) -> str:
    kind = next(filter(name.startswith, _KINDS), "")
    subject = name.removeprefix(kind).replace("{setpack}", "setpack")
    if old == UNSETTLED:
        return f"{subject} changed while it was in use"
    if kind in (IMPORTS, ENVIRONMENT) or name.endswith("/"):
        before, after = (set((lines or "").splitlines()) for lines in (old, new))
        entry = min(after - before or before - after, default="")
        if kind == ENVIRONMENT:
            return f"the environment variable {entry.partition('=')[0]} changed"
        folder = subject.rpartition(":")[0] if kind else subject
        return f"{Path(folder, entry)} {'is new' if entry in after else 'is gone'}"
    if kind == PACKAGE and old and new:
        (package, then, _), (_, now, _) = old.split(), new.split()
        return f"the package {package} " + ("changed" if then == now else f"went from {then} to {now}")
    titles = {PROGRAM: f"the program {subject}", PACKAGE: f"the package {subject.rpartition(':')[2]}"}
    subject = (titles | {DISTRIBUTIONS: "an installed package"}).get(kind, subject)
    return f"{subject} {'is new' if old is None else 'is gone' if new is None else 'changed'}"


def versions_in(dependencies: Dependencies) -> dict[str, str]:
    packages = (value.split() for name, value in dependencies.items() if name.startswith(PACKAGE) and value)
    return dict(sorted((words[0], words[1]) for words in packages if len(words) == 3))
