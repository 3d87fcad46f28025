"""The process in which a user's function runs. It prints the function's answers as JSON, and imports little."""

import importlib.util
import inspect
import json
import os
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.result import Result
from setpack.errors import InputError, unknown_name
from setpack.experiment.own_solver.signatures import check_signature, keywords

# The clock runs between these lines, so that starting Python, importing libraries and shutting down are not timed.
READY, DONE = "\x02ready", "\x03done"


class Call(NamedTuple):
    """`offered` are the limits and artifacts, of which the function gets those that it takes."""

    instance: Instance
    offered: dict[str, Any]


def call_function(file: str, name: str, request: str) -> None:
    options, call, warm_up = pickle.loads(Path(request).read_bytes())
    with os.fdopen(os.dup(1), "w") as answers:
        os.dup2(2, 1)  # whatever the function prints is its log
        sys.stdout = os.fdopen(1, "w", buffering=1, errors="backslashreplace", closefd=False)
        function = getattr(_load(Path(file)), name, None)
        if not callable(function):
            sys.exit(f"{file} has no function {name!r}")
        if warm_up is not None:
            list(_answers(function, warm_up, options))
        print(READY, file=answers, flush=True)
        for answer in _answers(function, call, options):
            print(json.dumps(_as_fields(answer), default=_plain), file=answers, flush=True)
        print(DONE, file=answers)


def _answers(function: Callable[..., Any], call: Call, options: Mapping[str, Any]) -> Iterator[Any]:
    """An iterator gives one answer after another, unless it gives bids."""
    returned = function(call.instance, **keywords(inspect.signature(function), call.offered, options))
    if not isinstance(returned, Iterator):
        return iter([returned])
    first: Any = next(returned, [])
    answers = chain([first], returned)
    return iter([list(answers)]) if isinstance(first, int | np.integer) else answers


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


def _as_fields(answer: Any) -> dict[str, Any]:
    if isinstance(answer, Result):
        counts = {
            name: getattr(answer, name) for name in ("objective", "bound", "status", "nodes", "cuts", "iterations")
        }
        auction = answer.instance
        units = [
            auction.in_units(auction.items_of(bid)[0], count) if auction.divisible[bid] else 1
            for bid, count in answer.award.items()
        ]
        return {"winners": answer.winner_positions, "units": units, **counts}
    return dict(answer) if isinstance(answer, Mapping) else {"winners": answer}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(value) if isinstance(value, set | frozenset | range | Iterator) else repr(value)
