"""Checks a certificate against a model, in Python's own integers. docs/certificates.md gives the format.

Suppose that some solution is worth `target` or more. The box holds every such solution that keeps to the branches
taken so far. Each leaf shows that its box holds none, so once every branch has ended in a leaf, there is none at all.
"""

from collections.abc import Iterable, Iterator

from setpack.errors import VerificationError
from setpack.model.model import Model
from setpack.model.rows import UNLIMITED

FIRST_LINE = "setpack certificate 1"

Terms = dict[int, int]  # a coefficient for each variable
Words = Iterator[list[str]]


class Box:
    """Bounds on whole-number variables: the model's columns x0, x1, ..., and then its rows' activities r0, r1, ..."""

    def __init__(self, model: Model) -> None:
        self.gains: Terms = dict(enumerate(model.gains.tolist()))
        self.names = [f"x{column}" for column in self.gains]
        self.lower: list[int] = [0] * model.n_columns
        self.upper: list[int] = model.column_upper.tolist()
        self.rows: dict[int, Terms] = {}
        self.trail: list[tuple[int, int, int]] = []
        rows: list[Terms] = [{} for _ in range(model.n_rows)]
        for column, row, units in zip(model.columns.tolist(), model.rows.tolist(), model.units.tolist(), strict=True):
            rows[row][column] = rows[row].get(column, 0) + units
        for terms, low, high in zip(rows, model.row_lower.tolist(), model.row_upper.tolist(), strict=True):
            self.add_row(terms, low, high)

    def add_row(self, terms: Terms, low: int = -UNLIMITED, high: int = UNLIMITED) -> int:
        self.names.append(f"r{len(self.rows)}")
        self.rows[len(self.lower)] = terms
        self.lower.append(self.minimum(terms) if low == -UNLIMITED else max(low, self.minimum(terms)))
        self.upper.append(self.maximum(terms) if high == UNLIMITED else min(high, self.maximum(terms)))
        return len(self.lower) - 1

    def minimum(self, terms: Terms) -> int:
        return sum(d * (self.lower[v] if d > 0 else self.upper[v]) for v, d in terms.items())

    def maximum(self, terms: Terms) -> int:
        return sum(d * (self.upper[v] if d > 0 else self.lower[v]) for v, d in terms.items())

    def combine(self, weight: int, multipliers: Terms) -> Terms:
        """`weight` times the objective, plus multiples of each row's activity less its terms, which add nothing."""
        terms = {column: weight * gain for column, gain in self.gains.items()} if weight else {}
        for row, multiplier in multipliers.items():
            terms[row] = multiplier
            for column, units in self.rows[row].items():
                terms[column] = terms.get(column, 0) - multiplier * units
        return {v: d for v, d in terms.items() if d}

    def tighten(self, variable: int, sense: str, value: int) -> None:
        low, high = self.lower[variable], self.upper[variable]
        if (sense == ">=" and value > low) or (sense == "<=" and value < high):
            self.trail.append((variable, low, high))
            (self.lower if sense == ">=" else self.upper)[variable] = value

    def undo(self, length: int) -> None:
        while len(self.trail) > length:
            variable, self.lower[variable], self.upper[variable] = self.trail.pop()


def check(model: Model, lines: Iterable[str]) -> int | None:
    """What no solution exceeds, or None where there is no solution."""
    box, words = Box(model), (line.split() for line in lines if line.strip() and not line.lstrip().startswith("#"))
    require(next(words) == FIRST_LINE.split(), f"it does not begin with `{FIRST_LINE}`")
    (label, _hash), (keyword, claim) = next(words), next(words)
    require((label, keyword) == ("auction", "bound"), "the lines `auction` and `bound` must come first")
    bound = None if claim == "infeasible" else int(claim)
    _check_tree(box, box.minimum(box.gains) if bound is None else bound + 1, words)
    require(next(words) == ["end"] and next(words, None) is None, "the tree is complete, and only `end` may follow")
    return bound


def _check_tree(box: Box, target: int, words: Words) -> None:
    variables = {name: variable for variable, name in enumerate(box.names)}
    waiting: list[tuple[int, str, str, int]] = []  # the other side of each branch, after the trail's length there
    while True:
        step, *rest = next(words)
        if step == "branch":
            name, sense, value = rest
            other_sense, offset = {"<=": (">=", 1), ">=": ("<=", -1)}[sense]
            waiting.append((len(box.trail), name, other_sense, int(value) + offset))
            box.tighten(variables[name], sense, int(value))
            continue
        if step == "row":  # only a name for a sum of columns, which claims nothing
            name, terms = rest[0], _terms(rest[1:], variables)
            require(not waiting and terms.keys() <= box.gains.keys(), "a new row is of columns, and for the whole tree")
            variables[name] = box.add_row(terms)
            require(name == box.names[-1], f"the next row is {box.names[-1]}")
            continue
        if step == "empty":
            (name,) = rest
            require(box.lower[variables[name]] > box.upper[variables[name]], f"{name} still has a value to take")
        else:
            require(step in ("narrow", "close"), "a branch is left open")
            weight = int(rest[0])
            require(weight >= 0, "the objective's weight is negative")
            terms = box.combine(weight, _terms(rest[1:], variables))
            slack = box.maximum(terms) - weight * target
            if step == "narrow":  # no one variable can cost the sum more than the slack
                for v, d in terms.items():
                    if d > 0:
                        box.tighten(v, ">=", box.upper[v] - slack // d)
                    else:
                        box.tighten(v, "<=", box.lower[v] + slack // -d)
                continue
            require(slack < 0, "the multipliers do not close this leaf")
        if not waiting:
            return
        length, name, sense, limit = waiting.pop()
        require(next(words) == ["else", name, sense, str(limit)], f"the branch {name} {sense} {limit} must come next")
        box.undo(length)
        box.tighten(variables[name], sense, limit)


def _terms(pairs: list[str], variables: dict[str, int]) -> Terms:
    return {variables[name]: int(number) for name, number in (pair.split(":") for pair in pairs)}


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise VerificationError(failure)
