"""How long certificates take to write and to check, in both formats, and what `viprchk` says if it is on the PATH.

python benchmarks/certificates.py ['dataset/name' ...]
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cases import cases

import setpack

DEFAULT = [
    *(f"cats-standard/{name}-256-*" for name in ("paths", "matching", "scheduling", "L2", "L4")),
    "freight/*-lanes",
]


def viprchk(path):
    if path.suffix != ".vipr" or shutil.which("viprchk") is None:
        return ""
    started = time.perf_counter()
    done = subprocess.run(["viprchk", path], capture_output=True, text=True)
    verified = done.returncode == 0 and "Successfully verified" in done.stdout
    return f"{'verified' if verified else 'FAILED'}, {time.perf_counter() - started:.2f}"


def measured(instance, path):
    """Times are processor seconds, and the solve's includes the method's own."""
    started = time.process_time()
    result = setpack.solve(instance, certificate=path, tie_break="none")
    solved = time.process_time()
    setpack.verify(instance, result, certificate=path)
    times = (f"{seconds:.2f}" for seconds in (solved - started, time.process_time() - solved))
    return [result.certificate["proves"], f"{path.stat().st_size / 1000:,.0f}", *times, viprchk(path)]


def main(patterns):
    print("| File | Format | Proves | kB | Solve, s | Verify, s | `viprchk`, s |\n|---|---|---|---|---|---|---|")
    for case in cases(patterns or DEFAULT):
        instance = setpack.read(case.path, **case.options)
        setpack.solve(instance, time_limit=2)  # so that no loading of kernels is timed
        for name in ("proof.txt", "proof.vipr"):
            with tempfile.TemporaryDirectory() as folder:
                cells = [
                    case.name,
                    "VIPR" if name.endswith(".vipr") else "ours",
                    *measured(instance, Path(folder, name)),
                ]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
