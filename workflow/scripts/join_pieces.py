"""End a round of a divided solve: join the states of its pieces into one result."""

from setpack.experiment.execution.scripts import run_script
from setpack.experiment.planning.plan import Plan
from setpack.experiment.stages.pieces import join
from setpack.experiment.stages.results import SolveJob


def main(plan: Plan, instance: str, method: str, cut: str, output: str, seed: int = 0) -> None:
    job = SolveJob(instance, plan.method(method), seed, reuse=True)
    job.finish(output, lambda: join(job, cut))


if __name__ == "__main__":
    run_script(main)
