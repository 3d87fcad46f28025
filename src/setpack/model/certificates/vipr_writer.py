"""A search as the derivations of a VIPR file.

The first two are the assumptions that the objective keeps to the bound, and that it exceeds it. Under the second,
every leaf is absurd, and so is each branch whose two sides are. The last derivation then concludes the first.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import IO, NamedTuple

from setpack.model.certificates.checker import Box, Terms
from setpack.model.certificates.vipr_problem import limits_of, over_columns, problem_lines, sparse
from setpack.model.certificates.writer import Branch, Conclusion, Writer
from setpack.model.model import Model

ABSURD = "G 1 0"


class _State(NamedTuple):
    n_constraints: int
    trail: int
    reasons: dict[str, Terms]


class ViprWriter(Writer):
    def __init__(self, model: Model, body: IO[bytes]) -> None:
        super().__init__(model, body)
        self._box, limits = Box(model), limits_of(model)
        self._keeps, self._exceeds, self._count = len(limits), len(limits) + 1, len(limits) + 2
        # By sense and variable: the constraint that states the box's bound.
        self._reasons: dict[str, Terms] = {"G": {}, "L": {}}
        # By depth: the two assumptions of the branch, with the absurdity of the first between them.
        self._sides: dict[int, list[int]] = {}
        for index, (variable, sense, value) in enumerate(limits):
            if value == (self._box.lower if sense == "G" else self._box.upper)[variable]:
                self._reasons[sense][variable] = index
        for row in self._box.rows:
            self._derive_activity_bounds(row)
        self._lowest = self._box.minimum(self._box.gains)
        self._from_lowest = self._cancelling({column: -gain for column, gain in self._box.gains.items()})

    def _add_row(self, terms: Terms) -> None:
        self._derive_activity_bounds(self._box.add_row(terms))

    def _derive_activity_bounds(self, row: int) -> None:
        terms = self._box.rows[row]
        for sense, sign, value in (("G", 1, self._box.lower[row]), ("L", -1, self._box.upper[row])):
            if row not in self._reasons[sense]:
                bounds = {self._reasons["G" if sign * units > 0 else "L"][v]: units for v, units in terms.items()}
                self._reasons[sense][row] = self._derive(f"{sense} {value} {sparse(terms)}", f"lin {sparse(bounds)}")

    def _state(self) -> _State:
        return _State(self._count, len(self._box.trail), {sense: {**each} for sense, each in self._reasons.items()})

    def _restore(self, state: _State) -> None:
        self._count, self._reasons = state.n_constraints, state.reasons
        self._box.undo(state.trail)

    def _enter(self, branch: Branch) -> None:
        split, depth = branch.split, len(self._path)
        if branch.on_second_side:
            self._restore(branch.state._replace(n_constraints=self._count))
            self._sides[depth] += [self._count - 1, self._count]
            split = split.other_side()
        else:
            self._sides[depth] = [self._count]
        self._tighten(split.variable, "G" if split.sense == ">=" else "L", split.value, "asm")

    def _leave(self, branch: Branch) -> None:
        first, absurdity, second = self._sides[len(self._path) + 1]
        self._derive(ABSURD, f"uns {absurdity} {first} {self._count - 1} {second}")

    def _narrow(self, weight: int, multipliers: Terms, cutoff: int) -> None:
        box, terms, needed = self._box, self._box.combine(weight, multipliers), weight * (cutoff + 1)
        slack = box.maximum(terms) - needed
        if narrowed := [v for v, d in terms.items() if abs(d) * (box.upper[v] - box.lower[v]) > slack]:
            self._isolate(*self._keeping(narrowed, terms, needed, {self._exceeds: weight}))

    def _keeping(self, kept: list[int], terms: Terms, needed: int, source: Terms) -> tuple[Terms, int, int]:
        """From `terms >= needed`, which the combination `source` gives, derive the like for some of its variables."""
        part = {v: terms[v] for v in kept}
        rest = {v: d for v, d in terms.items() if v not in part}
        needed -= self._box.maximum(rest)
        constraint = f"G {needed} {sparse(over_columns(self._box, part))}"
        # A first half of k variables takes 3k - 1 derivations. After the next, a checker may forget this one.
        last_use = self._count + (1 if len(part) == 1 else 3 * (len(part) // 2))
        return part, needed, self._derive(constraint, f"lin {sparse(source | self._cancelling(rest))}", last_use)

    def _isolate(self, terms: Terms, needed: int, index: int) -> None:
        """Derive each variable's bound. Halving takes n log n terms for n of them, where one by one would take n²."""
        variables = list(terms)
        if middle := len(variables) // 2:
            for half in (variables[:middle], variables[middle:]):
                self._isolate(*self._keeping(half, terms, needed, {index: 1}))
            return
        d = terms[variables[0]]
        sense, value = ("G", -(-needed // d)) if d > 0 else ("L", needed // d)
        self._tighten(variables[0], sense, value, f"rnd 1 {index} {Fraction(1, d)}")

    def _close(self, weight: int, multipliers: Terms) -> None:
        combination = {self._exceeds: weight} | self._cancelling(self._box.combine(weight, multipliers))
        self._derive(ABSURD, f"lin {sparse(combination)}")

    def _empty(self, variable: int) -> None:
        self._derive(ABSURD, f"lin 2 {self._reasons['G'][variable]} 1 {self._reasons['L'][variable]} -1")

    def _conclude(self, conclusion: Conclusion) -> None:
        reason = f"uns {self._keeps} {self._keeps} {self._count - 1} {self._exceeds}"
        index = self._derive(f"L {self._bound(conclusion)} OBJ", reason)
        if conclusion.bound is None:
            self._derive(ABSURD, f"lin {sparse({index: -1} | self._from_lowest)}")

    def _head(self, conclusion: Conclusion) -> Iterable[str]:
        yield from (f"% {comment}" for comment in (f"auction {conclusion.auction}", *conclusion.comments))
        yield from problem_lines(self._model, self._box)
        if conclusion.solution is None:
            yield from ("RTP infeas" if conclusion.bound is None else f"RTP range -inf {conclusion.bound}", "SOL 0")
        else:
            values = dict(enumerate(conclusion.solution.tolist()))
            value = sum(gain * values[column] for column, gain in self._box.gains.items())
            yield from (f"RTP range {value} {conclusion.bound}", "SOL 1", f"award {sparse(values)}")
        yield f"DER {self._count - self._keeps}"
        yield f"keeps L {self._bound(conclusion)} OBJ {{ asm }} -1"
        yield f"exceeds G {self._bound(conclusion) + 1} OBJ {{ asm }} -1"

    def _bound(self, conclusion: Conclusion) -> int:
        return self._lowest - 1 if conclusion.bound is None else conclusion.bound

    def _cancelling(self, terms: Terms) -> Terms:
        """The multiples of the box's bounds that take these terms out of an inequality `>=`."""
        return {self._reasons["L" if d > 0 else "G"][v]: -d for v, d in terms.items()}

    def _tighten(self, variable: int, sense: str, value: int, reason: str) -> None:
        index = self._derive(f"{sense} {value} {sparse(over_columns(self._box, {variable: 1}))}", reason)
        changes = len(self._box.trail)
        self._box.tighten(variable, ">=" if sense == "G" else "<=", value)
        if len(self._box.trail) > changes:
            self._reasons[sense][variable] = index

    def _derive(self, constraint: str, reason: str, last_use: int = -1) -> int:
        self._write(f"d{self._count} {constraint} {{ {reason} }} {last_use}")
        self._count += 1
        return self._count - 1
