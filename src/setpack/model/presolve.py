"""Presolve: simplifications of a general problem that keep its optimum."""

from dataclasses import replace

import numpy as np

from setpack.model.disaggregation import disaggregated
from setpack.model.fixing import open_bids
from setpack.model.general import HARD, GeneralProblem
from setpack.model.packing import MAX_TOTAL_WEIGHT
from setpack.model.reduction import Reduction
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Flags, Longs, totals

# Savings on fallback prices that dwarf the bids all look alike to the packing searches.
MAX_SAVINGS_PER_PRICE = 10


def presolve(original: GeneralProblem) -> Reduction[GeneralProblem]:
    problem = tightened(original)
    problem, stand_ins = _with_single_bids_as_fallbacks(problem)
    problem, offset = _with_fallbacks_as_savings(tightened(problem))
    problem = tightened(problem)
    bids = np.flatnonzero(problem.eligible)

    def lift(winners: Longs) -> Longs:
        chosen = bids[winners]
        return np.append(chosen, stand_ins[(stand_ins >= 0) & (original.loads(chosen) < original.row_lower)])

    return Reduction(disaggregated(problem.restricted_to(bids)), bids, offset, lift)


def tightened(problem: GeneralProblem) -> GeneralProblem:
    """The same optimum, with bids that do not fit or cannot gain made ineligible, and without idle limits."""
    rows, units, bids = problem.bid_rows, problem.bid_units, problem.entry_bids
    min_activity, fits = problem.activity_bounds()[0], open_bids(problem)
    eligible = np.zeros(problem.n_bids, np.bool_) if fits is None else fits
    if problem.min_winners <= 0 and not (problem.fees < 0).any():
        filled = np.minimum(units, np.maximum(problem.row_lower - min_activity, 0)[rows])
        savings = np.bincount(bids, filled * np.maximum(problem.penalties, 0.0)[rows], problem.n_bids)
        useful = problem.weights + savings > 0
        useful[bids[(units < 0) | ((filled > 0) & (problem.penalties[rows] == HARD))]] = True
        eligible &= useful
    problem = replace(problem, eligible=eligible).without_idle_bounds()
    # Coefficient tightening: in a row with a lower bound alone, units beyond that count for nothing.
    enough = np.where((problem.row_upper < UNLIMITED) | (min_activity < 0), UNLIMITED, problem.row_lower)
    return replace(problem, bid_units=np.minimum(problem.bid_units, enough[problem.bid_rows]))


def _with_single_bids_as_fallbacks(problem: GeneralProblem) -> tuple[GeneralProblem, Longs]:
    """The cheapest bid that supplies a lone unit, and touches nothing else, is as good as a fallback price for it.

    Returns that bid for each row, or -1.
    """
    stand_ins = np.full(problem.n_rows, -1)
    if problem.counts_winners:
        return problem, stand_ins
    singles = np.flatnonzero(problem.eligible & (np.diff(problem.bid_starts) == 1) & (problem.weights <= 0))
    lone = (problem.row_lower == 1) & np.isin(problem.row_upper, (1, UNLIMITED)) & (problem.activity_bounds()[0] == 0)
    singles = singles[lone[problem.bid_rows[problem.bid_starts[singles]]]]
    singles = singles[np.argsort(-problem.weights[singles], kind="stable")]
    rows, firsts = np.unique(problem.bid_rows[problem.bid_starts[singles]], return_index=True)
    costs, penalties, eligible = -problem.weights[singles[firsts]], problem.penalties.copy(), problem.eligible.copy()
    cheaper = (penalties[rows] == HARD) | (costs < penalties[rows])
    stand_ins[rows[cheaper]], penalties[rows[cheaper]] = singles[firsts[cheaper]], costs[cheaper]
    eligible[singles] = False
    return replace(problem, penalties=penalties, eligible=eligible), stand_ins


def _with_fallbacks_as_savings(problem: GeneralProblem) -> tuple[GeneralProblem, int]:
    rows = (problem.penalties > 0) & cannot_pass_lower_bound(problem)
    shifted, offset = with_savings(problem, rows, problem.penalties)
    prices, saved = (
        float(np.abs(each[problem.eligible]).sum(dtype=float))
        for each in (problem.weights, shifted.weights - problem.weights)
    )
    # The tolerance on rounded prices is relative to the value, which must therefore stay what it is.
    if not problem.exact or saved > MAX_SAVINGS_PER_PRICE * prices or saved + prices > MAX_TOTAL_WEIGHT / 2:
        return problem, 0
    return shifted, offset


def cannot_pass_lower_bound(problem: GeneralProblem) -> Flags:
    """In such a row, every unit that a bid brings is a unit less of shortfall."""
    return np.minimum(problem.row_upper, problem.activity_bounds()[1]) <= problem.row_lower


def with_savings(problem: GeneralProblem, rows: Flags, rates: Longs) -> tuple[GeneralProblem, int]:
    """Buy all of these rows at these rates first, and let each bid earn what it saves. Also the objective offset."""
    rates = np.where(rows, rates, 0)
    savings = totals(problem.entry_bids, rates[problem.bid_rows] * problem.bid_units, problem.n_bids)
    row_lower, penalties = np.where(rows, -UNLIMITED, problem.row_lower), np.where(rows, HARD, problem.penalties)
    offset = -int(rates[rows] @ problem.row_lower[rows])
    return replace(problem, weights=problem.weights + savings, row_lower=row_lower, penalties=penalties), offset


def elastic(problem: GeneralProblem) -> GeneralProblem:
    """The same problem with a high price on falling short, so that a search for an award can start from no winners."""
    hard = (problem.penalties == HARD) & (problem.row_lower > 0)
    penalty = min(
        10 * int(np.abs(problem.weights).max(initial=1)),
        MAX_TOTAL_WEIGHT // 2 // (1 + int(problem.row_lower[hard].sum())),
    )
    return replace(problem, penalties=np.where(hard, max(penalty, 1), problem.penalties), min_winners=0)
