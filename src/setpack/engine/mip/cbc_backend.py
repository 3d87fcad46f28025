"""CBC beneath the PuLP model. It is a program: bounds come from its log, and its allocation only when it ends."""

import os
import re
import selectors
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping
from functools import cache

import pulp

from setpack.engine.mip.child import Link
from setpack.engine.mip.model import TIGHT_TOLERANCE, PulpModel
from setpack.engine.mip.settings import Settings
from setpack.errors import InputError, SolverError
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Longs

NAME = "CBC"
GRACE = 0.6
# Not its gaps: a search that CBC starts inside its own can stop at a gap, and is then taken for complete.
HARMLESS = """
    sec seconds timeMode maxN maxNodes maxSo maxSolutions thread threads randomSeed randomCbcSeed presolve
    cuts cutsOnOff *Cuts passC passCuts passTreeCuts cutDepth heur heuristics heuristicsOnOff *Heuristic Diving*
    Rins Rens feas feasibilityPump passFeasibilityPump strong strongBranching trust trustPseudoCosts nodeStrategy
"""

_NUMBER = r"(-?\d[\d.]*(?:e[+-]?\d+)?)"
# Each line's least number is a bound on the cost.
_BOUND_LINES = [
    re.compile(f"Continuous objective value is {_NUMBER}"),
    re.compile(f"Cbc0010I After .* on tree, {_NUMBER} best solution, best possible {_NUMBER}"),
]
_NODES_LINE = re.compile(r"(?:Cbc0010I After|Enumerated nodes:) +(\d+)")
_REFUSAL_LINE = re.compile(r"No match for|Short match for|is illegal for|was provided for|Possible options for")
_LAST_WORDS = (
    "Result - Optimal solution found",
    "Optimal - objective value",
    "Problem is infeasible",
    "Pre-processing says infeasible",
    "Result - Problem proven infeasible",
    "Result - Linear relaxation infeasible",
)
# Without preprocessing, CBC crashes in writing its answer after this finding.
_LAST_BEFORE_CRASH = "Problem is infeasible - tightenPrimalBounds"
_LOG_MARGIN = 1e-5  # the log has six digits
_FINAL_MARGIN = 1e-13  # it has passed over gains at the fifteenth digit


@cache
def program() -> str:
    """PuLP's own CBC, or where that one cannot start, the one on the PATH."""
    for found in filter(None, map(shutil.which, (pulp.PULP_CBC_CMD.pulp_cbc_path, "cbc"))):
        if _answer_to(found, {}) is not None:
            return found
    raise SolverError("CBC is not installed: put a `cbc` program on the PATH (on a Mac, `brew install cbc`)")


@cache
def has_threads() -> bool:
    """Some builds have none, and refuse the flag."""
    return not _REFUSAL_LINE.search(_answer_to(program(), {"threads": 2}) or "")


def check_settings(settings: Settings) -> None:
    for line in (_answer_to(program(), settings) or "").splitlines():
        _check_accepted(line)


def _answer_to(path: str, settings: Mapping[str, object]) -> str | None:
    """What this CBC says to these settings with no model; None if it does not start."""
    with tempfile.TemporaryDirectory(prefix="setpack-") as folder:
        try:
            command = [path, *_flags(settings), "-quit"]
            done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
        except (OSError, subprocess.TimeoutExpired):
            return None
    text = done.stdout.decode(errors="replace")
    return text if "CBC" in text.upper() else None


def _check_accepted(line: str) -> None:
    if _REFUSAL_LINE.search(line):
        raise InputError(f"CBC refuses a setting: {line.strip()}")


def optimize(model: PulpModel, link: Link, start: Longs, settings: Settings) -> bool | None:
    link.scratch.mkdir(mode=0o700)
    model.lp.writeMPS(link.scratch / "model.mps")
    # CBC takes a seed of 0 from the clock.
    ours: dict[str, object] = {"ratioGap": 0, "allowableGap": 0, "increment": 1e-6}
    ours["randomCbcSeed"] = link.seed % (2**31 - 1) + 1
    if (model.formulation.row_lower > -UNLIMITED).any() or (model.formulation.units != 1).any():
        ours["preprocess"] = "off"  # beyond set packing it can cut the optimum off, and then claims a proof
    if model.has_large_entries:
        ours["integerTolerance"] = TIGHT_TOLERANCE  # with a tight primal tolerance too, it loses good awards
    if (model.sizes > 1).any():  # at its primal tolerance, it has proved wrong optima with large shortfalls
        link.withhold_bounds()
    if link.threads > 1 and has_threads():
        ours["threads"] = link.threads
    ours |= {"timeMode": "elapsed", "seconds": min(link.start_solving(), 1e8)}
    if len(start):
        values = zip(model.variables, model.values(start), strict=True)
        lines = (f"{column} {variable.name} {value}\n" for column, (variable, value) in enumerate(values))
        (link.scratch / "start.txt").write_text("".join(lines))
        ours["mipStart"] = "start.txt"
    command = [program(), "model.mps", *_flags({**ours, **settings}), "-solve", "-solution", "end.txt"]
    complete = _follow_log(_log_of(command, link), model, link)
    return _report_solution(model, link, complete, own_clock=any(name.lower().startswith("sec") for name in settings))


def _flags(settings: Mapping[str, object]) -> Iterator[str]:
    for name, value in settings.items():
        yield from (f"-{name}", ("off", "on")[value] if isinstance(value, bool) else str(value))


def _log_of(command: list[str], link: Link) -> Iterator[str]:
    """Run CBC on a terminal, since it holds its log back from a pipe, and interrupt it when the run is over."""
    terminal, cbc_side = os.openpty()
    cbc = subprocess.Popen(command, cwd=link.scratch, stdout=cbc_side, stderr=cbc_side)
    os.close(cbc_side)
    selector = selectors.DefaultSelector()
    selector.register(terminal, selectors.EVENT_READ)
    unfinished, started, kill_at, no_award = "", time.perf_counter(), None, False
    while True:
        now = time.perf_counter()
        if kill_at is None and link.cancelled:
            cbc.send_signal(signal.SIGINT)
            # Ending it here, just before the parent would, keeps its CPU time on our account.
            kill_at = now + GRACE * (0.85 + (now - started) / 10)
        elif kill_at is not None and now > kill_at:
            cbc.kill()
        if selector.select(0.02):
            try:
                text = os.read(terminal, 2**16).decode(errors="replace")
            except OSError:  # how Linux says that the other side has closed
                text = ""
            if not text:
                break
            *lines, unfinished = (unfinished + text).split("\n")
            no_award |= any(line.startswith(_LAST_BEFORE_CRASH) for line in lines)
            yield from lines
    if cbc.wait() != 0 and no_award:
        (link.scratch / "end.txt").write_text("Infeasible\n")
    elif cbc.returncode != 0 and kill_at is None:
        raise SolverError(f"it ended with status {cbc.returncode}")


def _follow_log(log: Iterator[str], model: PulpModel, link: Link) -> bool:
    """Report bounds and nodes, and say whether the search was complete."""
    complete = cut_short = False
    for line in log:
        _check_accepted(line)
        if nodes := _NODES_LINE.match(line):
            link.count_nodes(int(nodes[1]))
        # Once out of time CBC can take an LP that it cut short for infeasible, so its later claims prove nothing.
        if link.cancelled:
            continue
        for costs in filter(None, (pattern.match(line) for pattern in _BOUND_LINES)):
            link.tighten(model.bound(min(map(float, costs.groups())), _LOG_MARGIN))
        cut_short |= line.startswith(("Cbc0011I", "Cbc0020I")) or "within gap tolerance" in line
        complete |= line.startswith(_LAST_WORDS)
    return complete and not cut_short


def _report_solution(model: PulpModel, link: Link, complete: bool, own_clock: bool) -> bool | None:
    path = link.scratch / "end.txt"
    text = path.read_text() if path.exists() else ""
    status, _, rows = text.partition("\n")
    if not status.startswith(("Optimal", "Stopped")):
        if link.cancelled:
            return None
        if not status:
            raise SolverError("its answer is missing")
        # Its own clock, if the user set one, can also end an LP that it then calls infeasible.
        if complete := complete and status.startswith(("Infeasible", "Integer infeasible")) and not own_clock:
            link.rule_out()
        return complete
    if "no integer solution" not in status:
        values = {name: float(value) for name, value in re.findall(rf"(x[0-9a-f]+) +{_NUMBER} .*\n", rows)}
        link.offer(model.winners([values.get(variable.name, 0.0) for variable in model.variables]))
    if complete:
        link.tighten(model.final_bound(float(status.split()[-1]), _FINAL_MARGIN))
    return None if status.startswith("Stopped on time") else complete  # its clock runs out a little before ours
