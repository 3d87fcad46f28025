"""Run the `build` of a user's solver, and record the files that it read and wrote."""

from setpack.experiment.execution.scripts import run_script
from setpack.experiment.planning.plan import Plan
from setpack.experiment.stages.building import build


def main(plan: Plan, method: str, output: str) -> None:
    build(plan.method(method), output)


if __name__ == "__main__":
    run_script(main)
