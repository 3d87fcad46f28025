"""What an award rests on: the rules and flags in force, the reading of the input, and the proof."""

import math
import shlex
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.result import Result
from setpack.auction.rules import Rules
from setpack.auction.terms.term import Term
from setpack.auction.wording import counted
from setpack.award.documents.cells import Amounts, Cell, Table, attribute, figure
from setpack.award.documents.ledger import items_in_order
from setpack.award.statement import certificate_in_words
from setpack.formats.numbers import spell
from setpack.formats.options import FILE_OPTIONS

Facts = Iterator[list[Cell]]

_BREAKS = {"all-units": "The band reached prices every unit.", "incremental": "Each band prices its own units."}


def record(result: Result, money: Amounts) -> list[Table]:
    account = result.instance.account
    uses = (
        []
        if account is None
        else [*(("Used", *use) for use in account.used), *(("Left out", *use) for use in account.left_out)]
    )
    return [
        Table("Rules and flags in force", (), [*_rules(result), *_flags(result)]),
        Table("Input", (), list(_input(result))),
        Table(
            "How the input was read", ["Part", "Use", "Role or reason"], [[part, use, why] for use, part, why in uses]
        ),
        Table("Proof", (), list(_proof(result, money))),
        _bidders(result, money),
        _items(result, money),
    ]


def _rules(result: Result) -> Facts:
    instance = result.instance
    if result.sense == "sell":
        yield ["Sale", "The highest total wins. No item goes beyond its quantity, and items may go unsold."]
    else:
        how = "at least" if instance.allow_surplus else "exactly"
        elsewhere = "" if instance.fallbacks is None else ", by bids or at its fallback price"
        yield ["Tender", f"The lowest total wins. Each item's quantity is met {how}{elsewhere}."]
    yield ["Bids", " ".join(_how_bids_win(instance))]
    if instance.fixed_costs:
        how = "is taken from" if result.sense == "sell" else "is added to"
        yield ["Fixed costs", f"A bidder's fixed cost, as listed under Bidders, {how} the total if they win anything."]
    if instance.reserves is not None:
        side = "below" if result.sense == "sell" else "above"
        yield ["Reserves", f"A bid {side} the reserve prices of its units cannot win."]
    rules = instance.rules or Rules()
    for term in rules.terms:
        lines = _in_words(term)
        yield from _labelled(term.name, [f"{term.meaning}:", *lines] if lines[1:] else [f"{term.meaning}: {lines[0]}"])
    for name, changes in rules.scenarios.items():
        stated = {term.name: _in_words(term) for term in rules.scenario(name).terms}
        lines = [f"{rule}: {line}" for rule in changes for line in stated.get(rule, ["none"])]
        yield from _labelled(f"Scenario {name}", lines or ["as the base rules"])


def _labelled(label: str, lines: list[str]) -> Facts:
    return ([None if number else label, line] for number, line in enumerate(lines))


def _how_bids_win(instance: Instance) -> Iterator[str]:
    if instance.rates is None:
        yield "A bid wins whole or not at all."
    else:
        yield "A rate wins any number of units between its minimum and its capacity, or none."
        if instance.rates.breaks is not None:
            yield _BREAKS[instance.rates.breaks]
        if not instance.divisible.all():
            yield "Any other bid wins whole or not at all."
    if instance.xor_groups is None:
        yield "A bidder may win any number of bids."
    else:
        yield "Of the bids that are alternatives (XOR), one wins at most."


def _in_words(term: Term) -> list[str]:
    """A list of mappings, each a rule of its own, gets a line for each."""
    if isinstance(term.value, tuple) and isinstance(term.value[0], Mapping):
        return [piece.value_in_words() for piece in term.pieces()]
    return [term.value_in_words()]


def _flags(result: Result) -> Facts:
    account, arguments = result.instance.account, result.arguments
    flags = {
        **({} if account is None else account.options),
        "payments": result.payment_rule,
        "tie_break": result.tie_break,
        "explain": result.losing_bids is not None,
        "alternatives": arguments.get("alternatives"),
        "certificate": (result.certificate or {}).get("path"),
        "method": result.method,
        "option": arguments.get("options") or None,
        "seed": arguments.get("seed"),
        "threads": arguments.get("threads"),
        "time_limit": arguments.get("time_limit") or (math.inf if arguments else None),
    }
    words = (word for name, value in flags.items() for word in _as_typed(f"--{name.replace('_', '-')}", value))
    yield ["Flags", " ".join(words)]


def _as_typed(flag: str, value: Any) -> Iterator[str]:
    """Tables and rules that were given in Python have no file to name, and are listed under their own headings."""
    if value is True:
        yield flag
    elif isinstance(value, Mapping) and flag.removeprefix("--") in FILE_OPTIONS:
        yield f"{flag} (as listed)"
    elif isinstance(value, Mapping | list | tuple):
        pairs = [f"{key}={each}" for key, each in value.items()] if isinstance(value, Mapping) else value
        yield from (f"{flag} {shlex.quote(str(each))}" for each in pairs)
    elif value is not None and value is not False:
        yield f"{flag} {spell(value) if isinstance(value, float) else shlex.quote(str(value))}"


def _input(result: Result) -> Facts:
    account = result.instance.account
    if account is not None:
        for file in account.files:
            yield ["File", file.path or "an open file"]
            yield ["SHA-256 of the file", file.sha256]
        yield ["Read", account.summary()]
    yield ["SHA-256 of the auction", result.instance_hash]


def _proof(result: Result, money: Amounts) -> Facts:
    yield ["Status", f"{result.status} ({result.stop_reason.replace('_', ' ')})"]
    if result.bound is not None:
        yield ["No award beats", money.in_full(result.bound)]
    efforts = [counted(count, name) for name, count in (("node", result.nodes), ("cut", result.cuts)) if count]
    yield ["Method", ", ".join([result.method, f"{result.seconds:.2f} s", *efforts])]
    if result.objective is not None:
        yield ["Check", "The award was checked against the bids and rules by code that no solver shares."]
    if result.certificate is not None:
        yield ["Certificate", certificate_in_words(result.certificate)]
        yield ["SHA-256 of the certificate", result.certificate["sha256"]]
    yield ["Written", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC by setpack {version('setpack')}"]


def _bidders(result: Result, money: Amounts) -> Table:
    costs, columns = result.instance.fixed_costs or {}, result.instance.bidder_attributes or {}
    rows: list[list[Cell]] = [
        [name, money(costs.get(name)), *(attribute(cells.get(name)) for cells in columns.values())]
        for name in (result.instance.bidder_names if costs or columns else [])
    ]
    return Table("Bidders", ["Bidder", "Fixed cost", *columns], rows)


def _items(result: Result, money: Amounts) -> Table:
    instance, rows = result.instance, list[list[Cell]]()
    per_unit, columns = (instance.reserves, instance.fallbacks, instance.baselines), instance.item_attributes or {}
    if columns or any(each is not None for each in (instance.quantities, *per_unit)):
        quantities = instance.item_quantities.tolist()
        for item in items_in_order(instance):
            prices = (None if each is None or math.isinf(each[item]) else float(each[item]) for each in per_unit)
            own, quantity = (
                (attribute(cells[item]) for cells in columns.values()),
                instance.in_units(item, quantities[item]),
            )
            rows.append([str(instance.item_name(item)), *own, figure(quantity), *map(money.in_full, prices)])
    header = ["Item", *columns, "Quantity", "Reserve per unit", "Fallback per unit", "Baseline per unit"]
    return Table("Items", header, rows)
