"""The command line of a script in workflow/scripts/: one flag for each argument of its `main`."""

import argparse
import inspect
import sys
from collections.abc import Callable
from typing import Any

from setpack.errors import InputError, SolverError
from setpack.experiment import layout
from setpack.experiment.planning.plan import Plan

ERROR_PREFIX = "setpack: error: "
# Snakemake spells a missing input as empty text, and a truth value as Python does.
_FLAGS: dict[Any, dict[str, Any]] = {
    str: {},
    int: {"type": int},
    str | None: {"type": lambda text: text or None},
    list[str]: {"nargs": "*"},
    bool: {"type": "True".__eq__, "metavar": "True|False"},
    Plan: {"required": False, "default": layout.PLAN, "help": "by default that of the latest call of snakemake"},
}


def run_script(main: Callable[..., None]) -> None:
    """Exits with 2 for bad input, and with 1 for any other failure."""
    parser = argparse.ArgumentParser(description=main.__globals__["__doc__"], allow_abbrev=False)
    for name, parameter in inspect.signature(main).parameters.items():
        flag = {"required": parameter.default is parameter.empty, "default": parameter.default}
        parser.add_argument(f"--{name.replace('_', '-')}", **flag | _FLAGS[parameter.annotation])
    arguments = vars(parser.parse_args())
    try:
        main(**arguments | {"plan": Plan.load(arguments["plan"])})
    except (InputError, SolverError, OSError) as error:
        print(f"{ERROR_PREFIX}{error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
