"""What an award rests on: the rules and flags in force, the reading of the input, and the proof."""

import math
import shlex
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

from setpack.auction.result import Result
from setpack.auction.rules import Rules
from setpack.auction.wording import counted, rule_value
from setpack.award.documents.cells import Amounts, Cell, Table
from setpack.award.statement import certificate_in_words
from setpack.formats.numbers import spell

Facts = Iterator[list[Cell]]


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
    if instance.xor_groups is None:
        yield ["Bids", "A bid wins whole or not at all, and a bidder may win any number of them."]
    else:
        yield ["Bids", "A bid wins whole or not at all. Of the bids that are alternatives (XOR), one wins at most."]
    if instance.reserves is not None:
        side = "below" if result.sense == "sell" else "above"
        yield ["Reserves", f"A bid {side} the reserve prices of its units cannot win."]
    rules = instance.rules or Rules()
    for term in rules.terms:
        yield [term.name, f"{term.meaning}: {term.value_in_words()}"]
    for name, changes in rules.to_dict().get("scenarios", {}).items():
        parts = (f"no {rule}" if new in (None, []) else f"{rule}: {rule_value(new)}" for rule, new in changes.items())
        yield [f"Scenario {name}", "; ".join(parts) or "as the base rules"]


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
    """Items and rules that were given in Python have no file to name, and are listed under their own headings."""
    if value is True:
        yield flag
    elif isinstance(value, Mapping) and flag in ("--items", "--rules", "--reserves"):
        yield f"{flag} (as listed)"
    elif isinstance(value, Mapping | list | tuple):
        pairs = [f"{key}={each}" for key, each in value.items()] if isinstance(value, Mapping) else value
        yield from (f"{flag} {shlex.quote(str(each))}" for each in pairs)
    elif value is not None and value is not False:
        yield f"{flag} {spell(value) if isinstance(value, float) else shlex.quote(str(value))}"


def _input(result: Result) -> Facts:
    account = result.instance.account
    if account is not None:
        facts = {"File": account.path, "SHA-256 of the file": account.sha256, "Read": account.summary()}
        for label, fact in facts.items():
            if fact:
                yield [label, fact]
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


def _items(result: Result, money: Amounts) -> Table:
    instance, rows = result.instance, list[list[Cell]]()
    per_unit = instance.reserves, instance.fallbacks
    if instance.quantities is not None or any(prices is not None for prices in per_unit):
        for item, quantity in enumerate(instance.item_quantities.tolist()):
            prices = (None if each is None or math.isinf(each[item]) else float(each[item]) for each in per_unit)
            rows.append([str(instance.item_name(item)), quantity, *map(money.in_full, prices)])
    return Table("Items", ["Item", "Quantity", "Reserve per unit", "Fallback per unit"], rows)
