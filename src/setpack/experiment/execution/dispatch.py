"""Calling a stage's function with the flags that its rule gives: one flag for each of the function's arguments."""

import argparse
import inspect
import json
import os
import signal
import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any

from setpack.errors import InputError, SolverError

_KINDS: dict[Any, dict[str, Any]] = {
    str: {},
    str | None: {"type": lambda text: text or None},
    list[str]: {"nargs": "*"},
    bool: {"type": "True".__eq__},
}


def stage_module(name: str) -> ModuleType:
    return import_module(f"setpack.{name}")


def dispatch(target: str, *flags: str) -> int:
    """Call `module:function` of setpack, and return the job's exit status."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # Opened anew, since a forked job's stream is no longer the kind of file that its worker started with.
    sys.stdout = os.fdopen(1, "w", buffering=1, errors="backslashreplace", closefd=False)
    module, _, name = target.partition(":")
    stage = getattr(stage_module(module), name)
    try:
        stage(**_arguments(stage, flags))
    except (InputError, SolverError, OSError) as error:
        print(f"setpack: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0


def _arguments(stage: Callable[..., None], flags: tuple[str, ...]) -> dict[str, Any]:
    """Text and lists of paths come as they are, and all else as JSON. Empty text stands for None."""
    parser = argparse.ArgumentParser(stage.__name__, allow_abbrev=False)
    for name, parameter in inspect.signature(stage).parameters.items():
        how = _KINDS.get(parameter.annotation, {"type": _from_json})
        needed = parameter.default is parameter.empty
        parser.add_argument(f"--{name}", required=needed, default=parameter.default, **how)
    return vars(parser.parse_args(flags))


def _from_json(text: str) -> Any:
    """`-` is standard input, which has no limit on its length, unlike an argument."""
    return json.load(sys.stdin) if text == "-" else json.loads(text)


if __name__ == "__main__":
    sys.exit(dispatch(*sys.argv[1:]))
