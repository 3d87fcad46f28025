"""A solver that is a Python function. It is called in a process of its own."""

import pickle
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from setpack.auction.modelling import packing_of
from setpack.errors import InputError
from setpack.examples import energy
from setpack.experiment.observation.observer import environment_with
from setpack.experiment.own_solver import calling
from setpack.experiment.own_solver.launching import LOAD_SECONDS, Launch, Task
from setpack.experiment.own_solver.signatures import ARTIFACTS, LIMITS, check_source, parameters_in
from setpack.formats.lowering import lower
from setpack.graph.cliques import maximal_cliques
from setpack.graph.conflict import ConflictGraph

_CALL = f"import sys; from {calling.__name__} import call_function; call_function(*sys.argv[1:])"
_PROBE = f"import sys; from {calling.__name__} import probe_function; probe_function(*sys.argv[1:])"
WARM_UP_SECONDS, WARM_UP_TIME_LIMIT = 600, 0.1


class FunctionSolver:
    def __init__(self, function: str, options: Mapping[str, Any], warms_up: bool) -> None:
        self._file, _, self._name = function.rpartition(":")
        if not self._file.endswith(".py") or not self._name.isidentifier():
            raise InputError(f"function must be a Python file and a name, such as my_solver.py:solve, not {function!r}")
        for name in options.keys() & set(LIMITS):
            raise InputError(f"{name} is not an option: it is set for you")
        self.files, self._options, self._warms_up = [self._file], dict(options), warms_up

    def artifacts(self) -> list[str]:
        asked = parameters_in(Path(self._file), self._name)
        return [name for name in ARTIFACTS if name in asked and name not in self._options]

    def check_present(self) -> None:
        if not Path(self._file).is_file():
            raise InputError("there is no such file", self._file)

    def check(self, may_import: bool, variables: Mapping[str, str]) -> None:
        """Refuse a function that is not there or does not take its options. Some show it only when imported."""
        if (
            not Path(self._file).is_file()
            or check_source(Path(self._file), self._name, self._options)
            or not may_import
        ):
            return
        probe = [sys.executable, "-B", "-P", "-c", _PROBE, self._file, self._name, *self._options]
        with suppress(subprocess.TimeoutExpired):
            streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "capture_output": True}
            done = subprocess.run(probe, env=environment_with(variables), timeout=LOAD_SECONDS, **streams)
            if done.stdout:
                raise InputError(done.stdout.decode(errors="replace"))

    def launch(self, task: Task, folder: Path) -> Launch:
        request = folder / "call.pickle"  # in a folder that only this user can open
        warm_up = self._call_of(self._small_task(task)) if self._warms_up else None
        request.write_bytes(pickle.dumps((self._options, self._call_of(task), warm_up)))
        command = [sys.executable, "-P", "-c", _CALL, self._file, self._name, str(request)]
        return Launch(command, first_bid=0, load_seconds=WARM_UP_SECONDS if self._warms_up else LOAD_SECONDS)

    def _call_of(self, task: Task) -> calling.Call:
        offered: dict[str, Any] = dict(task.limits)
        if task.graph is not None and "graph" in self.artifacts():
            offered["graph"] = [task.graph.neighbours(bid) for bid in range(task.graph.n_bids)]
        if task.cliques is not None:
            offered["cliques"] = np.split(task.cliques.members, task.cliques.starts[1:])[:-1]
        return calling.Call(task.instance, offered)

    def _small_task(self, task: Task) -> Task:
        """The same for every solve, so that a warm-up cannot work ahead."""
        instance = lower(energy())[0]
        graph = ConflictGraph.of(packing_of(instance)) if self.artifacts() else None
        cliques = maximal_cliques(graph) if graph and task.cliques is not None else None
        return Task(instance, {**task.limits, "time_limit": WARM_UP_TIME_LIMIT}, graph, cliques)
