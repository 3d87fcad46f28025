"""Which code, libraries and machine gave a result."""

import platform
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from setpack.experiment.run_data import OWN
from setpack.methods.registry import METHODS
from setpack.support.fingerprints import fingerprint, import_closure, source_hashes

# The libraries that can change an answer or its speed. Upgrading any other re-solves nothing.
SOLVING_LIBRARIES = frozenset({"gurobipy", "highspy", "llvmlite", "numba", "numpy", "pulp", "pyscipopt", "scipy"})


def method_modules(name: str, *, divided: bool = False) -> tuple[str, ...]:
    if name == OWN:
        return ("setpack.experiment.own_solver.solver",)
    return METHODS[name], "setpack.methods.divided" if divided else "setpack.methods.runner"


def method_fingerprint(name: str, *, divided: bool = False) -> str:
    return fingerprint(*method_modules(name, divided=divided))


def method_sources(name: str, *, divided: bool = False) -> dict[str, str]:
    """The files behind its fingerprint, so that a change can be told by name."""
    hashes = source_hashes(*method_modules(name, divided=divided))
    return {f"{{setpack}}/{path}": sha256[:12] for path, sha256 in hashes.items()}


def library_versions(modules: Iterable[str]) -> dict[str, str]:
    """The installed versions of the solving libraries that these modules import, at any depth."""
    imported = {module.partition(".")[0] for module in import_closure(*modules)}
    return {name: version for name in sorted(imported & SOLVING_LIBRARIES) if (version := installed_version(name))}


@cache
def installed_version(library: str) -> str | None:
    from importlib import metadata

    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None


def machine() -> dict[str, str]:
    return {"host": platform.node(), "cpu": _cpu_model()}


def _cpu_model() -> str:
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.machine()
