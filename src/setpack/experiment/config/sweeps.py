"""A method's `sweep`: a label and options for each combination of values."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import Any

from setpack.errors import InputError

MAX_COMBINATIONS = 1000


def variants(
    label: str, options: Mapping[str, Any], sweep: Mapping[str, Sequence[Any]]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Labels read `cuts[k=3,cuts=top-k]`. With nothing to sweep, the label stays as it is."""
    if (combinations := prod(map(len, sweep.values()))) > MAX_COMBINATIONS:
        raise InputError(f"the sweep has {combinations:,} combinations, and {MAX_COMBINATIONS:,} is the most")
    for values in product(*sweep.values()):
        chosen, varied = dict(zip(sweep, values, strict=True)), dict(options)
        for name, value in chosen.items():
            varied = _with_option(varied, name, value)
        spelt = ",".join(f"{name}={_spelt(value)}" for name, value in chosen.items())
        yield f"{label}[{spelt}]" if sweep else label, varied


def _with_option(options: Mapping[str, Any], name: str, value: Any) -> dict[str, Any]:
    """`settings.presolve` is `presolve` within the option `settings`."""
    outer, dot, inner = name.partition(".")
    group = options.get(outer, {})
    if dot and not isinstance(group, dict):
        raise InputError(f"{name} cannot be swept, since the option {outer} is not a mapping")
    return {**options, outer: {**group, inner: value} if dot else value}


def _spelt(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, separators=(",", ":"))
