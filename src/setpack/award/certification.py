"""`--certificate`: the exact tree searches again from the award that was found, and its proof is written down."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from setpack.auction.checks import check_allocation
from setpack.auction.instance import Instance
from setpack.auction.modelling import model_of
from setpack.auction.result import Result, Status
from setpack.auction.wording import amount, counted, printable
from setpack.model.certificates.files import writer_for
from setpack.model.certificates.writer import Conclusion
from setpack.model.formulation import Formulation
from setpack.model.model import BID, EARNS, MONEY, SHORTFALL, UNITS
from setpack.model.program import Program
from setpack.reoptimise.budget import SolveBudget, in_words
from setpack.support import atomic
from setpack.support.arrays import Longs
from setpack.support.checksums import file_sha256

# The search ends once it has written this much.
MAX_BYTES = 200 * 10**6
# However little time is left, the first LP gets this much. Without it the bound is the sum of all gains.
ROOT_SECONDS = 1.0


def certified(result: Result, path: Path, budget: SolveBudget) -> Result:
    """The result with its certificate, and with any better award or bound that came up on the way."""
    started, search = budget.clock(), _Search(result)
    try:
        shortfall = search.write(path, budget)
    except OSError as error:  # a full disk must not cost the answer
        caution = f"The certificate could not be written ({error.strerror})."
        return _with_award(replace(result, certificate=None, cautions=(*result.cautions, caution)), search)
    result, seconds = _with_award(result, search), budget.clock() - started
    if shortfall is None:
        proves, bound = "infeasibility" if result.objective is None else "optimality", result.objective
        status: Status = "infeasible" if result.objective is None else "optimal"
        result = replace(result, status=status, stop_reason="proved", proof="exact", bound=bound)
    else:
        proves, bound = "bound", float(search.bound * search.model.unit)
        caution = f"The certificate proves only that no award beats {amount(bound)} ({shortfall})."
        result = replace(result, cautions=(*result.cautions, caution))
        if result.status in ("feasible", "unknown"):
            tightest = min if result.sense == "sell" else max
            result = replace(result, bound=bound if result.bound is None else tightest(bound, result.bound))
    return replace(
        result,
        certificate={"path": str(path), "sha256": file_sha256(path), "proves": proves, "bound": bound},
        seconds=result.seconds + seconds,
        steps=(*result.steps, f"certificate: {counted(search.nodes, 'node')} in {seconds:.2f} s"),
    )


class _Search:
    def __init__(self, result: Result) -> None:
        self._instance, self.model = result.instance, model_of(result.instance)
        self.nodes, self.bound, self.improved, self.values = 0, 0, False, self.model.values(result.award)
        self.value = None if result.objective is None else self.model.value_of(self.values)
        self.stop_reason = "proved"

    def write(self, path: Path, budget: SolveBudget) -> str | None:
        """Returns why the proof is only of a bound, if it is."""
        with budget.clock.stopped():
            from setpack.engine.exact.tree import ExactTree  # loads HiGHS

        root_deadline = budget.clock() + ROOT_SECONDS

        def seconds() -> float:
            return budget.remaining if tree.nodes > 1 else max(budget.remaining, root_deadline - budget.clock())

        with atomic.replacing(path.resolve()) as scratch, tempfile.TemporaryFile(dir=scratch.parent) as body:
            writer = writer_for(path, self.model, body)
            tree = ExactTree(self.model, self._propose, seconds, writer)
            below_all = tree.cutoff
            tree.cutoff = below_all if self.value is None else self.value
            tree.step()
            while not tree.done and budget.remaining > 0 and writer.size < MAX_BYTES:
                tree.step()
            is_full, self.nodes, self.bound = writer.size >= MAX_BYTES, tree.nodes, tree.bound
            tree.give_up()
            solution = None if self.value is None else self.values
            bound, legend = None if self.bound == below_all else self.bound, _legend(self._instance, self.model)
            with scratch.open("wb") as file:
                writer.finish(file, Conclusion(bound, solution, self._instance.content_hash(), legend))
        if self.bound in (below_all, self.value):
            return None
        self.stop_reason = "size_limit" if is_full else "interrupted" if budget.stop.is_set() else "time_limit"
        return f"it reached its limit of {MAX_BYTES / 10**6:g} MB" if is_full else in_words(self.stop_reason)

    def _propose(self, values: Longs) -> int | None:
        value = self.model.value_of(values := self.model.values(self.model.award(values)))
        if value is not None and (self.value is None or value > self.value):
            self.values, self.value, self.improved = values, value, True
        return value


def _with_award(result: Result, search: _Search) -> Result:
    """An award that refutes the method's proof or its bound takes their place, and the result says so."""
    if not search.improved:
        return result
    award, cautions, bound = search.model.award(search.values), result.cautions, result.bound
    total = check_allocation(result.instance, award)
    is_past_bound = bound is not None and (total > bound if result.sense == "sell" else total < bound)
    if result.status in ("optimal", "infeasible") or is_past_bound:
        claimed = "there is no award" if bound is None else f"no award beats {amount(bound)}"
        cautions += (f"The method {result.method} held that {claimed}; certifying found this one, of {amount(total)}.",)
        result = replace(result, bound=None, proof=None, stop_reason=search.stop_reason)
    steps = (*result.steps, "the award was found while certifying")
    return replace(result.with_award(award), status="feasible", objective=total, cautions=cautions, steps=steps)


def _legend(instance: Instance, model: Formulation | Program) -> Iterator[str]:
    yield f"Each unit of the objective and of the bound is {model.unit} in money."
    rows = model.sources.tolist() if isinstance(model, Formulation) else range(model.n_rows)
    items = [f"item {instance.item_name(row)}" for row in rows if row < instance.n_items]
    yield from (
        printable(f"x{column}: {_meaning(instance, model, column, items)}") for column in range(model.n_columns)
    )
    yield from (printable(f"r{row}: {meaning}") for row, meaning in enumerate([*items, *model.row_tags[len(items) :]]))


def _meaning(instance: Instance, model: Formulation | Program, column: int, items: list[str]) -> str:
    tag, bid, bidder = model.column_tags[column], model.column_bids[column], model.column_bidders[column]
    if tag == SHORTFALL:
        return f"fallback units of {items[model.rows[model.starts[column]]]}"
    who = (
        f"bid {instance.bid_id(bid)}"
        if bid >= 0
        else f"bidder {instance.bidder_names[bidder]}"
        if bidder >= 0
        else "someone"
    )
    if tag == BID and instance.divisible[bid]:
        return f"{who} wins, in one of its bands"
    meanings = {UNITS: "further units of {}", EARNS: "{} earns a discount", MONEY: "an amount for a discount of {}"}
    return meanings.get(tag, "{} wins").format(who)
