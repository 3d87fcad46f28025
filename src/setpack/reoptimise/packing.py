"""A subproblem as plain set packing, where that is exact: the compiled searches are far faster."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from setpack.model.general import HARD, GeneralProblem
from setpack.model.packing import Problem
from setpack.model.presolve import cannot_pass_lower_bound, with_savings
from setpack.model.rows import UNLIMITED, Row
from setpack.support.arrays import Flags, Longs, starts_of

# Big-M: an item with no fallback gets one of this many times the mean price per item of the bids that hold it.
BIG_M = 2.5


def wins_once(problem: GeneralProblem) -> Flags:
    """For each bidder, whether all of their bids compete for one row, as XOR bids do."""
    n_bids = np.bincount(problem.owners, minlength=problem.n_bidders)
    if (once := n_bids <= 1).all():
        return once
    conflicts = problem.conflicts()
    owners = np.repeat(problem.owners.astype(np.int64), np.diff(conflicts.bid_starts))
    keys, counts = np.unique(owners << 32 | conflicts.bid_items, return_counts=True)
    once[keys[counts == n_bids[keys >> 32]] >> 32] = True
    return once


def with_fees_in_weights(problem: GeneralProblem, once: Flags) -> GeneralProblem:
    """A bidder who wins `once` at most can be charged by the bid."""
    return replace(problem, weights=problem.weights - (problem.fees * once)[problem.owners], fees=problem.fees * ~once)


class Shifted(NamedTuple):
    """A packing in which each bid earns the `savings` on its items, and every award weighs `offset` more.

    It `is_relaxed` where it lets an item go unsupplied, at a price, that has no fallback.
    """

    problem: GeneralProblem
    savings: Longs
    offset: int
    is_relaxed: bool


def shifted(problem: GeneralProblem) -> Shifted | None:
    """A problem as a packing, if each of its rows' lower bounds is for one unit that cannot be supplied twice."""
    wanted, sizes = problem.row_lower > -UNLIMITED, np.diff(problem.bid_starts)
    if not wanted.any():
        return Shifted(problem, np.zeros(problem.n_bids, np.int64), 0, False) if problem.is_packing() else None
    if not ((problem.row_lower == 1) & cannot_pass_lower_bound(problem))[wanted].all():
        return None
    shares = (np.abs(problem.weights) / np.maximum(sizes, 1))[problem.entry_bids]
    usual = np.bincount(problem.bid_rows, shares, problem.n_rows) / np.maximum(problem.activity_bounds()[1], 1)
    rates = np.where(problem.penalties == HARD, np.ceil(BIG_M * usual), problem.penalties).astype(np.int64)
    packing, offset = with_savings(replace(problem, row_upper=np.where(wanted, 1, problem.row_upper)), wanted, rates)
    is_relaxed = bool((problem.penalties[wanted] == HARD).any())
    return Shifted(packing, packing.weights - problem.weights, -offset, is_relaxed) if packing.is_packing() else None


class Packing:
    """The bids keep their numbers, and an allocation weighs `refunds` more than its award.

    Each fee is charged once, however many of its bids win: a further bid earns it back, and shares a new item with
    each of those bids, so that it wins only if none of them does.
    """

    def __init__(self, given: GeneralProblem) -> None:
        self._given, self._charged = given, np.flatnonzero(given.fees)
        self.refunds = int(given.fees.sum())
        own = [np.flatnonzero(given.owners == bidder) for bidder in self._charged]
        rows = given.with_rows([Row(bids, upper=1, each=np.arange(len(bids))) for bids in own])
        sizes = np.append(np.diff(rows.bid_starts), np.array([len(bids) for bids in own], np.int64))
        items = np.append(rows.bid_rows, np.arange(given.n_rows, rows.n_rows, dtype=np.int32))
        weights = np.append(np.maximum(given.weights, 0), given.fees[self._charged])
        self.problem = Problem(weights, starts_of(sizes), items, rows.n_rows, given.unit, given.exact)

    def allocation(self, award: Longs) -> Longs:
        if not self.refunds:
            return award
        absent = np.flatnonzero(~np.isin(self._charged, self._given.owners[award]))
        return np.append(award, self._given.n_bids + absent)

    def award(self, allocation: Longs) -> Longs:
        return allocation[allocation < self._given.n_bids]
