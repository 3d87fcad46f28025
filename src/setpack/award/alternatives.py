"""The best distinct awards, each checked and set beside the one that was made."""

from collections.abc import Iterator
from typing import Any

from setpack.auction.checks import exact_total
from setpack.auction.result import Result
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.market import Market
from setpack.reoptimise.ranking import ranked_awards, ranked_by_cuts


def alternatives_to(result: Result, count: int, budget: SolveBudget) -> Iterator[dict[str, Any]]:
    """The rows of an optimal result's `alternatives`, from its own award on. Raises `Unproved`."""
    instance, made = result.instance, set(result.winner_positions)
    best = exact_total(instance, made)
    if instance.sums_whole_bids:
        ranked = ranked_awards(Market.of(instance, result.winner_positions, budget), count)
    else:
        ranked = ranked_by_cuts(instance, result.winner_positions, count, budget)
    for award in ranked:
        bids = sorted(award.tolist())
        total = exact_total(instance, bids)
        yield {
            "objective": float(total),
            "difference": float(total - best),
            "winners": [instance.bid_id(bid) for bid in bids],
            "bids_gained": [instance.bid_id(bid) for bid in bids if bid not in made],
            "bids_lost": [instance.bid_id(bid) for bid in sorted(made.difference(bids))],
        }
