"""The `setpack` command. Each subcommand is the function `command` of the module that bears its name."""

import sys
from importlib import import_module

import typer

from setpack.errors import InputError, SolverError

COMMANDS = ("solve", "verify", "info", "convert", "generate", "init", "run", "runs", "diff", "restore")


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback(help="Decide who wins a combinatorial auction, and compare the methods that do it.")(lambda: None)
    for name in names:
        module = import_module(f"setpack.cli.{name}")
        app.command(name, context_settings=getattr(module, "CONTEXT_SETTINGS", None))(module.command)
    return app


def main() -> None:
    # Only the command that was asked for is imported, to keep start-up short.
    asked = tuple(name for name in sys.argv[1:2] if name in COMMANDS)
    try:
        build_app(asked or COMMANDS)(prog_name="setpack")
    except (InputError, SolverError, OSError) as error:
        print(f"setpack: error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
