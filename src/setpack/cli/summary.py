"""A result as `setpack solve` shows it."""

from collections.abc import Iterable, Iterator
from decimal import ROUND_CEILING, Decimal
from typing import Any

from setpack.auction.result import Result, rows_of
from setpack.cli.terminal import amount, counted, decimals_of, printable, table

MAX_ROWS = 100
MAX_ITEMS = 20
# A core payment can be a third of a cent, so it is shown with at most this many more decimals than the prices.
EXTRA_DECIMALS = 4
MAX_DECIMALS = 20


def summary(result: Result, *, everything: bool = False) -> Iterator[str]:
    """Long lists are cut short unless `everything` is asked for."""
    instance, rows, unsold = result.instance, rows_of(result), result.unsold_items
    decimals = _places([row["price"] for row in rows])
    yield f"{printable(instance.name)}: {counted(instance.n_bids, 'bid')} on {counted(instance.n_items, 'item')}"
    yield ""
    shown = rows if everything else rows[:MAX_ROWS]
    most_items = instance.n_items if everything else MAX_ITEMS
    yield from _winners(result, shown, most_items, decimals) if rows else ["No bid wins."]
    if len(shown) < len(rows):
        yield f"... and {counted(len(rows) - len(shown), 'more winning bid')}"
    yield ""
    facts = [
        ("Unsold", _listed(unsold, most_items) or "none"),
        *_money(result, decimals),
        ("Status", _status(result, decimals)),
        ("Method", _method(result)),
        *(("", step) for step in result.steps),
    ]
    yield from (f"{label:<10}{printable(text)}" for label, text in facts)
    if len(shown) < len(rows) or max(map(len, [unsold, *(row["items"] for row in shown)])) > most_items:
        yield ""
        yield "--all shows these lists in full, and --output FILE saves them."


def _winners(result: Result, rows: list[dict[str, Any]], most_items: int, decimals: int) -> Iterator[str]:
    columns: dict[str, list[object]] = {}
    if result.instance.bidders is not None:
        columns["Bidder"] = [row["bidder"] for row in rows]
    columns["Bid"] = [row["bid"] for row in rows]
    columns["Price"] = [amount(row["price"], decimals) for row in rows]
    if result.payments is not None:
        places = _places(result.payments.values(), decimals, EXTRA_DECIMALS)
        columns["Pays"] = ["(above)" if row["payment"] is None else amount(row["payment"], places) for row in rows]
    columns["Items"] = [_listed(row["items"], most_items) or "(none)" for row in rows]
    right = {index for index, name in enumerate(columns) if name in ("Price", "Pays")}
    return table([list(columns), *zip(*columns.values(), strict=True)], right)


def _places(values: Iterable[float], least: int = 0, extra: int = MAX_DECIMALS) -> int:
    """The decimals to show these amounts with. Money is written 12.50, never 12.5."""
    places = min(max(least, decimals_of(values)), least + extra)
    return 2 if places == 1 else places


def _listed(names: list[Any], most: int) -> str:
    texts = [str(name) for name in names[:most]]
    listed = ("; " if any("," in text for text in texts) else ", ").join(texts)
    return listed + (f" and {len(names) - most:,} more" if len(names) > most else "")


def _money(result: Result, decimals: int) -> Iterator[tuple[str, str]]:
    assert result.objective is not None
    value, bids = amount(result.objective, decimals), counted(len(result.winner_positions), "winning bid")
    if result.payment_rule is None:
        yield "Revenue", f"{value} from {bids}, at the prices bid"
        return
    yield "Value", f"{value} from {bids}"
    if result.revenue is None:
        yield "Payments", f"none given: {result.payments_withheld}"
    else:
        places = _places([result.revenue], decimals, EXTRA_DECIMALS)
        yield "Revenue", f"{amount(result.revenue, places)} with {result.payment_rule} payments"


def _status(result: Result, decimals: int) -> str:
    if result.status == "optimal":
        return "optimal: proved that no allocation is worth more"
    assert result.bound is not None and result.gap is not None
    # Rounded up, so that what is shown is still a bound.
    places = _places([result.bound], decimals, 2)
    bound = float(Decimal(repr(result.bound)).scaleb(places).to_integral_value(ROUND_CEILING).scaleb(-places))
    cause = result.stop_reason.replace("_", " ")
    gap = f"{result.gap:.2%}" if result.gap >= 1e-4 else "under 0.01%"
    return f"NOT proved optimal ({cause}); no allocation is worth more than {amount(bound, places)} (gap {gap})"


def _method(result: Result) -> str:
    counts = {"node": result.nodes, "cut": result.cuts, "iteration": result.iterations}
    efforts = [counted(count, name) for name, count in counts.items() if count]
    return ", ".join([result.method, f"{result.seconds:.{3 if result.seconds < 1 else 1}f} s", *efforts])
