"""A linear model as an LP or MPS file states it, and the auction that it is if it is set packing.

HiGHS's readers do not serve here. They name no line, refuse the names that PuLP and Gurobi give to indexed
variables, and drop an entry in an undeclared row without a word.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from setpack.auction.fields import MAX_PRICE
from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.limits import check_counts
from setpack.formats.messages import quote
from setpack.formats.numbers import spell
from setpack.support.arrays import pack, transpose

_INFINITE_BOUND = 1e20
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

    @property
    def is_always_zero(self) -> bool:
        return self.lower == self.upper == 0


@dataclass(slots=True)
class Row:
    name: str | None
    line: int
    terms: dict[str, float] = field(default_factory=dict)
    lower: float = -math.inf
    upper: float = math.inf


@dataclass
class Model:
    maximise: bool = False
    variables: dict[str, Variable] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    def variable(self, name: str, line: int) -> Variable:
        if name not in self.variables:
            self.variables[name] = Variable(line, upper=0.0 if name == _PULP_PLACEHOLDER else math.inf)
        return self.variables[name]

    def to_instance(self) -> Instance:
        """Variables are bids and rows are items. A variable fixed at 0 is left out."""
        check_counts(len(self.variables), len(self.rows))
        bids = {name: variable for name, variable in self.variables.items() if not variable.is_always_zero}
        positions = {name: position for position, name in enumerate(bids)}
        starts, members = pack(_bids_in(row, number, positions) for number, row in enumerate(self.rows, 1))
        prices = np.array([variable.price for variable in bids.values()]) * (1 if self.maximise else -1)
        bid_starts, bid_items = transpose(starts, members, len(bids))
        for (name, variable), size in zip(bids.items(), np.diff(bid_starts).tolist(), strict=True):
            if fault := _variable_fault(variable, size > 0):
                raise InputError(f"not set packing: variable {quote(name)} {fault}", line=variable.line)
        if not self.maximise and (prices < 0).any() and not (prices > 0).any():
            raise InputError("not set packing: the model minimises a sum of costs; should it say to maximise?")
        names = [row.name or f"row {number}" for number, row in enumerate(self.rows, 1)]
        is_named = any(row.name for row in self.rows) and len(set(names)) == len(names)
        ids, item_names = np.array(list(bids), object), np.array(names, object) if is_named else None
        return Instance(prices, bid_starts, bid_items, len(self.rows), ids, item_names)


def _bids_in(row: Row, number: int, positions: dict[str, int]) -> list[int]:
    """The bids of which this row lets one win at most."""
    terms = {name: factor for name, factor in row.terms.items() if factor and name in positions}
    lower, upper, sign = row.lower, row.upper, 1
    if terms and max(terms.values()) < 0:
        lower, upper, sign = -upper, -lower, -1
    factors = {sign * factor for factor in terms.values()}
    if lower <= 0 and min(factors, default=0) >= 0:
        if upper >= (_INFINITE_BOUND if terms else 0):
            return []  # it holds whoever wins
        if factors == {upper}:
            return [positions[name] for name in terms]
    label = quote(row.name) if row.name else number
    raise InputError(f"not set packing: row {label} {next(_row_faults(row, terms))}", line=row.line)


def _row_faults(row: Row, terms: dict[str, float]) -> Iterator[str]:
    if row.lower == row.upper:
        yield "is an equation, where '<= 1' is needed"
    if row.lower > 0 or row.upper == math.inf:
        yield f"says '>= {spell(row.lower)}', where '<= 1' is needed"
    for name, factor in terms.items():
        if factor != 1:
            yield f"gives {quote(name)} the coefficient {spell(factor)}, where 1 is needed"
    yield f"says '<= {spell(row.upper)}', where '<= 1' is needed"


def _variable_fault(variable: Variable, is_in_a_row: bool) -> str:
    if not abs(variable.price) <= MAX_PRICE:
        return f"has the price {variable.price}"
    if not variable.integer:
        return "is continuous, where binary is needed"
    if variable.lower != 0 or variable.upper < 1 or (variable.upper >= 2 and not is_in_a_row):
        return f"goes from {spell(variable.lower)} to {spell(variable.upper)}, where 0 to 1 is needed"
    return ""


def parse_number(text: str, line: int) -> float:
    try:
        value = float(text.replace("_", "?"))
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise InputError(f"{quote(text)} is not a number", line=line)
    return value
