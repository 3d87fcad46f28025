"""A linear model as an LP or MPS file states it.

HiGHS's readers do not serve here. They name no line, refuse the names that PuLP and Gurobi give to indexed
variables, and drop an entry in an undeclared row without a word.
"""

import math
from dataclasses import dataclass, field

from setpack.errors import InputError
from setpack.formats.messages import quote

_PULP_PLACEHOLDER = "__dummy"  # stands in empty sums, and is held at 0 by a row of its own


@dataclass(slots=True)
class Variable:
    line: int
    price: float = 0.0
    lower: float = 0.0
    upper: float = math.inf
    integer: bool = False

    def make_binary(self) -> None:
        self.integer, self.upper = True, min(self.upper, 1.0)


@dataclass(slots=True)
class Row:
    name: str | None
    line: int
    terms: dict[str, float] = field(default_factory=dict)
    lower: float = -math.inf
    upper: float = math.inf


@dataclass
class ParsedModel:
    """`maximise` is None where the file does not say."""

    maximise: bool | None = None
    variables: dict[str, Variable] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    def variable(self, name: str, line: int) -> Variable:
        if name not in self.variables:
            self.variables[name] = Variable(line, upper=0.0 if name == _PULP_PLACEHOLDER else math.inf)
        return self.variables[name]


def parse_number(text: str, line: int) -> float:
    try:
        value = float(text.replace("_", "?"))
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise InputError(f"{quote(text)} is not a number", line=line)
    return value
