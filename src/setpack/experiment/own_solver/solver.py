"""A user's solver as the config describes it: how it is checked, built and run."""

import glob
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.result import Result
from setpack.errors import InputError, NotApplicable, SolverError
from setpack.experiment.observation.naming import Observed
from setpack.experiment.observation.observer import Observer, observing
from setpack.experiment.own_solver.command import FORMATS_OF_ANY_AUCTION, CommandSolver
from setpack.experiment.own_solver.function import FunctionSolver
from setpack.experiment.own_solver.judging import OnAward, solve_with
from setpack.experiment.own_solver.launching import Task
from setpack.experiment.run_data import HOW_TO_TAKE_ANY
from setpack.formats.lowering import lower
from setpack.graph.cliques import Cliques
from setpack.graph.conflict import MAX_GRAPH_BIDS, ConflictGraph
from setpack.support.processes import keeping_exit_statuses
from setpack.support.validation import check_positive


@dataclass(frozen=True, kw_only=True)
class OwnSolver:
    """`function` is "file.py:name". `command` is a list of arguments, given the instance in `format`.

    The other fields are the config's keys. Paths start from the current folder.
    """

    function: str | None = None
    command: Sequence[str] | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    files: Sequence[str] = ()
    format: str | None = None
    env: Mapping[str, str] = field(default_factory=dict)
    build: str | Sequence[str] | None = None
    warm_up: bool = False
    any_auction: bool = False

    @property
    def _solver(self) -> FunctionSolver | CommandSolver:
        if self.function is not None and self.command is None:
            if self.format is not None:
                raise InputError("format goes with a command; a function is given an Instance")
            return FunctionSolver(self.function, self.options, self.warm_up)
        if self.command is not None and self.function is None:
            if self.warm_up:
                raise InputError("warm_up goes with a function; give a command a `build`")
            format = self.format or ("json" if self.any_auction else "orlib")
            if self.any_auction and format not in FORMATS_OF_ANY_AUCTION:
                raise InputError(f"any_auction needs the format {' or '.join(FORMATS_OF_ANY_AUCTION)}, not {format}")
            return CommandSolver(self.command, self.options, format)
        raise InputError("give either a function or a command")

    def artifacts(self) -> list[str]:
        """Which of "graph" and "cliques" it asks for."""
        return self._solver.artifacts()

    def check(self, *, may_be_made: bool = False, may_import: bool = False) -> None:
        """Refuse what is surely wrong. Files that are missing are let pass if they `may_be_made` before it runs."""
        solver = self._solver
        if self.any_auction and (asked := solver.artifacts()):
            raise InputError(
                f"a solver with any_auction cannot ask for the {asked[0]}, which only plain set packing has"
            )
        if not (may_be_made or self.build):
            solver.check_present()
            for pattern in self.files:
                if not Path(pattern).exists() and not glob.glob(pattern, recursive=True):  # noqa: PTH207
                    raise InputError("there is no such file, though the solver's `files` list it", pattern)
        if isinstance(solver, FunctionSolver):
            solver.check(may_import and not (may_be_made or self.build), self.env)

    def run_build(self, on_end: Callable[[Observed], None]) -> Observed:
        """In the project itself, with its output on ours. Text goes through a shell, and a list through none.

        `on_end` hears what it did, even if it failed.
        """
        command = ["/bin/sh", "-c", self.build] if isinstance(self.build, str) else list(self.build or ())
        with observing(self.env, keeps_writes=True) as observer, keeping_exit_statuses():
            streams: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": sys.stderr}
            try:
                with subprocess.Popen(observer.command_for(command), **streams) as process:
                    status = process.wait()
            finally:
                on_end(observed := observer.observed())
        if status:
            raise SolverError(f"the build failed with exit status {status}")
        if observed.edited:
            raise SolverError(f"{observed.edited[0]} changed while the build was reading it")
        return observed

    def observed(self, observer: Observer) -> Observed:
        return observer.observed([*self.files, *self._solver.files])

    def solve(self, instance: Instance, label: str, observer: Observer, **settings: Any) -> Result:
        """The solver's checked answer, with the settings of `prepare`."""
        return self.prepare(instance, label, observer, **settings)()

    def prepare(
        self,
        instance: Instance,
        label: str,
        observer: Observer,
        *,
        time_limit: float = 60.0,
        threads: int = 1,
        seed: int = 0,
        stop: threading.Event | None = None,
        graph: ConflictGraph | None = None,
        cliques: Cliques | None = None,
        on_award: OnAward = lambda _seconds, _winners: None,
    ) -> Callable[[], Result]:
        """Write the solver's files, which for a large model takes seconds, and return the call that runs it.

        That gives its checked answer. A crash, a hang, garbage or a false claim raises `SolverError`.
        Setting `stop` kills the solver, and its best answer so far stands.
        """
        check_positive("the time limit", time_limit)
        if not (instance.is_plain or self.any_auction):
            raise NotApplicable(f"{label} takes plain set packing only, and this is {instance.kind}; {HOW_TO_TAKE_ANY}")
        if self.artifacts() and instance.n_bids > MAX_GRAPH_BIDS:
            raise SolverError(f"{label} asks for the {self.artifacts()[0]}, which takes {MAX_GRAPH_BIDS} bids at most")
        # As for a built-in method, what the cached artifacts took counts against the limit.
        head_start = sum(artifact.seconds for artifact in (graph, cliques) if artifact is not None)
        limits = {"time_limit": time_limit, "threads": threads, "seed": seed}
        if head_start:
            limits["time_limit"] = max(round(time_limit - head_start, 2), 0.01)
        task = Task(_as_shown(instance), limits, graph, cliques, head_start, self.any_auction)
        launch = self._solver.launch(task, observer.scratch)
        return partial(solve_with, launch, task, instance, label, observer, stop or threading.Event(), on_award)


def _as_shown(instance: Instance) -> Instance:
    """Results are stored by an auction's content, so a solver sees nothing else. Rules need names, so those stay."""
    if instance.is_plain:
        return lower(instance)[0]
    rules = instance.rules and replace(instance.rules, scenarios={})
    hidden: dict[str, Any] = dict.fromkeys(("account", "baselines"))
    if instance.rules is None or instance.sums_whole_bids:
        hidden |= dict.fromkeys(("bidder_attributes", "item_attributes"))
    return replace(instance, name="", rules=rules, **hidden)
