"""The `setpack` command. Each subcommand is the function `command` of the module of its name in `commands`."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

from setpack.cli.terminal import printable, warn
from setpack.errors import InputError, InputWarning, SolverError

COMMANDS: tuple[str, ...] = ("solve", "verify", "estimate", "info", "convert", "generate", "compile")
COMMANDS += ("init", "run", "status", "runs", "diff", "report", "restore", "tag", "push", "pull", "clean")
INTERRUPTED = 130
_HELP_FLAGS = ["-h", "--help"]


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_placeholders(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_placeholders(super().get_params(ctx))


def _without_placeholders(parameters: list[Any]) -> list[Any]:
    """Typer's help would show `<bool>` after a flag that takes no value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


def _print_version(asked: bool) -> None:
    if asked:
        print(f"setpack {import_module('setpack').__version__}")
        raise typer.Exit


def _top_level(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Decide who wins a combinatorial auction, and compare the methods that do it."""


def build_app(names: tuple[str, ...] = COMMANDS, *, for_help: bool = False) -> typer.Typer:
    """Help is laid out by rich. Errors quote what the user typed, and stay plain."""
    app = typer.Typer(
        cls=_Group,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode="rich" if for_help else None,
        context_settings={"help_option_names": _HELP_FLAGS},
    )
    app.callback()(_top_level)
    for name in names:
        module = import_module(f"setpack.cli.commands.{name}")
        app.command(name, cls=_Command, context_settings=getattr(module, "CONTEXT_SETTINGS", None))(module.command)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Exits with 0 for an answer, 2 for bad input, and 1 otherwise."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for terminals that cannot show every name
    try:
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = lambda message, *_details, **_more: warn(message)
            _dispatch(arguments)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        sys.exit(1)
    except InputError as error:
        _fail(error, 2)
    except (SolverError, OSError) as error:
        _fail(error, 1)
    except MemoryError:
        _fail("out of memory", 1)


def _dispatch(arguments: list[str]) -> None:
    # Only the command that was asked for is imported, to keep start-up short.
    asked = tuple(name for name in arguments[:1] if name in COMMANDS)
    names = () if arguments == ["--version"] else asked or COMMANDS
    try:
        with _without_collecting():
            app = build_app(names, for_help=not set(arguments).isdisjoint(_HELP_FLAGS))
        app(arguments, prog_name="setpack")
    finally:
        if sys.stdout is not None:
            _flush()


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Import with garbage collection off: modules are never freed, and scanning them is a tenth of a short command."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _flush() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        # Python flushes once more on its way out, and would report the same failure with a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _fail(error: object, status: int) -> NoReturn:
    print(f"setpack: error: {printable(error)}", file=sys.stderr)
    sys.exit(status)
