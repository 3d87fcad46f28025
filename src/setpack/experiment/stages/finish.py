"""Keep the run in the history, and fail if its results contradict each other."""

from pathlib import Path

from setpack.errors import VerificationError
from setpack.experiment import layout
from setpack.experiment.history import record_run
from setpack.experiment.job_files import save_record
from setpack.experiment.run_data import load_run
from setpack.support.checksums import file_sha256


def finish_run(output: str) -> None:
    run_id = record_run(Path(), Path(layout.REPORTS))
    print(f"recorded as {run_id}")
    if contradictions := load_run(layout.RUN_DATA)["contradictions"]:
        raise VerificationError("\n  ".join(["results contradict each other:", *contradictions]))
    save_record(output, {"run": run_id, "reports": {path: file_sha256(path) for path in layout.REPORT_FILES}})
