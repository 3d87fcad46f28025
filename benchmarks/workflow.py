"""What the workflow costs beside its solves, as a ratio to another setpack in the same run.

SETPACK_MIRROR=DIR python benchmarks/workflow.py STUDY [--peer PYTHON] [--repeats N]

`suite` is the default suite, `growth` is a study of 600 short solves, and `dry-run` plans the `emse` suite once its
instances are imported. `--peer` names the interpreter of the other setpack. The two take turns, each in a new project
with four cores, and the methods must have been compiled before.
"""

import argparse
import csv
import resource
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

EMSE = ("--config", "suite=emse", "strict=true")
SHORT_SOLVES = ("--config", "suite=none", "instances=toy2,energy", "methods=lagrangian,highs", "seeds=0-149")
# The runs of each study, one after another in one project. Those without a title are not timed.
STUDIES = {
    "suite": [("Default suite", ()), ("The same, up to date", ())],
    "growth": [("600 short solves", SHORT_SOLVES)],
    "dry-run": [(None, ("instances", *EMSE)), ("Dry run of `emse`", ("--dry-run", *EMSE))],
}


def setpack(python: str, project: str, *arguments: str) -> tuple[float, float]:
    """The wall and processor seconds that the command took."""
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    command = [python, "-m", "setpack", *arguments]
    done = subprocess.run(command, cwd=project, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        sys.exit(done.stdout)
    return time.perf_counter() - started, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])


def outcomes(table: Path) -> Iterator[tuple[str, ...]]:
    if table.exists():
        with table.open() as file:
            yield from ((*list(row.values())[:4], row["objective"]) for row in csv.DictReader(file))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("--peer", default=sys.executable)
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    times, rows = defaultdict(lambda: ([], [])), [set(), set()]
    for _ in range(asked.repeats):
        for side, python in enumerate((sys.executable, asked.peer)):
            with tempfile.TemporaryDirectory() as project:
                setpack(python, project, "init", ".")
                for title, flags in STUDIES[asked.study]:
                    times[title][side].append(setpack(python, project, "run", "--cores", "4", *flags))
                rows[side].update(outcomes(Path(project, "reports/results.csv")))
    print("| Run | Wall, s | Processor, s | Peer's wall, s | Ratio |\n|---|---|---|---|---|")
    for title, (ours, theirs) in times.items():
        (wall, cpu), peer = map(median, zip(*ours, strict=True)), median(wall for wall, _ in theirs)
        if title:
            print(f"| {title} | {wall:.1f} | {cpu:.1f} | {peer:.1f} | {wall / peer:.2f} |")
    print(f"{len(rows[0] & rows[1])} rows have the same status and value, and {len(rows[0] ^ rows[1])} differ.")


if __name__ == "__main__":
    main()
