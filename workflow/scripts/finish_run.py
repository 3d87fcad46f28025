"""Keep the run in the history, and fail if its results contradict each other."""

from pathlib import Path

from setpack.errors import VerificationError
from setpack.experiment.execution.scripts import run_script
from setpack.experiment.history import record_run
from setpack.experiment.job_files import made_with, save_record
from setpack.experiment.planning.plan import Plan
from setpack.experiment.run_data import load_run


def main(plan: Plan, table: str, run: str, output: str) -> None:
    run_id = record_run(Path(), Path(table).parent)
    print(f"recorded as {run_id}")
    if contradictions := load_run(run)["contradictions"]:
        raise VerificationError("\n  ".join(["results contradict each other:", *contradictions]))
    save_record(output, {"run": run_id} | made_with({}, inputs=[table, run]))


if __name__ == "__main__":
    run_script(main)
