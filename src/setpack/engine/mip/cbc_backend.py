"""CBC beneath the PuLP model. It is a program: bounds come from its log, and its allocation only when it ends."""

import os
import platform
import re
import select
import shutil
import signal
import subprocess
import time
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import pulp

from setpack.engine.mip.child import Link
from setpack.engine.mip.model import FINAL_MARGIN, Model
from setpack.errors import InputError, SolverError
from setpack.support.arrays import Longs

NAME = "CBC"
GRACE = 0.6

_NUMBER = r"(-?\d[\d.]*(?:e[+-]?\d+)?)"
# Each line's least number is a bound on the cost.
_BOUND_LINES = [
    re.compile(f"Continuous objective value is {_NUMBER}"),
    re.compile(f"Cbc0010I After .* on tree, {_NUMBER} best solution, best possible {_NUMBER}"),
]
_NODES_LINE = re.compile(r"(?:Cbc0010I After|Enumerated nodes:) +(\d+)")
_REFUSAL_LINE = re.compile(r"No match for|Short match for|is illegal for|was provided for|Possible options for")
_LOG_MARGIN = 1e-5  # the log has six digits


@cache
def program() -> str:
    """PuLP's own CBC, or where that one cannot run, the one on the PATH."""
    runs_here = (platform.system(), platform.machine()) != ("Darwin", "arm64")
    found = (runs_here and shutil.which(pulp.PULP_CBC_CMD.pulp_cbc_path)) or shutil.which("cbc")
    if not found:
        raise SolverError("CBC is not installed: put a `cbc` program on the PATH (on a Mac, `brew install cbc`)")
    return found


def optimize(model: Model, link: Link, start: Longs, settings: Mapping[str, Any]) -> bool | None:
    link.scratch.mkdir(mode=0o700)
    model.lp.writeMPS(link.scratch / "model.mps")
    # CBC takes a seed of 0 from the clock, and counts threads beside the main one from 2.
    seed, threads = link.seed % (2**31 - 1) + 1, link.threads if link.threads > 1 else 0
    ours: dict[str, object] = {
        "ratioGap": 0,
        "allowableGap": 0,
        "increment": 1e-6,
        "threads": threads,
        "randomCbcSeed": seed,
    }
    ours |= {"timeMode": "elapsed", "seconds": min(link.start_solving(), 1e8)}
    if len(start):
        values = zip(model.variables, model.values(start), strict=True)
        lines = (f"{column} {variable.name} {value}\n" for column, (variable, value) in enumerate(values))
        (link.scratch / "start.txt").write_text("".join(lines))
        ours["mipStart"] = "start.txt"
    flags = [word for name, value in {**ours, **settings}.items() for word in (f"-{name}", _as_word(value))]
    complete = _follow_log(
        _log_of([program(), "model.mps", *flags, "-solve", "-solution", "end.txt"], link), model, link
    )
    return _report_solution(model, link, complete)


def _as_word(value: object) -> str:
    return ("off", "on")[value] if isinstance(value, bool) else str(value)


def _log_of(command: list[str], link: Link) -> Iterator[str]:
    """Run CBC on a terminal, since it holds its log back from a pipe, and interrupt it when the run is over."""
    terminal, cbc_side = os.openpty()
    cbc = subprocess.Popen(command, cwd=link.scratch, stdout=cbc_side, stderr=cbc_side)
    os.close(cbc_side)
    unfinished, started, kill_at = "", time.perf_counter(), None
    while True:
        now = time.perf_counter()
        if kill_at is None and link.cancelled:
            cbc.send_signal(signal.SIGINT)
            # Ending it here, just before the parent would, keeps its CPU time on our account.
            kill_at = now + GRACE * (0.85 + (now - started) / 10)
        elif kill_at is not None and now > kill_at:
            cbc.kill()
        if select.select([terminal], [], [], 0.02)[0]:
            try:
                text = os.read(terminal, 2**16).decode(errors="replace")
            except OSError:  # how Linux says that the other side has closed
                text = ""
            if not text:
                break
            *lines, unfinished = (unfinished + text).split("\n")
            yield from lines
    if cbc.wait() != 0 and kill_at is None:
        raise SolverError(f"it ended with status {cbc.returncode}")


def _follow_log(log: Iterator[str], model: Model, link: Link) -> bool:
    """Report bounds and nodes, and say whether the search was complete."""
    complete = cut_short = False
    for line in log:
        if _REFUSAL_LINE.search(line):
            raise InputError(f"CBC refuses a setting: {line.strip()}")
        if nodes := _NODES_LINE.match(line):
            link.count_nodes(int(nodes[1]))
        # Once out of time CBC can take an LP that it cut short for infeasible, so its later claims prove nothing.
        if link.cancelled:
            continue
        for costs in filter(None, (pattern.match(line) for pattern in _BOUND_LINES)):
            link.tighten(model.bound(min(map(float, costs.groups())), _LOG_MARGIN))
        cut_short |= line.startswith(("Cbc0011I", "Cbc0020I")) or "within gap tolerance" in line
        complete |= line.startswith(("Result - Optimal solution found", "Optimal - objective value"))
    return complete and not cut_short


def _report_solution(model: Model, link: Link, complete: bool) -> bool | None:
    path = link.scratch / "end.txt"
    text = path.read_text() if path.exists() else ""
    status, _, rows = text.partition("\n")
    if not status.startswith(("Optimal", "Stopped")):
        if link.cancelled:
            return None
        raise SolverError(f"its answer is {status or 'missing'!r}")
    if "no integer solution" not in status:
        values = {name: float(value) for name, value in re.findall(rf"(x[0-9a-f]+) +{_NUMBER} .*\n", rows)}
        link.offer(model.winners([values.get(variable.name, 0.0) for variable in model.variables]))
    if complete:
        link.tighten(model.bound(float(status.split()[-1]), FINAL_MARGIN))
    return None if status.startswith("Stopped on time") else complete  # its clock runs out a little before ours
