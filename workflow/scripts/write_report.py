"""Write the report: one page, and its figures and tables as files."""

from pathlib import Path

from setpack.experiment.execution.scripts import run_script
from setpack.experiment.history import previous_run
from setpack.experiment.job_files import load_record, made_with, save_record
from setpack.experiment.planning.plan import Plan
from setpack.report.blanks import fill_in_blanks
from setpack.report.build import build_report


def main(plan: Plan, gathered: str, page: str, output: str) -> None:
    run, folder = load_record(gathered)["run"], Path(page).parent
    build_report(run, folder, previous_run(Path(), run))
    files = [page, *map(str, fill_in_blanks(folder))]
    save_record(output, made_with(plan.settings("write_report"), inputs=[gathered], outputs=files))


if __name__ == "__main__":
    run_script(main)
