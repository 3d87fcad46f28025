"""A solver that is a Python function. It is called in a process of its own, which prints its answers as JSON."""

import importlib.util
import inspect
import json
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.result import Result
from setpack.errors import InputError, unknown_name
from setpack.experiment.own_solver.launching import DONE, LOAD_SECONDS, READY, Launch
from setpack.experiment.own_solver.signatures import LIMITS, check_signature, check_source, keywords

_CALL = f"import sys; from {__name__} import call_function; call_function(sys.argv[1])"
_PROBE = f"import sys; from {__name__} import probe_function; probe_function(*sys.argv[1:])"


class FunctionSolver:
    def __init__(self, function: str, options: Mapping[str, Any]) -> None:
        file, _, self._name = function.rpartition(":")
        if not file.endswith(".py") or not self._name.isidentifier():
            raise InputError(f"function must be a Python file and a name, such as my_solver.py:solve, not {function!r}")
        if not Path(file).is_file():
            raise InputError("there is no such file", file)
        for name in options.keys() & set(LIMITS):
            raise InputError(f"{name} is not an option: it is set for you")
        self.files, self._options = [Path(file)], dict(options)

    def check(self, may_import: bool) -> None:
        if check_source(self.files[0], self._name, self._options) or not may_import:
            return
        probe = [sys.executable, "-B", "-P", "-c", _PROBE, str(self.files[0]), self._name, *self._options]
        with suppress(subprocess.TimeoutExpired):
            done = subprocess.run(probe, stdin=subprocess.DEVNULL, capture_output=True, timeout=LOAD_SECONDS)
            if done.stdout:
                raise InputError(done.stdout.decode(errors="replace"))

    def launch(self, instance: Instance, folder: Path, limits: Mapping[str, float]) -> Launch:
        call = folder / "call.pickle"  # in a folder that only this user can open
        call.write_bytes(pickle.dumps((self.files[0], self._name, instance, dict(limits), self._options)))
        # Without -B, an edit within the same second could run the old bytecode.
        return Launch([sys.executable, "-B", "-P", "-c", _CALL, str(call)], first_bid=0, loads_first=True)


def call_function(call: str) -> None:
    file, name, instance, limits, options = pickle.loads(Path(call).read_bytes())
    with os.fdopen(os.dup(1), "w") as answers:
        os.dup2(2, 1)  # whatever the function prints is its log
        function = getattr(_load(file), name, None)
        if not callable(function):
            sys.exit(f"{file} has no function {name!r}")
        given = keywords(inspect.signature(function), limits, options)
        print(READY, file=answers, flush=True)
        returned = function(instance, **given)
        for answer in _answers(returned):
            print(json.dumps(_as_fields(answer), default=_plain), file=answers, flush=True)
        print(DONE, file=answers)


def probe_function(file: str, name: str, *options: str) -> None:
    """Print what is wrong with the call, if anything. A file that fails to import here may still do so on a node."""
    with os.fdopen(os.dup(1), "w") as verdict:
        os.dup2(2, 1)
        module = _load(Path(file))
        try:
            if not callable(function := getattr(module, name, None)):
                functions = [key for key, value in vars(module).items() if callable(value)]
                raise InputError(unknown_name("function", name, functions).cause, file)
            check_signature(inspect.signature(function), Path(file), name, options)
        except InputError as error:
            verdict.write(str(error))


def _load(file: Path) -> ModuleType:
    sys.path[:0] = [str(file.parent.absolute()), str(Path.cwd())]
    spec = importlib.util.spec_from_file_location(file.stem, file)
    assert spec is not None and spec.loader is not None  # true of any .py file
    module = importlib.util.module_from_spec(spec)
    sys.modules.setdefault(file.stem, module)
    spec.loader.exec_module(module)
    return module


def _answers(returned: Any) -> Iterator[Any]:
    """An iterator gives one answer after another, unless it gives bids."""
    if not isinstance(returned, Iterator):
        return iter([returned])
    first: Any = next(returned, [])
    answers = chain([first], returned)
    return iter([list(answers)]) if isinstance(first, int | np.integer) else answers


def _as_fields(answer: Any) -> dict[str, Any]:
    if isinstance(answer, Result):
        counts = {
            name: getattr(answer, name) for name in ("objective", "bound", "status", "nodes", "cuts", "iterations")
        }
        return {"winners": answer.winner_positions, **counts}
    return dict(answer) if isinstance(answer, Mapping) else {"winners": answer}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(value) if isinstance(value, set | frozenset | range | Iterator) else repr(value)
