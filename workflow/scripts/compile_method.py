"""Fill numba's cache for one built-in method, so that its solves do not all wait for the compiler."""

from functools import partial

from setpack.errors import SolverError
from setpack.experiment.execution.scripts import run_script
from setpack.experiment.execution.supervisor import LOAD_SECONDS, supervise
from setpack.experiment.execution.warm_up import warm_up
from setpack.experiment.job_files import made_with, save_record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.provenance import machine


def main(plan: Plan, method: str, output: str) -> None:
    try:
        supervise(lambda: partial(warm_up, method), LOAD_SECONDS, LOAD_SECONDS)
    except SolverError as error:  # it fails again in its solves, as error rows
        print(error)
    save_record(output, machine() | made_with(plan.compile_settings(method)))


if __name__ == "__main__":
    run_script(main)
