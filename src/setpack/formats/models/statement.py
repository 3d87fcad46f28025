"""An auction's model with what an LP or MPS file adds to it: names, and an objective in money."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.modelling import general_problem_of
from setpack.formats.lowering import lower
from setpack.model.formulation import Formulation
from setpack.model.model import SHORTFALL, Model
from setpack.model.rows import UNLIMITED


class Constraint(NamedTuple):
    """One side of a row, or both where they are equal."""

    name: str
    row: int
    relation: str
    limit: int


@dataclass(frozen=True)
class Statement:
    model: Model
    maximise: bool
    variables: list[str]
    prices: list[float]

    @classmethod
    def of(cls, instance: Instance) -> tuple[Self, list[str]]:
        """The statement, and what it loses."""
        (bare, losses), problem = lower(instance), general_problem_of(instance)
        if instance.rules is not None:
            scenarios = ", and their scenarios are not kept" if instance.rules.scenarios else ""
            losses.append(f"award rules are written as rows, so payments may differ{scenarios}")
        elif instance.sense == "sell":  # every bid keeps its place, since no rule could call for one that may not win
            problem = replace(problem, eligible=np.ones(problem.n_bids, np.bool_))
        model = Formulation.of(problem, keep_rows=True)
        numbers = np.concatenate([model.bids, model.bidders, model.short_rows]).tolist()
        variables = [f"{tag}{number + 1}" for tag, number in zip(model.column_tags, numbers, strict=True)]
        fallbacks = np.empty(0) if instance.fallbacks is None else instance.fallbacks[model.short_rows]
        prices = np.concatenate([bare.prices[model.bids], np.zeros(len(model.bidders)), fallbacks])
        return cls(model, instance.sense == "sell", variables, prices.tolist()), losses

    @property
    def objective(self) -> str:
        return "revenue" if self.maximise else "cost"

    @property
    def n_integer(self) -> int:
        """Shortfalls come last. They are whole wherever the other columns are, so they are stated as continuous."""
        return int((self.model.column_tags != SHORTFALL).sum())

    def constraints(self) -> Iterator[Constraint]:
        """Each is named by its row's tag, and numbered among those of that tag."""
        model, counts = self.model, Counter[str]()
        for row, (tag, low, high) in enumerate(
            zip(model.row_tags, model.row_lower.tolist(), model.row_upper.tolist(), strict=True)
        ):
            for relation, limit in ({"=": low} if low == high else {">=": low, "<=": high}).items():
                if abs(limit) < UNLIMITED:
                    counts[tag] += 1
                    yield Constraint(f"{tag}{counts[tag]}", row, relation, limit)
