"""A solver that is a program. Its arguments reach it as they are, through no shell."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from setpack.auction.instance import Instance
from setpack.errors import InputError, unknown_name
from setpack.experiment.own_solver.launching import Launch
from setpack.formats.registry import FORMATS, WRITABLE, write

_PLACEHOLDER = re.compile(r"\{([\w-]+)\}")
_OUR_PLACEHOLDERS = ("instance", "time_limit", "seed", "threads")


class CommandSolver:
    def __init__(self, command: Sequence[str], options: Mapping[str, Any], format: str) -> None:
        if isinstance(command, str) or not command or not all(isinstance(word, str) for word in command):
            raise InputError('command must be a list of texts, such as [./solver, "{instance}"]; no shell splits it')
        if format not in WRITABLE:
            raise unknown_name("format for a command", format, WRITABLE)
        _check_placeholders({name for word in command for name in _PLACEHOLDER.findall(word)}, options)
        if "/" in command[0] and not Path(command[0]).is_file():
            raise InputError("there is no such program", command[0])
        self._command, self._options, self._format = command, options, format
        # Unlike Path.is_file, this takes an argument that is too long to be a path.
        self.files = [Path(word) for word in command if os.path.isfile(word)]  # noqa: PTH113

    def launch(self, instance: Instance, folder: Path, limits: Mapping[str, float]) -> Launch:
        path = folder / f"instance{FORMATS[self._format].suffixes[0]}"
        write(instance, path, self._format)
        values = {name: _spelt(value) for name, value in {**self._options, **limits, "instance": str(path)}.items()}
        words = [_PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), word) for word in self._command]
        return Launch(words, first_bid=0 if self._format == "cats" else 1, loads_first=False)


def _check_placeholders(used: set[str], options: Mapping[str, Any]) -> None:
    """Braces around any other word are the program's own business, unless it looks like a slip."""
    known = {*_OUR_PLACEHOLDERS, *options}
    for name in sorted(used - known):
        if get_close_matches(name, known, cutoff=0.8):
            raise unknown_name("placeholder", name, known)
    if "instance" not in used:
        raise InputError('the command must be told where the auction is: give it "{instance}" as an argument')
    for name in options:
        if name in _OUR_PLACEHOLDERS:
            raise InputError(f"{name} is not an option: it is set for you")
        if name not in used:
            raise InputError(f'the option {name} would not reach the command: give it "{{{name}}}" as an argument')


def _spelt(value: Any) -> str:
    """Whole seconds have no decimal point, since many programs take nothing else."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return value if isinstance(value, str) else json.dumps(value, default=str)
