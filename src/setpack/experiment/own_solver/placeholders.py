"""The `{placeholders}` in a solver's command and in its build."""

import json
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

PLACEHOLDER = re.compile(r"\{([\w-]+)\}")


def filled(word: str, values: Mapping[str, str]) -> str:
    return PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), word)


def with_options(build: str | Sequence[str], options: Mapping[str, Any]) -> str | list[str]:
    """Text goes through a shell, so there an option's value is quoted."""
    values = {name: spelt(value) for name, value in options.items()}
    if isinstance(build, str):
        return filled(build, {name: shlex.quote(value) for name, value in values.items()})
    return [filled(word, values) for word in build]


def spelt(value: Any) -> str:
    """Whole seconds have no decimal point, since many programs take nothing else."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return value if isinstance(value, str) else json.dumps(value, default=str)
