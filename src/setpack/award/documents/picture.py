"""Who gets what: the holders of the items, each with a colour."""

from itertools import cycle
from typing import NamedTuple

from setpack.auction.prices import decimal_sum
from setpack.auction.result import Result
from setpack.award.documents.breakdown import FALLBACK
from setpack.award.documents.ledger import items_in_order
from setpack.award.statement import amounts_won, fallback_purchases

# Okabe and Ito's colours, which most colour-blind readers can tell apart, each with a tint for text to stand on.
COLOURS = (
    ("0072B2", "CFE5F3"),
    ("E69F00", "FAEBC8"),
    ("009E73", "CBEDE2"),
    ("CC79A7", "F4E0EC"),
    ("D55E00", "F8DDCA"),
    ("56B4E9", "DDF0FB"),
    # Paul Tol's muted colours follow, for the awards with more winners.
    ("332288", "D6D3E7"),
    ("999933", "E6E6C2"),
    ("882255", "E3C8D5"),
    ("117733", "C8E0CF"),
    ("661100", "DFCBC7"),
    ("AA4499", "EBD0E6"),
)
GREY = ("8A939E", "E9ECEF")

Bundle = list[tuple[str, float]]


class Holder(NamedTuple):
    """A winner, the fallback, or nobody. Each of `bundles` has the items and units of the bid that it is named for."""

    name: str
    total: float | None
    bundles: list[tuple[str, Bundle]]
    colour: str
    tint: str


def holders_of(result: Result) -> list[Holder]:
    """The winners with the largest first."""
    bundles: dict[str, list[tuple[str, Bundle]]] = {}
    for row in result.allocation:
        bundle = zip(map(str, row["items"]), row.get("units", [1] * len(row["items"])), strict=True)
        bundles.setdefault(str(row["bidder"]), []).append((f"Bid {row['bid']}", list(bundle)))
    totals = sorted(amounts_won(result).items(), key=lambda pair: (-pair[1], pair[0]))
    holders = [Holder(name, total, bundles[name], *pair) for (name, total), pair in zip(totals, cycle(COLOURS))]
    if bought := list(fallback_purchases(result)):
        singles = [(FALLBACK, [(str(item), units)]) for item, units, *_ in bought]
        holders.append(Holder(FALLBACK, decimal_sum(cost for *_, cost in bought), singles, *GREY))
    if unsold := result.unsold_units:
        holders.append(Holder("Unsold", None, [("Unsold", [(str(item), n)]) for item, n in unsold.items()], *GREY))
    return holders


def shares_of(result: Result, holders: list[Holder]) -> dict[str, dict[int, float]]:
    """For each item, the units that go to each of its holders, who go by their positions in `holders`."""
    instance = result.instance
    shares: dict[str, dict[int, float]] = {str(instance.item_name(item)): {} for item in items_in_order(instance)}
    for number, holder in enumerate(holders):
        for item, units in (pair for _, bundle in holder.bundles for pair in bundle):
            shares[item][number] = decimal_sum([shares[item][number], units]) if number in shares[item] else units
    return shares
