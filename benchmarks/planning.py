"""How long a dry run of the `emse` suite takes, and how that grows with the number of jobs.

SETPACK_MIRROR=DIR python benchmarks/planning.py [--config methods=...]
"""

import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from setpack.experiment.project import init_project


def run(project: Path, *flags: str) -> tuple[str, float, float]:
    """The console's text, and the wall and CPU seconds that it took."""
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    command = [sys.executable, "-m", "setpack", "run", *flags]
    done = subprocess.run(command, cwd=project, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        sys.exit(done.stdout)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout, time.perf_counter() - started, sum(after[:2]) - sum(before[:2])


def main() -> None:
    settings = ["--config", "suite=emse", "strict=true", *sys.argv[2:]]
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder)
        init_project(project)
        run(project, "instances", *settings)
        print("| Seeds | Jobs | Seconds | CPU seconds | CPU ms a job |\n|---|---|---|---|---|")
        for count in (1, 10):
            console, wall, cpu = run(project, "--dry-run", *settings, f"seeds={list(range(count))}")
            jobs = int(re.findall(r"^total +(\d+)", console, re.MULTILINE)[-1])
            print(f"| {count} | {jobs} | {wall:.1f} | {cpu:.1f} | {1000 * cpu / jobs:.1f} |", flush=True)


if __name__ == "__main__":
    main()
