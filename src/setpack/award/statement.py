"""What a result says, in the words that the screen, the workbook and the page share."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from setpack.auction.checks import positions_of
from setpack.auction.instance import Label
from setpack.auction.prices import as_fraction, decimal_sum
from setpack.auction.result import Result
from setpack.auction.wording import amount, places

# A core payment can be a third of a cent, so it is shown with at most this many more decimals than the prices.
EXTRA_DECIMALS = 4
BASE = "Base rules"
# What stands for the bidder, on the screen and in a CSV file, of what is bought at fallback prices.
FALLBACK_BIDDER = "(fallback)"

_PROOFS = {"exact": ", in exact arithmetic", "tolerance": ", within a solver's floating-point tolerance", None: ""}
_CHOSEN = {
    "lottery": "was drawn by lottery (seed {seed})",
    "earliest": "has the earliest bids",
    "most-winners": "has the most winners, and was drawn by lottery (seed {seed}) from any that have as many",
    "most-units": "has the most units, and was drawn by lottery (seed {seed}) from any that have as many",
}


def is_itemised(result: Result) -> bool:
    """Whether there is more to say of a line than its bid's price, under the base rules or in a scenario."""
    instances = [each.instance for each in (result, *result.scenarios)]
    return any(not each.sums_whole_bids or each.baselines is not None or each.item_attributes for each in instances)


def fallback_purchases(result: Result) -> Iterator[tuple[Label, float, float, float]]:
    """Each item that is bought at its fallback price, with the number of units, that price and their cost."""
    instance, bought = result.instance, result.fallback_units
    if bought and instance.fallbacks is not None:
        for item in range(instance.n_items):
            if (name := instance.item_name(item)) in bought:
                rate = float(instance.fallbacks[item])
                yield name, bought[name], rate, float(as_fraction(rate) * as_fraction(bought[name]))


def fallback_cost(result: Result) -> float:
    return decimal_sum(cost for *_, cost in fallback_purchases(result))


def adjusted_totals(result: Result) -> list[dict[str, Any]]:
    """The rows of `bidder_totals` with a discount or a fixed cost. A large plain award is spared working them out."""
    rows = [] if result.instance.sums_whole_bids else result.bidder_totals
    return [row for row in rows if row["discount"] or row["fixed_cost"]]


def adjustments_in_words(*results: Result) -> str:
    """What the totals hold beside the prices bid, such as "discounts and fixed costs"."""
    rows = [row for result in results for row in adjusted_totals(result)]
    kinds = {"discount": "discounts", "fixed_cost": "fixed costs"}
    return " and ".join(words for key, words in kinds.items() if any(row[key] for row in rows))


def status_in_words(result: Result, decimals: int) -> str:
    better = "allocation is worth more" if result.sense == "sell" else "award costs less"
    if result.status == "optimal":
        return f"optimal: proved that no {better}{_PROOFS[result.proof]}"
    if result.status == "infeasible":
        return f"infeasible: proved that no award is possible{_PROOFS[result.proof]}"
    cause = result.stop_reason.replace("_", " ")
    opening = f"NOT proved optimal ({cause})"
    if result.status == "unknown":
        opening = f"unknown: no award was found ({cause}), and it is not proved that there is none"
    if result.bound is None:
        return opening
    # Rounded outwards, so that what is shown is still a bound.
    shown = places([result.bound], decimals, 2)
    outwards = ROUND_CEILING if result.sense == "sell" else ROUND_FLOOR
    bound = float(Decimal(repr(result.bound)).scaleb(shown).to_integral_value(outwards).scaleb(-shown))
    gap = "" if result.gap is None else f" (gap {result.gap:.2%})" if result.gap >= 1e-4 else " (gap under 0.01%)"
    return f"{opening}; no {better} than {amount(bound, shown)}{gap}"


def certificate_in_words(certificate: dict[str, Any]) -> str:
    if certificate["proves"] == "bound":
        return f"{certificate['path']} proves only that no award beats {amount(certificate['bound'])}"
    return f"{certificate['path']} proves {certificate['proves']}"


def tie_in_words(result: Result) -> str | None:
    if result.tied and result.tie_break is not None:
        return "another award is as good; this one " + _CHOSEN[result.tie_break].format(
            seed=result.arguments.get("seed", 0)
        )
    return None if result.tied is None else "none: no other award is as good"


def level_in_words(row: dict[str, Any], decimals: int) -> str:
    """Of a row of `losing_bids`."""
    if row["winning_level_range"] is None:
        return "none" if row["winning_level"] is None else amount(row["winning_level"], decimals)
    low, high = (None if end is None else amount(end, decimals) for end in row["winning_level_range"])
    if low is None:
        return "not known" if high is None else f"{high} or less"
    return f"{low} or more" if high is None else f"{low} to {high}"


def has_levels(rows: list[dict[str, Any]]) -> bool:
    """Whether anything is known of the winning level of any of these losing bids."""
    return any(row["winning_level_range"] != [None, None] for row in rows)


def priced_per(row: dict[str, Any]) -> str | None:
    """Of a row of `losing_bids`, whose price and winning level are per unit if it is a rate."""
    return "unit" if row.get("divisible") else None


def signed(difference: float, decimals: int) -> str:
    return ("+" if difference > 0 else "") + amount(difference, decimals)


def bids_by_name(result: Result, bids: list[Label]) -> list[str]:
    """Each id, with its bidder where bidders have names."""
    instance = result.instance
    if instance.bidders is None:
        return list(map(str, bids))
    return [f"{bid} ({instance.bidder(at)})" for bid, at in zip(bids, positions_of(instance, bids), strict=True)]


def share_of_base(base: Result, scenario: Result) -> float | None:
    return scenario.difference / abs(base.objective) if scenario.difference is not None and base.objective else None


def amounts_won(result: Result) -> dict[str, float]:
    """Each winner's part of the total, with their discount and fixed cost, in the order of their first winning bids."""
    prices: dict[str, list[float]] = {}
    for row in result.allocation:
        prices.setdefault(str(row["bidder"]), []).append(row["price"])
    adjusted = {str(row["bidder"]): row["total"] for row in adjusted_totals(result)}
    return {name: decimal_sum(own) for name, own in prices.items()} | adjusted


def amounts_offered(result: Result) -> dict[str, float]:
    """What each winner's payment is as bid: less their discount, and without the fixed cost, which is not theirs."""
    return {str(row["bidder"]): decimal_sum([row["amount"], -row["discount"]]) for row in result.bidder_totals}


def scenario_notes(result: Result, decimals: int) -> Iterator[tuple[str, str]]:
    """Each scenario's name, with whatever a table of totals would not tell."""
    for scenario in result.scenarios:
        notes = [status_in_words(scenario, decimals)] if scenario.status in ("feasible", "unknown") else []
        if scenario.no_award is not None:
            notes += [
                scenario.no_award["reason"],
                *(f"to have an award, {each}" for each in scenario.no_award["advice"]),
            ]
        if scenario.payments_withheld and scenario.status == "optimal":
            notes.append(f"no payments: {scenario.payments_withheld}")
        notes += [str(tie_in_words(scenario))] if scenario.tied else scenario.cautions
        yield from ((str(scenario.name), note) for note in notes)
