"""What observing adds to one solve of a user's solver, as the same solve with and without it in one run.

python benchmarks/observing.py [--repeats N]

The time is that of the whole step: the private view, the solver's process, and the fingerprints of all that it used.
"""

import argparse
import os
import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path
from statistics import median

from setpack.examples import energy
from setpack.experiment import layout
from setpack.experiment.observation.distributions import RUN_VARIABLE
from setpack.experiment.observation.observer import SWITCH, observing
from setpack.experiment.own_solver.solver import OwnSolver
from setpack.experiment.stages.solve import keep_files

READS_DATA = "import os\nif os.path.exists('data.bin'):\n    open('data.bin', 'rb').read(100)\n"
FILES = {
    "mine.sh": "[ -e data.bin ] && head -c 100 data.bin > /dev/null; awk -f mine.awk $1",
    "mine.awk": "END { print 1 }",
    "mine.py": READS_DATA + "def solve(instance):\n    return [0]\n",
}
SOLVERS = {
    "A shell script that runs awk": OwnSolver(command=["sh", "mine.sh", "{instance}"]),
    "A Python function, with numpy": OwnSolver(function="mine.py:solve"),
}


def many_files() -> None:
    for number in range(10_000):
        path = Path(f"notes-{number % 100}/{number}.txt" if number % 2 else f"{number}.txt")
        path.parent.mkdir(exist_ok=True)
        path.write_text(str(number))


def large_file() -> None:
    with Path("data.bin").open("wb") as file:
        file.writelines(os.urandom(2**20) for _ in range(1024))


PROJECTS = {"Small": lambda: None, "10,000 other files": many_files, "A 1 GB file that it reads": large_file}


def milliseconds(solver: OwnSolver, is_observed: bool) -> float:
    os.environ[SWITCH] = str(int(is_observed))
    started = time.perf_counter()
    with observing({}) as observer:
        solver.solve(energy(), "mine", observer)
        if is_observed:
            observed = solver.observed(observer)
            keep_files(observed)
            assert not (observed.unseen or observed.no_view), observed
    return 1000 * (time.perf_counter() - started)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--repeats", type=int, default=30)
    os.environ.update({RUN_VARIABLE: "benchmark", "OPENBLAS_NUM_THREADS": "1"})  # as in a job
    repeats = parser.parse_args().repeats
    table, sys.stderr = sys.stdout, Path(os.devnull).open("w")  # noqa: SIM115  (the solvers' logs)
    print("| Project | Solver | Plain, ms | Added, ms | Added to the first, ms |\n|---|---|---|---|---|", file=table)
    for project, fill in PROJECTS.items():
        for name, solver in SOLVERS.items():
            with tempfile.TemporaryDirectory() as folder, chdir(folder):
                Path(layout.STATE).mkdir(parents=True)
                for file, text in FILES.items():
                    Path(file).write_text(text)
                fill()
                os.sync()
                first = milliseconds(solver, True)
                time.sleep(2.1)  # a checksum is remembered once its file has been left alone for a moment
                milliseconds(solver, True)
                pairs = [(milliseconds(solver, False), milliseconds(solver, True)) for _ in range(repeats)]
            plain, added = median(plain for plain, _ in pairs), median(seen - plain for plain, seen in pairs)
            print(f"| {project} | {name} | {plain:.0f} | {added:.0f} | {first - plain:,.0f} |", file=table, flush=True)


if __name__ == "__main__":
    main()
