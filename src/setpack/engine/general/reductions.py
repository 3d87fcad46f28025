"""Exact simplifications of a general problem, down to plain set packing where that is what it comes to."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from setpack.auction.general import HARD, UNLIMITED, GeneralProblem
from setpack.auction.prices import MAX_TOTAL_WEIGHT
from setpack.auction.problem import Problem
from setpack.support.arrays import Flags, Longs, starts_of, totals

# Savings on fallback prices that dwarf the bids all look alike to the packing searches.
MAX_SAVINGS_PER_PRICE = 10


@dataclass(frozen=True, eq=False)
class Reduced:
    """The problem of some `bids`. `lift` makes its awards into ones of the original, worth `offset` more."""

    problem: GeneralProblem
    bids: Longs
    offset: int
    lift: Callable[[Longs], Longs]

    def project(self, winners: Longs) -> Longs:
        """An award of the original as one of this problem, which is worth no less."""
        return np.flatnonzero(np.isin(self.bids, winners))


def reduce(original: GeneralProblem) -> Reduced:
    problem = tightened(original)
    problem, stand_ins = _with_single_bids_as_fallbacks(problem)
    problem, offset = _with_fallbacks_as_savings(tightened(problem))
    problem = tightened(problem)
    bids = np.flatnonzero(problem.eligible)

    def lift(winners: Longs) -> Longs:
        chosen = bids[winners]
        return np.append(chosen, stand_ins[(stand_ins >= 0) & (original.loads(chosen) < original.row_lower)])

    return Reduced(problem.restricted_to(bids), bids, offset, lift)


def tightened(problem: GeneralProblem) -> GeneralProblem:
    """The same optimum, with bids that do not fit or cannot gain made ineligible, and without idle limits."""
    rows, units, bids = problem.bid_rows, problem.bid_units, problem.entry_bids
    min_activity = problem.reach()[0]
    eligible = problem.eligible.copy()
    eligible[bids[units > (problem.row_upper - min_activity)[rows]]] = False
    if problem.min_winners <= 0 and not (problem.fees < 0).any():
        filled = np.minimum(units, np.maximum(problem.row_lower - min_activity, 0)[rows])
        useful = (
            problem.weights + np.bincount(bids, filled * np.maximum(problem.penalties, 0.0)[rows], len(eligible)) > 0
        )
        useful[bids[(units < 0) | ((filled > 0) & (problem.penalties[rows] == HARD))]] = True
        eligible &= useful
    has_floor, has_ceiling = replace(problem, eligible=eligible).binding_sides()
    row_lower, row_upper = (
        np.where(has_floor, problem.row_lower, -UNLIMITED),
        np.where(has_ceiling, problem.row_upper, UNLIMITED),
    )
    # Units beyond a floor count for nothing where there is no ceiling.
    units = np.minimum(units, np.where(has_ceiling | (min_activity < 0), UNLIMITED, row_lower)[rows])
    kept = (has_floor | has_ceiling)[rows] & eligible[bids]
    return replace(
        problem,
        bid_starts=starts_of(kept)[problem.bid_starts],
        bid_rows=rows[kept],
        bid_units=units[kept],
        row_lower=row_lower,
        row_upper=row_upper,
        penalties=np.where(has_floor, problem.penalties, HARD),
        eligible=eligible,
    )


def _with_single_bids_as_fallbacks(problem: GeneralProblem) -> tuple[GeneralProblem, Longs]:
    """The cheapest bid that supplies a lone unit, and touches nothing else, is as good as a fallback price for it.

    Returns that bid for each row, or -1.
    """
    stand_ins = np.full(problem.n_rows, -1)
    if problem.counts_winners:
        return problem, stand_ins
    singles = np.flatnonzero(problem.eligible & (np.diff(problem.bid_starts) == 1) & (problem.weights <= 0))
    lone = (problem.row_lower == 1) & np.isin(problem.row_upper, (1, UNLIMITED)) & (problem.reach()[0] == 0)
    singles = singles[lone[problem.bid_rows[problem.bid_starts[singles]]]]
    singles = singles[np.argsort(-problem.weights[singles], kind="stable")]
    rows, firsts = np.unique(problem.bid_rows[problem.bid_starts[singles]], return_index=True)
    costs, penalties, eligible = -problem.weights[singles[firsts]], problem.penalties.copy(), problem.eligible.copy()
    cheaper = (penalties[rows] == HARD) | (costs < penalties[rows])
    stand_ins[rows[cheaper]], penalties[rows[cheaper]] = singles[firsts[cheaper]], costs[cheaper]
    eligible[singles] = False
    return replace(problem, penalties=penalties, eligible=eligible), stand_ins


def _with_fallbacks_as_savings(problem: GeneralProblem) -> tuple[GeneralProblem, int]:
    """Where no surplus is possible, buy everything at its fallback price first, and let each bid earn what it saves."""
    linear: Flags = (problem.penalties > 0) & (np.minimum(problem.row_upper, problem.reach()[1]) <= problem.row_lower)
    rates = np.where(linear, problem.penalties, 0)
    savings = totals(problem.entry_bids, rates[problem.bid_rows] * problem.bid_units, problem.n_bids)
    prices, saved = (float(np.abs(each[problem.eligible]).sum(dtype=float)) for each in (problem.weights, savings))
    # The tolerance on rounded prices is relative to the value, which must therefore stay what it is.
    if not problem.exact or saved > MAX_SAVINGS_PER_PRICE * prices or saved + prices > MAX_TOTAL_WEIGHT / 2:
        return problem, 0
    row_lower, penalties = np.where(linear, -UNLIMITED, problem.row_lower), np.where(linear, HARD, problem.penalties)
    offset = -int(rates[linear] @ problem.row_lower[linear])
    return replace(problem, weights=problem.weights + savings, row_lower=row_lower, penalties=penalties), offset


def as_packing(problem: GeneralProblem) -> Problem | None:
    """A tightened problem as plain set packing, if any two bids in a row exclude each other and nothing is required."""
    if problem.counts_winners or not problem.has_only_conflicts() or (problem.weights[problem.eligible] < 0).any():
        return None
    return replace(problem.conflicts(), exact=problem.exact)


def elastic(problem: GeneralProblem) -> GeneralProblem:
    """The same problem with a high price on falling short, so that a search for an award can start from no winners."""
    hard = (problem.penalties == HARD) & (problem.row_lower > 0)
    penalty = min(
        10 * int(np.abs(problem.weights).max(initial=1)),
        MAX_TOTAL_WEIGHT // 2 // (1 + int(problem.row_lower[hard].sum())),
    )
    return replace(problem, penalties=np.where(hard, max(penalty, 1), problem.penalties), min_winners=0)
