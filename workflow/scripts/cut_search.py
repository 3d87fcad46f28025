"""Start a round of a divided solve: cut what is still open of its search into pieces."""

import time

from setpack.experiment.execution.scripts import run_script
from setpack.experiment.job_files import Record, made_with, save_record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.stages.pieces import take_step
from setpack.experiment.stages.results import SolveJob


def main(plan: Plan, instance: str, method: str, output: str, seed: int = 0) -> None:
    job = SolveJob(instance, plan.method(method), seed, reuse=True)
    cut: Record = {"pieces": [], "ended_at": time.time()}
    if job.needs_solving:
        cut |= take_step(job, lambda solve: {"pieces": solve.cut(job.method.pieces or 1)})
    print(cut.get("error") or f"{len(cut['pieces'])} pieces are to be solved")
    save_record(output, cut | made_with(job.method.settings, inputs=[instance]))


if __name__ == "__main__":
    run_script(main)
