"""The `build` of a user's solver. It is observed like a solve, and so runs again when anything that it read changes."""

from setpack.experiment.job_files import made_with, save_record
from setpack.experiment.observation.dependencies import fingerprint_of
from setpack.experiment.own_solver.solver import OwnSolver
from setpack.experiment.planning.plan import MethodConfiguration
from setpack.experiment.planning.staleness import record_made_with
from setpack.experiment.stages.solve import keep_files
from setpack.experiment.store import still_holds


def build(method: MethodConfiguration, record: str) -> None:
    observed = OwnSolver(**method.own or {}).run_build()
    save_record(record, keep_files(observed) | made_with(method.build_settings or {}))


def is_built(method: MethodConfiguration, record: str) -> bool:
    built = record_made_with(record, method.build_settings or {})
    return built is not None and still_holds(built, fingerprint_of)
