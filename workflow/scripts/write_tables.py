"""Write the run's results as a table, and as JSON with their winners and their progress over time."""

from setpack.experiment.execution.scripts import run_script
from setpack.experiment.job_files import load_record, made_with, save_record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.stages.tabulate import tabulate


def main(plan: Plan, gathered: str, table: str, run: str, output: str) -> None:
    tabulate(load_record(gathered)["run"], table, run)
    save_record(output, made_with(plan.settings("write_tables"), inputs=[gathered], outputs=[table, run]))


if __name__ == "__main__":
    run_script(main)
