"""The one model that every MIP and LP solver is given."""

import math
from dataclasses import dataclass

import numpy as np
import pulp
from numpy.typing import ArrayLike, NDArray

from setpack.auction.general import HARD, GeneralProblem
from setpack.auction.problem import Problem
from setpack.support.arrays import Floats, Longs, starts_of

# Solvers' tolerances are absolute. Costs of this many bits stand far above them, and still far above rounding.
COST_BITS = 24
# What a solver may overlook when it prunes a node, in its own units and relative to the bound.
ABSOLUTE_MARGIN = 2e-6
FINAL_MARGIN = 1e-14
# Bounds in mid-search come from LPs that are solved less carefully than the last word is.
RUNNING_MARGIN = 1e-7


@dataclass(frozen=True, eq=False)
class Model:
    """Its columns decide `bids`, then whether each of `bidders` wins, then how far each of `short_rows` falls short.

    Its first constraints are the problem's `rows`. It minimises cost, the one sense that all solvers treat alike: a
    cost times `-scale` is a weight.
    """

    problem: GeneralProblem
    lp: pulp.LpProblem
    variables: list[pulp.LpVariable]
    bids: Longs
    bidders: Longs
    short_rows: Longs
    rows: Longs
    scale: float

    def winners(self, values: ArrayLike) -> Longs:
        return self.bids[np.asarray(values)[: len(self.bids)] > 0.5]

    def values(self, winners: Longs) -> Floats:
        problem = self.problem
        short = np.maximum(problem.least[self.short_rows] - problem.loads(winners)[self.short_rows], 0)
        chosen = [np.isin(self.bids, winners), np.isin(self.bidders, problem.owners[winners]), short]
        return np.concatenate(chosen, dtype=np.float64)

    def bound(self, least_cost: float, margin: float = RUNNING_MARGIN) -> float:
        """A bound in mid-search. Solvers give 0, or a huge number, while they have none."""
        return self.final_bound(least_cost, margin) if 0 < abs(least_cost) < 1e19 else math.inf

    def final_bound(self, least_cost: float, margin: float = FINAL_MARGIN) -> float:
        """A solver's bound on the cost as a bound on the weight, widened by what the solver cannot tell apart."""
        return math.floor((ABSOLUTE_MARGIN - least_cost + margin * abs(least_cost)) * self.scale)


def build_model(given: Problem | GeneralProblem, *, relaxed: bool = False) -> Model:
    """Bids that cannot win get no column, and limits that cannot be passed get no constraint."""
    problem = GeneralProblem.of_packing(given) if isinstance(given, Problem) else given
    bids = np.flatnonzero(problem.eligible)
    live = problem if len(bids) == problem.n_bids else problem.restricted_to(bids)
    bidders = np.unique(live.owners).astype(np.int64) if problem.counts_winners else np.empty(0, np.int64)
    short_rows = np.flatnonzero((problem.penalties > 0) & (problem.least > 0))
    weights = np.concatenate([live.weights, -problem.fees[bidders], -problem.penalties[short_rows]])
    scale = 2.0 ** max(0, int(np.abs(weights).max(initial=0)).bit_length() - COST_BITS)

    lp = pulp.LpProblem("auction", pulp.LpMinimize)
    kind = pulp.LpContinuous if relaxed else pulp.LpInteger
    ceilings = [1] * (len(bids) + len(bidders)) + problem.least[short_rows].tolist()
    # PuLP orders columns by name, so the names are padded.
    variables = [lp.add_variable(f"x{column:07x}", 0, most, kind) for column, most in enumerate(ceilings)]
    lp.setObjective(pulp.LpAffineExpression(zip(variables, (-weights / scale).tolist(), strict=True)))
    columns = np.fromiter(variables, object, len(variables))
    wins = dict(zip(bidders.tolist(), variables[len(bids) :], strict=False))
    shortfalls = dict(zip(short_rows.tolist(), variables[len(bids) + len(bidders) :], strict=True))
    rows = _add_rows(lp, live, columns, shortfalls, wins)
    if problem.counts_winners:
        _add_winners(lp, live, columns, wins)
    return Model(problem, lp, variables, bids, bidders, short_rows, rows, scale)


Variables = dict[int, pulp.LpVariable]


def _add(lp: pulp.LpProblem, terms: dict[pulp.LpVariable, int], sense: int, limit: int) -> None:
    lp.addConstraint(pulp.LpConstraint(pulp.LpAffineExpression(terms), sense, rhs=limit))


def _add_rows(
    lp: pulp.LpProblem, problem: GeneralProblem, columns: NDArray, shortfalls: Variables, wins: Variables
) -> Longs:
    """Returns the row of each constraint. A row with two different limits has two constraints."""
    starts, bids, units = problem.by_row
    fewest, most = problem.reach()
    has_floor = (fewest < problem.least) & ((problem.penalties == HARD) | (problem.penalties > 0))
    has_ceiling = most > problem.most
    by_entry, rows = columns[bids], []
    for row in np.flatnonzero(has_floor | has_ceiling).tolist():
        entries = slice(starts[row], starts[row + 1])
        terms = dict(zip(by_entry[entries].tolist(), units[entries].tolist(), strict=True))
        floor, ceiling = int(problem.least[row]), int(problem.most[row])
        filled = terms | {shortfalls[row]: 1} if row in shortfalls else terms
        if has_floor[row]:
            _add(lp, filled, pulp.LpConstraintEQ if floor == ceiling else pulp.LpConstraintGE, floor)
            rows.append(row)
        if has_ceiling[row] and not (has_floor[row] and floor == ceiling):
            owners = problem.owners[bids[entries]]
            if wins and ceiling > 0 and len(owners) and (owners == owners[0]).all():
                terms, ceiling = terms | {wins[int(owners[0])]: -ceiling}, 0  # a bidder who wins in part has that part
            _add(lp, terms, pulp.LpConstraintLE, ceiling)
            rows.append(row)
    return np.array(rows, np.int64)


def _add_winners(lp: pulp.LpProblem, problem: GeneralProblem, columns: NDArray, wins: Variables) -> None:
    for bidder, rivals in exclusive_sets(problem):
        _add(lp, dict.fromkeys(columns[rivals].tolist(), 1) | {wins[bidder]: -1}, pulp.LpConstraintLE, 0)
    if problem.min_winners > 0 or (problem.fees < 0).any():
        own: dict[int, dict[pulp.LpVariable, int]] = {bidder: {won: -1} for bidder, won in wins.items()}
        for bidder, variable in zip(problem.owners.tolist(), columns.tolist(), strict=False):
            own[bidder][variable] = 1
        for terms in own.values():
            _add(lp, terms, pulp.LpConstraintGE, 0)
    if problem.min_winners > 0:
        _add(lp, dict.fromkeys(wins.values(), 1), pulp.LpConstraintGE, problem.min_winners)
    if problem.max_winners < len(wins):
        _add(lp, dict.fromkeys(wins.values(), 1), pulp.LpConstraintLE, problem.max_winners)


def exclusive_sets(problem: GeneralProblem) -> list[tuple[int, Longs]]:
    """Sets of one bidder's bids of which one wins at most, with that bidder. Every bid is in one or more.

    Tying each set to its bidder's column, and not each bid, makes the relaxation far tighter.
    """
    conflicts = problem.conflicts()
    bids = np.repeat(np.arange(problem.n_bids), np.diff(conflicts.bid_starts))
    keys, numbers, sizes = np.unique(
        problem.owners[bids].astype(np.int64) << 32 | conflicts.bid_items, return_inverse=True, return_counts=True
    )
    members, starts = bids[np.argsort(numbers, kind="stable")], starts_of(sizes)
    shared = np.flatnonzero(sizes > 1).tolist()
    sets = {members[starts[each] : starts[each + 1]].tobytes(): int(keys[each] >> 32) for each in shared}
    alone = np.setdiff1d(np.arange(problem.n_bids), bids[sizes[numbers] > 1])
    return [(bidder, np.frombuffer(rivals, np.int64)) for rivals, bidder in sets.items()] + [
        (int(problem.owners[bid]), np.array([bid])) for bid in alone.tolist()
    ]
