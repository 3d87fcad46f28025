"""What a solver prints: bid numbers and nothing else, or a JSON object on a line for each better answer."""

import json
import math
import re
import reprlib
from dataclasses import dataclass
from typing import Any

from setpack.errors import SolverError, VerificationError

_NUMBERS = re.compile(r"[\s,]*(?:-?[0-9]{1,18}(?:[\s,]+|$))*+")

# Whatever else starts with a brace is a line of the solver's log.
_ANSWER = re.compile(r'\s*\{(.*,)?\s*"winners"\s*:')
MOST_METRICS, LONGEST_METRIC_NAME = 100, 60
_CLAIMS = ("objective", "bound", "status", "nodes", "cuts", "iterations", "metrics")


@dataclass(frozen=True)
class Answer:
    """`winners` are positions from 0, and `counts` has the steps that each wins, where the solver gave them.

    An answer `is_of_model` if it came as the values of a model's variables. The rest is what the solver claims.
    """

    winners: list[int]
    objective: float | None = None
    bound: float | None = None
    status: str | None = None
    nodes: int | None = None
    cuts: int | None = None
    iterations: int | None = None
    metrics: dict[str, float] | None = None
    counts: list[int] | None = None
    is_of_model: bool = False


class AnswerReader:
    def __init__(self, n_bids: int, first_bid: int) -> None:
        self._bids = range(first_bid, first_bid + n_bids)
        self._numbers: list[int] | None = None
        self._garbage: str | None = None

    def read(self, line: str) -> Answer | None:
        """The answer on a line of JSON. Any other line is kept for `plain_answer`."""
        if self._is_answer(line):
            return self._json_answer(line)
        if not _NUMBERS.fullmatch(line):
            self._garbage = self._garbage or line
            return None
        self._numbers = self._numbers or []
        if len(self._numbers) <= len(self._bids):  # one more than that is wrong already
            self._numbers += map(int, line.replace(",", " ").split())
        return None

    def plain_answer(self) -> Answer:
        """The answer of a solver that printed no JSON."""
        if self._garbage is not None:
            shown = repr(self._garbage[:80])
            raise SolverError(f"the solver printed {shown} where bid numbers belong; a log goes to standard error")
        if self._numbers is None:
            raise SolverError("the solver printed nothing; for no winners, print an empty line")
        return Answer(self._positions(self._numbers))

    def _is_answer(self, line: str) -> bool:
        return bool(_ANSWER.match(line))

    def _json_answer(self, line: str) -> Answer:
        try:
            given = json.loads(line)
        except (ValueError, RecursionError) as error:
            raise SolverError(f"the solver's line {line[:80]!r} is not JSON: {error}") from None
        return self._answer_in(given)

    def _answer_in(self, given: dict[str, Any]) -> Answer:
        winners = given.get("winners")
        if not isinstance(winners, list) or not all(type(bid) is int for bid in winners):
            raise SolverError(f"the solver's winners must be a list of bid numbers, not {reprlib.repr(winners)}")
        claims = claims_in(given)
        return Answer(self._positions(winners), **claims)

    def _positions(self, numbers: list[int]) -> list[int]:
        first = self._bids.start
        for number in numbers:
            if number not in self._bids:
                raise VerificationError(f"there is no bid {number}: they run from {first} to {self._bids.stop - 1}")
        return [number - first for number in numbers]


def claims_in(given: dict[str, Any]) -> dict[str, Any]:
    return {name: _claim(name, given.get(name)) for name in _CLAIMS}


def _claim(name: str, value: Any) -> Any:
    if value is None:
        return None
    if name == "metrics":
        return _metrics(value)
    if name == "status":
        valid, wanted = value in ("optimal", "feasible"), "optimal or feasible"
    elif name in ("objective", "bound"):
        valid, wanted = is_number(value), "a number"
    else:
        valid, wanted = type(value) is int and 0 <= value < 2**63, "a whole number"
    if not valid:
        raise SolverError(f"the solver's {name} must be {wanted}, not {reprlib.repr(value)}")
    return value


def is_number(value: Any) -> bool:
    return type(value) is float or (type(value) is int and abs(value) < 1e300)


def _metrics(given: Any) -> dict[str, float]:
    """One that is null or not finite is left out."""
    if not isinstance(given, dict) or len(given) > MOST_METRICS:
        raise SolverError(
            f"the solver's metrics must be up to {MOST_METRICS} names with numbers, not {reprlib.repr(given)}"
        )
    for name, value in given.items():
        if not (0 < len(name) <= LONGEST_METRIC_NAME and name.isprintable() and (value is None or is_number(value))):
            raise SolverError(f"the solver's metric {reprlib.repr(name)} must be a number with a short name")
    return {name: value for name, value in given.items() if value is not None and math.isfinite(value)}
