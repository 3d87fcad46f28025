"""What is left of a problem once some bids are sure to win and others sure to lose, and how it falls into parts."""

from dataclasses import dataclass, replace

import numpy as np

from setpack.auction.general import HARD, UNLIMITED, GeneralProblem, Row
from setpack.support.arrays import Flags, Longs, entries_of, row_of_each, starts_of, totals

NO_BIDS: Longs = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class FixedProblem:
    """A problem of the open `bids`. With the `sure` ones, an award of it is one of the whole, worth `offset` more."""

    problem: GeneralProblem
    bids: Longs
    sure: Longs
    offset: int

    def lift(self, award: Longs) -> Longs:
        return np.sort(np.concatenate([self.sure, self.bids[award]]))

    def lower(self, award: Longs) -> Longs:
        return np.flatnonzero(np.isin(self.bids, award, kind="table"))


def limits_winners(problem: GeneralProblem) -> bool:
    if problem.min_winners > 0:
        return True
    return problem.max_winners < problem.n_bidders and problem.max_winners < len(
        np.unique(problem.owners[problem.eligible])
    )


def open_bids(problem: GeneralProblem, forced: Longs) -> Flags | None:
    """The other eligible bids that fit beside the `forced` ones. None if those cannot win together."""
    room, is_open = problem.row_upper - problem.loads(forced), problem.eligible.copy()
    is_open[forced] = False
    if problem.bid_units.min(initial=0) < 0:  # a negative price makes room under a limit on amounts
        giving = np.minimum(problem.bid_units, 0) * is_open[problem.entry_bids]
        room -= totals(problem.bid_rows, giving, problem.n_rows)
    present = np.unique(problem.owners[forced])
    if (room < 0).any() or len(present) > problem.max_winners or not problem.eligible[forced].all():
        return None
    if problem.bid_units.max(initial=0) > room.min(initial=UNLIMITED):
        is_open[problem.entry_bids[problem.bid_units > room[problem.bid_rows]]] = False
    return is_open & np.isin(problem.owners, present) if len(present) == problem.max_winners else is_open


def fix_variables(problem: GeneralProblem, forced: Longs = NO_BIDS) -> FixedProblem | None:
    """None where it is plain to see that no award holds the `forced` bids."""
    is_open = open_bids(problem, forced)
    if is_open is None:
        return None
    present, firsts = np.unique(problem.owners[forced], return_index=True)
    counted = limits_winners(problem)
    # Where winners are counted, one forced bid of each bidder stays in, held by a row, so that the bidder counts.
    anchors = forced[firsts] if counted else NO_BIDS
    is_open[anchors] = True
    bids, sure = np.flatnonzero(is_open), forced[~is_open[forced]]
    loads, fees = problem.loads(sure), problem.fees.copy()
    fees[present] = 0
    rest = replace(
        problem.restricted_to(bids),
        row_lower=np.where(problem.row_lower > -UNLIMITED, problem.row_lower - loads, -UNLIMITED),
        row_upper=np.where(problem.row_upper < UNLIMITED, problem.row_upper - loads, UNLIMITED),
        fees=fees,
        max_winners=problem.max_winners if counted else UNLIMITED,
    ).with_rows([Row(np.array([anchor]), lower=1) for anchor in np.searchsorted(bids, anchors)])
    offset = int(problem.weights[sure].sum() - problem.fees[present].sum())
    return FixedProblem(_tidied(rest), bids, sure, offset)


def _tidied(problem: GeneralProblem) -> GeneralProblem:
    """Without the limits that cannot bind and the bidders who have no bid."""
    min_activity, max_activity = problem.reach()
    has_floor, has_ceiling = (
        (min_activity < problem.row_lower) & (problem.penalties != 0),
        max_activity > problem.row_upper,
    )
    kept = has_floor | has_ceiling
    entries = kept[problem.bid_rows]
    bidders, owners = np.unique(problem.owners, return_inverse=True)
    return replace(
        problem,
        bid_starts=starts_of(entries)[problem.bid_starts],
        bid_rows=(np.cumsum(kept, dtype=np.int32) - 1)[problem.bid_rows[entries]],
        bid_units=problem.bid_units[entries],
        row_lower=np.where(has_floor, problem.row_lower, -UNLIMITED)[kept],
        row_upper=np.where(has_ceiling, problem.row_upper, UNLIMITED)[kept],
        penalties=np.where(has_floor, problem.penalties, HARD)[kept],
        owners=owners.astype(np.int32),
        fees=problem.fees[bidders],
        n_items=int(kept[: problem.n_items].sum()),
    )


def part_of(problem: GeneralProblem, bids: Longs) -> GeneralProblem:
    """These bids with only their own rows and bidders, so that a small part is small in every way."""
    part = problem.restricted_to(bids)
    rows, numbers = np.unique(part.bid_rows, return_inverse=True)
    bidders, owners = np.unique(part.owners, return_inverse=True)
    return replace(
        part,
        bid_rows=numbers.astype(np.int32),
        row_lower=part.row_lower[rows],
        row_upper=part.row_upper[rows],
        penalties=part.penalties[rows],
        owners=owners.astype(np.int32),
        fees=part.fees[bidders],
        n_items=int(np.searchsorted(rows, part.n_items)),
    )


def linked(problem: GeneralProblem, bids: Longs, *, by_bidder: bool = True) -> list[Longs]:
    """These bids in groups that share no row and no bidder. A limit on the number of winners links them all."""
    if len(bids) < 2 or limits_winners(problem):
        return [bids] if len(bids) else []
    starts, entries = entries_of(problem.bid_starts, bids)
    owners = problem.owners[bids]
    owned = np.arange(len(bids)) if by_bidder else np.flatnonzero(problem.fees[owners])
    tails = np.concatenate([row_of_each(starts), owned])
    shared = np.concatenate([problem.bid_rows[entries], problem.n_rows + owners[owned]])
    # Each bid is tied to one bid, the same for all, of each of its rows and of its bidder.
    leaders = np.empty(problem.n_rows + problem.n_bidders, np.int64)
    leaders[shared] = tails
    groups = _components(tails, leaders[shared], len(bids))
    order = np.argsort(groups, kind="stable")
    return np.split(bids[order], np.flatnonzero(np.diff(groups[order])) + 1)


def _components(tails: Longs, heads: Longs, size: int) -> Longs:
    """Each vertex's lowest connected one. scipy's checks of its input take far longer than this on a small graph."""
    labels = np.arange(size)
    while len(apart := np.flatnonzero(labels[tails] != labels[heads])):
        tails, heads = labels[tails[apart]], labels[heads[apart]]
        np.minimum.at(labels, np.maximum(tails, heads), np.minimum(tails, heads))
        while ((higher := labels[labels]) != labels).any():
            labels = higher
    return labels
