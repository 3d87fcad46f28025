"""The `build` of a user's solver. It is observed like a solve, and so runs again when anything that it read changes.

Every build starts without what the last one made. Tools such as make go by file times and by the prerequisites that
they are told of, so they miss a changed flag or an older file, and they do not read the sources that they skip.
"""

import fcntl
from contextlib import suppress
from functools import partial
from pathlib import Path

from setpack.experiment.job_files import find_record, made_with, save_record
from setpack.experiment.observation.dependencies import FOLDER, fingerprint_of
from setpack.experiment.observation.naming import Observed
from setpack.experiment.own_solver.solver import OwnSolver
from setpack.experiment.planning.plan import MethodConfiguration
from setpack.experiment.planning.staleness import record_made_with
from setpack.experiment.stages.solve import keep_files
from setpack.experiment.store import still_holds


def build(method: MethodConfiguration, record: str) -> None:
    # The list of products has a file of its own, since Snakemake removes the record before the job and after a failure.
    products, settings = f"{record}.products", method.build_settings or {}
    Path(record).parent.mkdir(parents=True, exist_ok=True)
    with Path(record).with_name(".lock").open("w") as lock:  # two builds may share object files
        with suppress(OSError):
            fcntl.flock(lock, fcntl.LOCK_EX)
        _remove((find_record(products) or {}).get("products", {}))
        observed = OwnSolver(**settings).run_build(partial(_note_products, products))
        facts = {"products": observed.products, "wrote_nothing": not observed.has_written}
        save_record(record, keep_files(observed) | facts | made_with(settings))


def _note_products(path: str, observed: Observed) -> None:
    save_record(path, {"products": {name: observed.dependencies[name] for name in observed.products}})


def _remove(products: dict[str, str]) -> None:
    """Text that has been edited since is the user's. A binary that has changed comes from a build by hand."""
    for name, fingerprint in sorted(products.items(), reverse=True):
        path = Path(name)
        if any((folder / mark).exists() for folder in path.parents[:-1] for mark in (".git", "pyvenv.cfg")):
            continue  # a checkout or an environment would not know that its files are gone
        with suppress(OSError):
            if fingerprint == FOLDER:
                path.unlink() if path.is_symlink() else path.rmdir()
            elif fingerprint_of(name) == fingerprint:
                path.unlink()
            elif _is_binary(path):
                path.replace(f"{name}~")


def _is_binary(path: Path) -> bool:
    with path.open("rb") as file:
        return b"\0" in file.read(8000)


def is_built(method: MethodConfiguration, record: str) -> bool:
    built = record_made_with(record, method.build_settings or {})
    return built is not None and still_holds(built, fingerprint_of)
