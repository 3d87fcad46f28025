"""The answers of a solver that takes any auction: winners with their units, a model's variables, or no award."""

import re
import reprlib
from dataclasses import replace
from typing import Any

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.stated_award import steps_won
from setpack.errors import SolverError, VerificationError
from setpack.experiment.own_solver.answers import Answer, AnswerReader, claims_in, is_number
from setpack.formats.models.statement import Statement

# A log may well count its variables, so only a map of them is an answer.
_VARIABLES = re.compile(r'\s*\{(.*,)?\s*"variables"\s*:\s*\{')
NO_AWARD = ("infeasible", "unknown")
# MIP solvers take a value for whole if it is within 1e-5 or less.
_INTEGRALITY = 1e-4


class AwardReader(AnswerReader):
    """`statement` is the model that the solver was given, if it was given one."""

    def __init__(self, auction: Instance, first_bid: int, statement: Statement | None) -> None:
        super().__init__(auction.n_bids, first_bid)
        self._auction, self._statement = auction, statement
        self._columns = {name: column for column, name in enumerate(statement.variables if statement else ())}

    def _is_answer(self, line: str) -> bool:
        return super()._is_answer(line) or bool(self._statement and _VARIABLES.match(line))

    def _answer_in(self, given: dict[str, Any]) -> Answer:
        if given.get("status") in NO_AWARD:
            return self._without_award(given)
        if self._statement is not None and "winners" not in given:
            award = self._award_at(self._statement, given.get("variables"))
            return Answer(list(award), counts=list(award.values()), is_of_model=True, **claims_in(given))
        answer = super()._answer_in(given)
        return answer if given.get("units") is None else replace(answer, counts=self._counts(answer, given["units"]))

    def _without_award(self, given: dict[str, Any]) -> Answer:
        status = given["status"]
        if given.get("winners") or given.get("variables") or given.get("objective") is not None:
            raise SolverError(f"the solver's status is {status}, so it can have no winners and no objective")
        if self._auction.is_plain:  # selling nothing is always an award
            if status == "infeasible":
                raise VerificationError("the solver claims that no award is possible, but no winners at all are one")
            status = None
        return Answer([], **claims_in(given | {"status": None}) | {"status": status})

    def _counts(self, answer: Answer, units: Any) -> list[int]:
        if not (isinstance(units, list) and len(units) == len(answer.winners) and all(map(is_number, units))):
            raise SolverError(f"the solver's units must be a number for each winner, not {reprlib.repr(units)}")
        auction, counts = self._auction, []
        for bid, won in zip(answer.winners, units, strict=True):
            if not auction.divisible[bid] and won != 1:
                raise VerificationError(f"bid {auction.bid_id(bid)!r} wins whole, so its units are 1, and not {won}")
            counts.append(steps_won(auction, bid, [won]) if auction.divisible[bid] else 1)
        return counts

    def _award_at(self, statement: Statement, variables: Any) -> dict[int, int]:
        """Only the bids' columns are read. Discounts, fixed costs and fallbacks follow from them, as in any award."""
        if not isinstance(variables, dict):
            raise SolverError(f"the solver's variables must be names with numbers, not {reprlib.repr(variables)}")
        values, upper = np.zeros(len(self._columns), np.int64), statement.model.column_upper
        bids = statement.model.column_bids
        for name, value in variables.items():
            if (column := self._columns.get(name)) is None:
                raise VerificationError(f"the model has no variable {reprlib.repr(name)}")
            if bids[column] < 0:
                continue
            is_in_range = is_number(value) and -0.5 < value < int(upper[column]) + 0.5
            if not is_in_range or abs(value - round(value)) > _INTEGRALITY:
                wanted = f"a whole number from 0 to {upper[column]}"
                raise VerificationError(f"the variable {name} must be {wanted}, not {reprlib.repr(value)}")
            values[column] = round(value)
        return statement.model.award(values)
