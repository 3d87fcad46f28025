"""Solve one instance with one method and one seed. Whatever the solver does, the job ends with a result."""

from pathlib import Path

from setpack.experiment.execution.scripts import run_script
from setpack.experiment.job_files import Record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.stages.results import WRITTEN, SolveJob
from setpack.experiment.stages.solve import solve_within_limits
from setpack.formats import binary


def main(
    plan: Plan,
    instance: str,
    method: str,
    output: str,
    seed: int = 0,
    graph: str | None = None,
    cliques: str | None = None,
    log: str | None = None,
    reuse: bool = False,
) -> None:
    job = SolveJob(instance, plan.method(method), seed, reuse)

    written = Path(log or output).with_suffix(WRITTEN)

    def solve() -> Record:
        return solve_within_limits(binary.load(instance), job.method, seed, graph, cliques, written)

    job.finish(output, solve, log, plan.failures.get(output, 0))


if __name__ == "__main__":
    run_script(main)
