"""What observing adds to one solve of a user's solver, as the same solve with and without it in one run.

python benchmarks/observing.py [--repeats N]

The time is that of the whole step: the private view, the solver's process, and the fingerprints of all that it used.
"""

import argparse
import os
import resource
import shutil
import sys
import tempfile
import time
from contextlib import chdir
from itertools import cycle, islice
from pathlib import Path

import numpy as np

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


def large_file(name: str) -> None:
    with Path(name).open("wb") as file:
        file.writelines([os.urandom(2**20)] * 1024)


PROJECTS = {
    "Small": lambda: None,
    "10,000 other files": many_files,
    "A 1 GB file that it does not read": lambda: large_file("other.bin"),
    "A 1 GB file that it reads": lambda: large_file("data.bin"),
}


def milliseconds(solver: OwnSolver, is_observed: bool) -> np.ndarray:
    """By the clock, and of the processor in all processes."""
    os.environ[SWITCH] = str(int(is_observed))
    started = _clocks()
    with observing({}) as observer:
        solver.solve(energy(), "mine", observer)
        if is_observed:
            observed = solver.observed(observer)
            keep_files(observed)
            assert not (observed.unseen or observed.no_view), observed
    return 1000 * (_clocks() - started)


def _clocks() -> np.ndarray:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return np.array([time.perf_counter(), time.process_time() + children.ru_utime + children.ru_stime])


def figures(solver: OwnSolver, repeats: int) -> list[str]:
    """Medians over pairs of solves, which take turns to go first, so that a change in the machine's load cancels."""
    shutil.rmtree(layout.STATE, ignore_errors=True)
    Path(layout.STATE).mkdir(parents=True)
    first = milliseconds(solver, True)[0]
    if Path("data.bin").exists():
        time.sleep(2.1)  # the checksum of its snapshot is remembered once that has been left alone for a moment
        milliseconds(solver, True)
    orders = islice(cycle([(False, True), (True, False)]), repeats)
    pairs = [{is_observed: milliseconds(solver, is_observed) for is_observed in order} for order in orders]
    plain, added = np.median([pair[False][0] for pair in pairs]), [pair[True] - pair[False] for pair in pairs]
    (low, _), (middle, processor), (high, _) = np.percentile(added, [25, 50, 75], axis=0)
    return [f"{plain:.0f}", f"{middle:.0f} ({low:.0f} to {high:.0f})", f"{processor:.0f}", f"{first - plain:,.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--repeats", type=int, default=20, help="pairs of solves for each row")
    os.environ.update({RUN_VARIABLE: "benchmark", "OPENBLAS_NUM_THREADS": "1"})  # as in a job
    repeats = parser.parse_args().repeats
    table, sys.stderr = sys.stdout, Path(os.devnull).open("w")  # noqa: SIM115  (the solvers' logs)
    columns = ["Plain, ms", "Added, ms (quartiles)", "Added processor time, ms", "Added to the first, ms"]
    print("| Project | Solver |", " | ".join(columns), "|\n" + "|---" * 6 + "|", file=table)
    for project, fill in PROJECTS.items():
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            for file, text in FILES.items():
                Path(file).write_text(text)
            fill()
            os.sync()
            for name, solver in SOLVERS.items():
                print(f"| {project} | {name} |", " | ".join(figures(solver, repeats)), "|", file=table, flush=True)


if __name__ == "__main__":
    main()
