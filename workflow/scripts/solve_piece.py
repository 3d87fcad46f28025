"""Go on with one piece of a divided solve, until it is finished or the method's time is up."""

from setpack.experiment.execution.scripts import run_script
from setpack.experiment.job_files import made_with, save_record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.stages.pieces import take_step
from setpack.experiment.stages.results import SolveJob


def main(plan: Plan, instance: str, method: str, cut: str, piece: str, output: str, seed: int = 0) -> None:
    job = SolveJob(instance, plan.method(method), seed)
    step = take_step(job, lambda solve: {"finished": solve.solve_piece(piece)})
    print(step.get("error") or ("finished" if step["finished"] else "stopped, and its state is kept"))
    save_record(output, step | made_with(job.method.settings, inputs=[cut]))


if __name__ == "__main__":
    run_script(main)
