from pathlib import Path

from setpack.experiment import layout
from setpack.experiment.history import previous_run
from setpack.experiment.run_data import load_run
from setpack.experiment.stages.protocol import run_job
from setpack.report.build import build_report


def write_report(gathered: str) -> None:
    run = load_run(gathered)
    build_report(run, Path(layout.REPORTS), previous_run(Path(), run))


run_job(write_report)
