"""An auction's model with what an LP or MPS file adds to it: names, and an objective in money."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.modelling import general_problem_of, program_of
from setpack.formats.lowering import lower
from setpack.model.formulation import Formulation
from setpack.model.model import SHORTFALL
from setpack.model.program import Program
from setpack.model.rows import UNLIMITED

# Of each bidder's or item's name in a variable's. Most readers take 255 characters in all.
_LONGEST_NAME = 40


class Constraint(NamedTuple):
    """One side of a row, or both where they are equal."""

    name: str
    row: int
    relation: str
    limit: int


@dataclass(frozen=True)
class Statement:
    model: Formulation | Program
    maximise: bool
    variables: list[str]
    prices: list[float]
    n_integer: int  # the columns after these are continuous

    @classmethod
    def of(cls, instance: Instance) -> tuple[Self, list[str]]:
        """The statement, and what it loses."""
        if not instance.sums_whole_bids:
            return cls._of_program(instance)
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
        # Shortfalls come last, and are whole wherever the other columns are.
        return cls(model, instance.sense == "sell", variables, prices.tolist(), model.n_binary), losses

    @classmethod
    def _of_program(cls, instance: Instance) -> tuple[Self, list[str]]:
        program = program_of(instance)
        prices = [float(gain * program.unit) for gain in program.gains.tolist()]
        losses = ["the file holds the model for other solvers, and cannot be read back as these bids and terms"]
        if instance.rules is not None and instance.rules.scenarios:
            losses.append("the scenarios are not kept")
        if instance.quantity_decimals is not None:
            losses.append("units are counted in steps of each quantity's last decimal")
        return cls(program, instance.sense == "sell", list(_names(instance, program)), prices, len(prices)), losses

    @property
    def objective(self) -> str:
        return "revenue" if self.maximise else "cost"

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


def _names(instance: Instance, program: Program) -> Iterator[str]:
    """Each column's tag, with its bidder and its item, such as `units_Ash_flour`. Repeats end in .2, .3 and so on."""
    counts = Counter[str]()
    columns = zip(program.column_tags, program.column_bids.tolist(), program.column_bidders.tolist(), strict=True)
    for column, (tag, bid, bidder) in enumerate(columns):
        items = instance.items_of(bid).tolist() if bid >= 0 else []
        if tag == SHORTFALL:
            items = [program.rows[program.starts[column]]]
        words = [instance.bidder_names[bidder]] if bidder >= 0 else []
        words += [str(instance.item_name(item)) for item in items] if len(items) < 2 else [f"bid{bid + 1}"]
        name = "_".join([tag, *(re.sub(r"\W+", "_", word, flags=re.ASCII)[:_LONGEST_NAME] for word in words)])
        counts[name.lower()] += 1
        yield name if counts[name.lower()] == 1 else f"{name}.{counts[name.lower()]}"
