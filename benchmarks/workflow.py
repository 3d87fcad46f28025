"""What the workflow costs beside its solves: on the default suite, when up to date, and as a study grows.

SETPACK_MIRROR=DIR python benchmarks/workflow.py suite [--python PYTHON]
python benchmarks/workflow.py growth

`--python` names the interpreter of another setpack to measure. Each run has four cores and a new project, and
the methods must have been compiled before.
"""

import argparse
import csv
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SHORT_SOLVES = ("--config", "suite=none", "instances=toy2,energy", "methods=lagrangian,highs")


def setpack(python: str, project: Path, *arguments: str) -> str:
    command = [python, "-m", "setpack", *arguments]
    done = subprocess.run(command, cwd=project, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        sys.exit(done.stdout)
    return done.stdout


def print_run(title: str, python: str, project: Path, *flags: str) -> None:
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    console = setpack(python, project, "run", "--cores", "4", *flags)
    seconds, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    with (project / "reports/results.csv").open() as table:
        solves = [float(row["seconds"] or 0) for row in csv.DictReader(table)]
    is_busy = "CPU time was well below" in (project / "reports/report.html").read_text()
    cells = [title, len(solves), *(f"{each:.1f}" for each in (sum(solves), seconds, sum(after[:2]) - sum(before[:2])))]
    print("|", " | ".join(map(str, [*cells, len(console.splitlines()), "yes" if is_busy else "no"])), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", choices=["suite", "growth"])
    parser.add_argument("--python", default=sys.executable)
    asked = parser.parse_args()
    growing = {f"{seeds} seeds": (*SHORT_SOLVES, f"seeds={list(range(seeds))}") for seeds in (25, 250)}
    print("| Run | Solves | Solving, s | Wall, s | CPU, s | Lines | Busy machine |\n|---|---|---|---|---|---|---|")
    for title, flags in (growing if asked.study == "growth" else {"Default suite": ()}).items():
        with tempfile.TemporaryDirectory() as folder:
            setpack(asked.python, Path(folder), "init", ".")
            print_run(title, asked.python, Path(folder), *flags)
            print_run("Again, up to date", asked.python, Path(folder), *flags)


if __name__ == "__main__":
    main()
