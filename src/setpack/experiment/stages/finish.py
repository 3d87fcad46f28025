"""Keep the run in the history, say what went wrong in it, and fail if its results contradict each other."""

from pathlib import Path
from typing import Any

from setpack.errors import VerificationError
from setpack.experiment import layout
from setpack.experiment.history import record_run
from setpack.experiment.run_data import load_run
from setpack.experiment.stages.protocol import save_record

MAX_ERRORS_SHOWN = 20


def finish_run(output: str) -> None:
    run = load_run(layout.RUN_DATA)
    run_id = record_run(Path(), Path(layout.REPORTS))
    lines = [*_missing_lines(run["missing"]), *_error_lines(run["runs"])]
    print(*map(_printable, lines), f"Run {run_id}: {len(run['runs'])} results in {layout.PAGE}", sep="\n", flush=True)
    if run["contradictions"]:
        raise VerificationError(
            "\n  ".join(["results contradict each other:", *map(_printable, run["contradictions"])])
        )
    save_record(output, {"run": run_id})


def _missing_lines(missing: list[dict[str, str]]) -> list[str]:
    lines = [f"Missing files ({len(missing)}), which the next run tries again:"] if missing else []
    for file in missing:
        lines += [f"  {file['instance']}: {file['reason']}", f"    To mend it: {file['remedy']}"]
    return lines


def _error_lines(runs: list[dict[str, Any]]) -> list[str]:
    errors = ["  {instance}, {method}, seed {seed}: {error}".format(**run) for run in runs if run["status"] == "error"]
    more = [f"  and more in {layout.TABLE}"] if len(errors) > MAX_ERRORS_SHOWN else []
    heading = [f"Errors ({len(errors)}), which the next run tries again:"] if errors else []
    return [*heading, *errors[:MAX_ERRORS_SHOWN], *more]


def _printable(line: str) -> str:
    return "".join(character if character.isprintable() else " " for character in line)
