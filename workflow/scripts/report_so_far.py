"""Report a study that has not finished: its results so far, verified, and what is missing."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from setpack.experiment import layout
from setpack.experiment.execution.scripts import run_script
from setpack.experiment.history import previous_run
from setpack.experiment.job_files import Record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.stages.gather import gather
from setpack.experiment.stages.pieces import is_unjoined, join
from setpack.experiment.stages.results import SolveJob
from setpack.experiment.stages.tabulate import tabulate
from setpack.experiment.stages.verification import reject_false_results
from setpack.formats import binary
from setpack.report.blanks import fill_in_blanks
from setpack.report.build import build_report


def main(plan: Plan) -> None:
    def stored(instance: str) -> str:
        return plan.prefix + layout.INSTANCE.format(instance=instance)

    def verify(instance: str, results: Mapping[str, Record]) -> dict[str, str]:
        return reject_false_results(binary.load(stored(instance)), results)

    for solve in plan.solves():  # a divided solve has a value and a bound as soon as it is cut
        job = SolveJob(stored(solve.instance), plan.methods[solve.method], solve.seed, reuse=True)
        cut, result = (plan.prefix + solve.path(pattern) for pattern in (layout.CUT, layout.RESULT))
        if is_unjoined(job, cut, result):
            job.finish(result, partial(join, job, cut))
    run, reports = gather(plan, verify, is_finished=False), Path(plan.prefix + layout.REPORTS)
    tabulate(run, plan.prefix + layout.TABLE, plan.prefix + layout.RUN_DATA)
    build_report(run, reports, previous_run(Path(), run))
    fill_in_blanks(reports)


if __name__ == "__main__":
    run_script(main)
