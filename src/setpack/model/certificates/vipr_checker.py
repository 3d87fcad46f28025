"""Checks a VIPR file against a model, in exact arithmetic. It knows the reasons `asm`, `lin`, `rnd` and `uns`."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from setpack.model.certificates.checker import Box, require
from setpack.model.certificates.vipr_problem import limits_of, over_columns, problem_lines
from setpack.model.model import Model

SENSES = {"G": 1, "E": 0, "L": -1}

Number = int | Fraction
Words = Iterator[str]


class Constraint(NamedTuple):
    """It holds for every solution that keeps to the `assumptions`. No coefficient is 0."""

    sense: int
    side: Number
    terms: dict[int, Number]
    assumptions: frozenset[int] = frozenset()
    last_use: int = -1

    def dominates(self, other: "Constraint") -> bool:
        if not self.terms and not self.admits(0):
            return True
        return self.terms == other.terms and self.sense in (0, other.sense) and other.admits(self.side)

    def admits(self, activity: Number) -> bool:
        return activity == self.side or self.sense * (activity - self.side) > 0


def check(model: Model, lines: Iterable[str]) -> int | None:
    """What no solution exceeds, or None where there is no solution."""
    box, words = Box(model), (word for line in lines if not line.startswith("%") for word in line.split())
    for expected in map(str.split, problem_lines(model, box)):
        require([next(words) for _ in expected] == expected, "its problem is not the model of this auction")
    objective: dict[int, Number] = {column: gain for column, gain in box.gains.items() if gain}
    known = {
        index: Constraint(SENSES[sense], value, {v: d for v, d in over_columns(box, {variable: 1}).items() if d})
        for index, (variable, sense, value) in enumerate(limits_of(model))
    }
    _expect(words, "RTP")
    require((relation := next(words)) in ("infeas", "range"), "`infeas` or `range` must come here")
    lower, bound = ("-inf", None) if relation == "infeas" else (next(words), int(next(words)))
    _expect(words, "SOL")
    values = [_value_of_solution(words, objective, known) for _ in range(int(next(words)))]
    require(lower == "-inf" or any(value >= int(lower) for value in values), "no solution reaches the lower bound")
    _expect(words, "DER")
    last = Constraint(0, 0, {})
    for index in range(len(known), len(known) + int(next(words))):
        _label, sense, side, size = next(words), SENSES[next(words)], _number(next(words)), next(words)
        stated = Constraint(sense, side, objective if size == "OBJ" else _sparse(size, words))
        require(all(0 <= column < model.n_columns for column in stated.terms), "there is no such variable")
        _expect(words, "{")
        assumptions = _assumptions(stated, index, words, known)
        _expect(words, "}")
        known[index] = last = stated._replace(assumptions=assumptions, last_use=int(next(words)))
    goal = Constraint(1, 1, {}) if bound is None else Constraint(-1, bound, objective)
    require(last.dominates(goal) and not last.assumptions, "the last derivation is not what was to be proved")
    require(next(words, None) is None, "nothing may follow the last derivation")
    return bound


def _value_of_solution(words: Words, objective: dict[int, Number], problem: dict[int, Constraint]) -> Number:
    _label, values = next(words), _sparse(next(words), words)

    def total(terms: dict[int, Number]) -> Number:
        return sum(d * values.get(column, 0) for column, d in terms.items())

    holds = all(constraint.admits(total(constraint.terms)) for constraint in problem.values())
    require(holds and _are_whole(values.values()), "a solution does not keep to the constraints")
    return total(objective)


def _assumptions(stated: Constraint, index: int, words: Words, known: dict[int, Constraint]) -> frozenset[int]:
    """Check a derivation's reason, and return what it rests on."""
    reason = next(words)
    if reason == "asm":
        return frozenset([index])
    if reason == "uns":
        first, first_side, second, second_side = map(int, islice(words, 4))
        below, above = sorted((known[first_side], known[second_side]), key=lambda side: side.sense)
        is_split = (below.sense, above.sense, below.side + 1, below.terms) == (-1, 1, above.side, above.terms)
        require(is_split and _are_whole([below.side, *below.terms.values()]), "the two sides leave out a solution")
        require(known[first].dominates(stated) and known[second].dominates(stated), "it does not follow on both sides")
        return (known[first].assumptions - {first_side}) | (known[second].assumptions - {second_side})
    require(reason in ("lin", "rnd"), "the reason is not one of asm, lin, rnd and uns")
    derived = _combination(_sparse(next(words), words), index, known)
    if reason == "rnd":
        require(derived.sense != 0 and _are_whole(derived.terms.values()), "this cannot be rounded")
        derived = derived._replace(side=(math.ceil if derived.sense > 0 else math.floor)(derived.side))
    require(derived.dominates(stated), "the multipliers do not give this constraint")
    return derived.assumptions


def _combination(multipliers: dict[int, Number], index: int, known: dict[int, Constraint]) -> Constraint:
    terms: dict[int, Number] = {}
    side: Number = 0
    senses, assumptions = set[int](), set[int]()
    for source, multiplier in multipliers.items():
        part = known.pop(source) if known[source].last_use == index else known[source]
        senses.add(part.sense if multiplier > 0 else -part.sense)
        side += multiplier * part.side
        assumptions |= part.assumptions
        for column, d in part.terms.items():
            terms[column] = terms.get(column, 0) + multiplier * d
    require(not senses >= {-1, 1}, "a multiplier has the wrong sign")
    return Constraint(sum(senses), side, {v: d for v, d in terms.items() if d}, frozenset(assumptions))


def _sparse(size: str, words: Words) -> dict[int, Number]:
    pairs = [(int(next(words)), _number(next(words))) for _ in range(int(size))]
    return {index: value for index, value in pairs if value}


def _number(word: str) -> Number:
    return Fraction(*map(int, word.split("/", 1))) if "/" in word else int(word)


def _are_whole(numbers: Iterable[Number]) -> bool:
    return all(number.denominator == 1 for number in numbers)


def _expect(words: Words, word: str) -> None:
    require(next(words) == word, f"`{word}` must come here")
