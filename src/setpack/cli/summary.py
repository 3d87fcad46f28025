"""A result as `setpack solve` shows it."""

import sys
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from setpack.auction.prices import decimal_sum
from setpack.auction.result import Result, rows_of
from setpack.auction.wording import amount, bundle_of, counted, listed, places, printable, with_units
from setpack.award import statement
from setpack.award.documents import breakdown
from setpack.award.documents.cells import Amounts, Table, as_text
from setpack.award.statement import EXTRA_DECIMALS
from setpack.cli.terminal import table

# The result comes first, and must not scroll far out of sight.
MAX_ROWS = 30
MAX_ITEMS = 20

Fact = tuple[str, str]


def summary(result: Result, *, everything: bool = False, verbose: bool = False) -> Iterator[str]:
    """Long lists are cut short unless `everything` is asked for."""
    instance, screen = result.instance, _Screen(result, everything)
    kind = "" if instance.is_plain else f", {instance.kind}"
    yield f"{printable(instance.name)}: {counted(instance.n_bids, 'bid')} on {counted(instance.n_items, 'item')}{kind}"
    outcome = _facts(screen.money(), screen.standing(), screen.leftovers())
    sources = _facts(screen.sources(), (("", step) for step in result.steps if verbose))
    award = screen.bidders(), screen.limits(), screen.lines()
    for block in (outcome, *award, screen.alternatives(), screen.losers(), screen.scenarios(), sources):
        if lines := list(block):
            yield from ["", *lines]
    if screen.was_cut:
        yield ""
        yield "--all shows every line, and --output FILE saves them."


class _Screen:
    def __init__(self, result: Result, everything: bool) -> None:
        self._result, self._rows, self._selling = result, rows_of(result), result.sense == "sell"
        self._most_rows, self._most_items = (sys.maxsize,) * 2 if everything else (MAX_ROWS, MAX_ITEMS)
        self._bought = list(statement.fallback_purchases(result))
        self._decimals = places([*(row["price"] for row in self._rows), *(cost for *_, cost in self._bought)])
        self._itemised = statement.is_itemised(result)
        n_winners = len({str(row["bidder"]) for row in self._rows})
        self._is_summed_up = len(self._rows) > max(self._most_rows, n_winners)
        self.was_cut = self._is_summed_up

    @cached_property
    def _money(self) -> Amounts:
        return Amounts(self._result)

    def bidders(self) -> Iterator[str]:
        if self._itemised or self._is_summed_up:
            payments = {str(bidder): paid for bidder, paid in (self._result.payments or {}).items()}
            totals = breakdown.by_bidder(self._result, self._money, payments, statement.FALLBACK_BIDDER)
            yield from self._table(totals, "more winner", self._result.instance.bidder_attributes or ())

    def limits(self) -> Iterator[str]:
        if self._result.limits:
            yield from self._table(breakdown.by_limit(self._result, self._money), "more limit")

    def lines(self) -> Iterator[str]:
        if not self._rows:
            yield "No award." if self._result.objective is None else "No bid wins."
        elif not self._itemised and not self._is_summed_up:
            yield from self._winning_bids()
        elif not self._is_summed_up:
            lines = breakdown.by_line(self._result, self._money, statement.FALLBACK_BIDDER)
            yield from self._table(lines, "more line", breakdown.BASELINES)

    def _winning_bids(self) -> Iterator[str]:
        result, rows = self._result, self._rows[: self._most_rows]
        columns = self._bids(rows, self._decimals)
        if result.payments is not None:
            shown = places(result.payments.values(), self._decimals, EXTRA_DECIMALS)
            paid = ["(above)" if row["payment"] is None else amount(row["payment"], shown) for row in rows]
            columns["Pays" if self._selling else "Is paid"] = paid
        columns["Items"] = [self._listed(bundle_of(row)) or "(none)" for row in rows]
        yield from _columns(columns, ("Price", "Pays", "Is paid"))
        yield from self._more(self._rows, "more winning bid")

    def alternatives(self) -> Iterator[str]:
        result = self._result
        if not result.alternatives:
            return
        rows, total = result.alternatives[: self._most_rows], "Value" if self._selling else "Cost"
        decimals = places((row["objective"] for row in rows), self._decimals)
        columns: dict[str, list[Any]] = {
            "Rank": list(range(1, len(rows) + 1)),
            total: [amount(row["objective"], decimals) for row in rows],
            "Difference": ["", *(statement.signed(row["difference"], decimals) for row in rows[1:])],
        }
        for title, key in {"Bids in": "bids_gained", "Bids out": "bids_lost"}.items():
            columns[title] = [self._listed(statement.bids_by_name(result, row[key])) for row in rows]
        yield from _columns(columns, (total, "Difference"))
        yield from self._more(result.alternatives, "more award")

    def losers(self) -> Iterator[str]:
        if not (losers := self._result.losing_bids):
            return
        rows = losers[: self._most_rows]
        ends = (
            end for row in rows for end in (row["price"], row["winning_level"], *(row["winning_level_range"] or ()))
        )
        decimals = places((end for end in ends if end is not None), self._decimals)
        columns = {"Lost" if name == "Bid" else name: cells for name, cells in self._bids(rows, decimals).items()}
        if any(per := [statement.priced_per(row) or "" for row in rows]):
            columns["Per"] = per
        if statement.has_levels(rows):
            columns["Wins at"] = [statement.level_in_words(row, decimals) for row in rows]
        columns["Why"] = [row["reason"] for row in rows]
        yield from _columns(columns, ("Price", "Wins at"))
        yield from self._more(losers, "more losing bid")

    def scenarios(self) -> Iterator[str]:
        base = self._result
        if not base.scenarios:
            return
        results = [base, *base.scenarios]
        won = [statement.amounts_won(each) for each in results]
        decimals = places([*(each.objective or 0 for each in results), *(a for own in won for a in own.values())])

        def money(value: float | None) -> str:
            return "" if value is None else amount(value, places([value], decimals, EXTRA_DECIMALS))

        def against_base(scenario: Result) -> str:
            share = statement.share_of_base(base, scenario)
            text = "" if scenario.difference is None else statement.signed(scenario.difference, decimals)
            return text + (f" ({share:+.1%})" if share else "")

        def of_bidder(name: str, each: Result, own: dict[str, float]) -> str:
            change = 0.0 if each.changes is None else decimal_sum([own.get(name, 0), -won[0].get(name, 0)])
            text = "" if each.objective is None else amount(own[name], decimals) if name in own else "-"
            return text + (f" ({statement.signed(change, decimals)})" if change else "")

        rows = [
            ["Scenario", statement.BASE, *(str(each.name) for each in base.scenarios)],
            ["Status", *("NOT proved" if each.status == "feasible" else each.status for each in results)],
            ["Value" if self._selling else "Cost", *(money(each.objective) for each in results)],
            ["Against base", "", *map(against_base, base.scenarios)],
        ]
        if any(each.saving is not None for each in results):
            rows.append([breakdown.saving_noun(base), *(money(each.saving) for each in results)])
        if any(each.revenue is not None for each in results):
            rows.append(
                ["Revenue" if self._selling else "Paid in all", *(money(_paid_in_all(each)) for each in results)]
            )
        rows.append(
            ["Total of" if statement.adjustments_in_words(*results) else "Winning bids of", *[""] * len(results)]
        )
        names = list({name: None for own in won for name in own})
        for name in names[: self._most_rows]:
            rows.append([f"  {name}", *(of_bidder(name, *pair) for pair in zip(results, won, strict=True))])
        if any(bought := [statement.fallback_cost(each) for each in results]):
            rows.append([f"  {statement.FALLBACK_BIDDER}", *(money(cost or None) for cost in bought)])
        yield from table(rows, range(1, len(results) + 1))
        yield from self._more(names, "more bidder")
        yield from (printable(f"{name}: {note}") for name, note in statement.scenario_notes(base, decimals))

    def leftovers(self) -> Iterator[Fact]:
        result = self._result
        if self._selling and result.objective is not None:
            yield "Unsold", self._listed(with_units(result.unsold_units.items())) or "none"
        if self._bought:
            cost = amount(statement.fallback_cost(result), self._decimals)
            yield "Fallback", f"{self._listed(with_units(result.fallback_units.items()))}, for {cost}"
        if surplus := result.surplus_units:
            yield "Surplus", self._listed(with_units(surplus.items()))

    def money(self) -> Iterator[Fact]:
        result = self._result
        if result.objective is None:
            return
        total = str(self._money(result.objective)) if self._itemised else amount(result.objective, self._decimals)
        total += f" from {counted(len(self._rows), 'winning bid')}" + " and the fallback" * bool(self._bought)
        if adjustments := statement.adjustments_in_words(result):
            total += f", with {adjustments}"
        elif result.payment_rule is None:
            total += ", at the prices bid"
        yield "Cost" if not self._selling else "Revenue" if result.payment_rule is None else "Value", total
        if self._itemised and (saving := breakdown.saving_in_words(result, self._money)):
            yield breakdown.saving_noun(result), saving
        if result.payment_rule is None:
            return
        if result.revenue is None:
            yield "Payments", f"none given: {result.payments_withheld}"
        else:
            shown = places([result.revenue], self._decimals, EXTRA_DECIMALS)
            paid = f"{amount(result.revenue, shown)} with {result.payment_rule} payments"
            in_all = f", and {amount(_paid_in_all(result) or 0, shown)} with the fallback" if self._bought else ""
            yield "Revenue" if self._selling else "Paid", paid + in_all

    def standing(self) -> Iterator[Fact]:
        result = self._result
        yield "Status", statement.status_in_words(result, self._decimals)
        yield from (("Warning", warning) for warning in result.warnings)
        if result.no_award is not None:
            yield "Why", result.no_award["reason"]
            yield from (("Or" if number else "Remedy", each) for number, each in enumerate(result.no_award["advice"]))
        if tie := statement.tie_in_words(result):
            yield "Tie", tie
        if result.certificate is not None:
            yield "Certified", statement.certificate_in_words(result.certificate)
            yield "", f"SHA-256 {result.certificate['sha256']}"

    def sources(self) -> Iterator[Fact]:
        result, account = self._result, self._result.instance.account
        if account is not None:
            yield "Read", account.summary()
        counts = {"node": result.nodes, "cut": result.cuts, "iteration": result.iterations}
        efforts = [counted(count, name) for name, count in counts.items() if count]
        yield "Method", ", ".join([result.method, f"{result.seconds:.{3 if result.seconds < 1 else 1}f} s", *efforts])

    def _bids(self, rows: list[dict[str, Any]], decimals: int) -> dict[str, list[Any]]:
        columns = {} if self._result.instance.bidders is None else {"Bidder": [row["bidder"] for row in rows]}
        return columns | {
            "Bid": [row["bid"] for row in rows],
            "Price": [amount(row["price"], decimals) for row in rows],
        }

    def _table(self, content: Table, noun: str, hidden: Iterable[str] = ()) -> Iterator[str]:
        """The `hidden` columns would not fit a terminal. A table that is cut short has no total."""
        if content.rows:
            content = content.without_empty_columns(*hidden)
            total = [content.total] if content.total and len(content.rows) <= self._most_rows else []
            rows = [content.header, *content.rows[: self._most_rows], *total]
            right = {index for index, numeric in enumerate(content.numeric) if numeric}
            yield from table([[as_text(cell) for cell in row] for row in rows], right)
            yield from self._more(content.rows, noun)

    def _listed(self, names: list[str]) -> str:
        self.was_cut |= len(names) > self._most_items
        return listed(names, self._most_items)

    def _more(self, rows: list[Any], noun: str) -> Iterator[str]:
        if len(rows) > self._most_rows:
            self.was_cut = True
            yield f"... and {counted(len(rows) - self._most_rows, noun)}"


def _facts(*groups: Iterable[Fact]) -> Iterator[str]:
    return (f"{label:<10}{printable(text)}" for facts in groups for label, text in facts)


def _paid_in_all(result: Result) -> float | None:
    return None if result.revenue is None else decimal_sum([result.revenue, statement.fallback_cost(result)])


def _columns(columns: dict[str, list[Any]], amounts: Iterable[str]) -> Iterator[str]:
    right = {index for index, name in enumerate(columns) if name in amounts}
    return table([list(columns), *zip(*columns.values(), strict=True)], right)
