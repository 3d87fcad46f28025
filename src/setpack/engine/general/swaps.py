"""Under a limit on the number of winners, tabu search over the set of winning bidders.

A facility-location estimate ranks all swaps of a winner for a loser, and the Lagrangian bound of the best few decides
among them. The sets with the best bounds are then solved as auctions of their own, without the limit.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.random import default_rng

from setpack.engine.general.parts import GeneralPart
from setpack.engine.linear.multipliers import GeneralDual
from setpack.engine.portfolio.turns import BaseActivity
from setpack.engine.run import GeneralRun
from setpack.model.bound import lagrangian_bound
from setpack.model.formulation import Formulation
from setpack.model.presolve import elastic
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Flags, Floats

SWAPS_TRIED = 6
SWEEPS, PENALTIES = 10, (0.3, 0.3, 0.2, 0.15, 0.1, 0.07)
# The share of this search's time that may go to solving sets, and the longest that one solve may take.
SOLVING_SHARE, MOST_SECONDS = 0.5, 2.0


class BidderSwaps(BaseActivity[GeneralPart]):
    name = "swapping bidders"

    def __init__(self, part: GeneralPart, solve: Callable[[GeneralRun], object], seed: int) -> None:
        super().__init__(part)
        self._solve, self._rng, self._solving_seconds = solve, default_rng(seed), 0.0
        self._relaxed: dict[bytes, float] = {}
        self._unsolved: dict[bytes, float] = {}
        self._steps = self._search()

    def step(self) -> None:
        best = max(self._unsolved, key=self._unsolved.__getitem__, default=None)
        patient = self._solving_seconds < SOLVING_SHARE * self.seconds - self._seconds_to_settle
        if best is not None and self._unsolved[best] > self.part.value and (patient or not self.part.has_award):
            del self._unsolved[best]
            self._solve_for(np.frombuffer(best, np.bool_))
        next(self._steps)

    @property
    def _seconds_to_settle(self) -> float:
        """Solving is put off while the sets' bounds keep improving."""
        return min(self._improved_at if self._relaxed else 0, 0.1 * self.part.remaining) * SOLVING_SHARE

    def _solve_for(self, chosen: Flags) -> None:
        part, started = self.part, time.perf_counter()
        deadline = min(part.deadline, started + min(MOST_SECONDS, 0.02 + 0.25 * self.seconds))
        run = GeneralRun(replace(part.problem, eligible=chosen[part.problem.owners]), deadline, 1, part.seed, part.stop)
        self._solve(run)
        if run.has_award:
            self.offer(run.winners)
        self._solving_seconds += time.perf_counter() - started

    def _search(self) -> Iterator[None]:
        problem = replace(elastic(self.part.problem), max_winners=UNLIMITED, fees=0 * self.part.problem.fees)
        self._dual = dual = GeneralDual(Formulation.of(problem))
        self._improved_at, best = 0.0, -math.inf
        while dual.sweeps < 60:
            dual.improve()
            yield
        estimate = _Estimate(dual.model, dual.duals)
        chosen = np.zeros(problem.n_bidders, np.bool_)
        for _ in range(min(self.part.problem.max_winners, problem.n_bidders)):
            chosen[np.where(chosen, -np.inf, estimate.gains(chosen)).argmax()] = True
        self._relax(chosen, -math.inf)
        frozen_until, turn = np.zeros(problem.n_bidders), 0
        while True:
            turn += 1
            start = dual.scaled_duals.copy(), dual.fractions.copy()
            moves: list[tuple[float, Flags, Floats, Floats]] = []
            for leaving, joining in estimate.best_swaps(chosen, frozen_until > turn):
                swapped = chosen.copy()
                swapped[[leaving, joining]] = False, True
                if swapped.tobytes() not in self._relaxed:
                    dual.scaled_duals, dual.fractions = (array.copy() for array in start)
                    value = self._relax(swapped, max((move[0] for move in moves), default=-math.inf))
                    moves.append((value, swapped, dual.scaled_duals, dual.fractions))
                    yield
                if len(moves) == SWAPS_TRIED:
                    break
            if not moves:
                chosen = self._rng.permutation(chosen)
                yield
                continue
            value, swapped, dual.scaled_duals, dual.fractions = max(moves, key=lambda move: move[0])
            frozen_until[swapped != chosen], chosen = turn + self._rng.integers(1, 5, 2), swapped
            if value > best:
                best, self._improved_at, self.seconds_at_best = value, self.seconds, self.seconds

    def _relax(self, chosen: Flags, cutoff: float) -> float:
        """About the relaxation's value for these bidders alone. It stops once that is known to be below `cutoff`."""
        model = self._dual.model
        columns = np.flatnonzero(np.append(chosen[model.problem.owners], np.ones(len(model.short_rows), np.bool_)))
        value, fees = math.inf, self.part.problem.fees[chosen].sum()
        for penalty in PENALTIES:
            value = min(value, self._dual.run_sweeps(columns, SWEEPS, penalty) - fees)
            if value < cutoff:
                break
        else:
            self._unsolved[chosen.tobytes()] = value
        self._relaxed[chosen.tobytes()] = value
        return value


class _Estimate:
    """Facility location: each row goes whole to the chosen bidder with the best reduced cost per unit of it."""

    def __init__(self, model: Formulation, duals: Floats) -> None:
        problem, of_bids = model.problem, slice(model.starts[len(model.bids)])
        bids, rows = model.columns[of_bids], model.rows[of_bids]
        units = np.maximum(np.bincount(bids, model.units[of_bids], len(model.bids)), 1)
        shares = (lagrangian_bound(model, duals).reduced_costs[: len(model.bids)] / units)[bids]
        # The reduced cost, negated, of leaving a unit to nobody.
        shortage_costs = np.where(model.row_lower > 0, problem.penalties[model.sources] + duals, np.maximum(duals, 0))
        sizes = np.where(
            model.row_lower > 0, model.row_lower, np.where(model.sources < problem.n_items, model.row_upper, 0)
        )
        keys, pairs = np.unique(rows.astype(np.int64) << 32 | problem.owners[bids], return_inverse=True)
        self._worths = np.zeros(len(keys))
        np.maximum.at(self._worths, pairs, (shares + shortage_costs[rows]) * sizes[rows])
        self._rows, self._bidders, self._n_rows = keys >> 32, keys & 0xFFFFFFFF, model.n_rows

    def _best(self, among: Flags) -> Floats:
        best = np.zeros(self._n_rows)
        np.maximum.at(best, self._rows[among], self._worths[among])
        return best

    def gains(self, chosen: Flags) -> Floats:
        best = self._best(chosen[self._bidders])
        return np.bincount(self._bidders, np.maximum(self._worths - best[self._rows], 0), len(chosen)).astype(float)

    def best_swaps(self, chosen: Flags, frozen: Flags) -> Iterator[tuple[int, int]]:
        """Pairs of a bidder to leave and one to join, best first."""
        inside, members = chosen[self._bidders], np.flatnonzero(chosen)
        first, holders = self._best(inside), np.zeros(self._n_rows, np.int64)
        tops = inside & (self._worths == first[self._rows])
        holders[self._rows[tops]] = np.searchsorted(members, self._bidders[tops])
        second = self._best(inside & (self._bidders != members[holders[self._rows]]))
        made_up = np.clip(self._worths, second[self._rows], first[self._rows]) - second[self._rows]
        pairs = holders[self._rows] * len(chosen) + self._bidders
        changes = np.bincount(pairs, made_up, len(members) * len(chosen)).astype(float).reshape(len(members), -1)
        changes += self.gains(chosen) - np.bincount(holders, first - second, len(members))[:, None]
        changes[frozen[members]] = changes[:, frozen | chosen] = -np.inf
        for pair in np.argsort(-changes, axis=None)[: np.isfinite(changes).sum()].tolist():
            yield int(members[pair // len(chosen)]), pair % len(chosen)
