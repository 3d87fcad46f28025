"""The model that a user would write for a general solver: a column for each bid, and a row for each item or rule."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from setpack.auction.modelling import general_problem_of, packing_of
from setpack.graph.reductions.strengthen import with_clique_items
from setpack.model.general import GeneralProblem
from setpack.model.rows import UNLIMITED


@dataclass
class PlainModel:
    """Whole columns from 0 to `ceilings`, for the least cost. The bids come first. Costs are multiples of `step`."""

    costs: np.ndarray
    ceilings: np.ndarray
    matrix: sparse.csr_array
    least: np.ndarray
    most: np.ndarray
    step: float
    is_continuous: np.ndarray | bool = False  # the exceptions, for HiGHS and SCIP

    def kinds(self):
        """Of each column: C, B or I."""
        return np.where(self.is_continuous, "C", np.where(self.ceilings == 1, "B", "I")).tolist()

    def columns(self):
        return zip(self.costs.tolist(), self.ceilings.tolist(), strict=True)

    def rows(self):
        cuts = self.matrix.indptr[1:-1]
        members, units = (
            [row.tolist() for row in np.split(each, cuts)] for each in (self.matrix.indices, self.matrix.data)
        )
        return zip(members, units, self.least.tolist(), self.most.tolist(), strict=True)


def plain_model(instance):
    """Under a limit on winners, each bidder has a column, which each of their bids and their cap are tied to.

    A graph, where every item is one conflict, has its edges covered by cliques first.
    """
    problem = general_problem_of(instance)
    if instance.is_plain and np.bincount(instance.bid_items).max() == 2:
        problem = GeneralProblem.of_packing(with_clique_items(packing_of(instance), np.arange(instance.n_bids)))
    n_bids, step = problem.n_bids, abs(float(problem.unit))
    bids = sparse.csc_array((problem.bid_units, problem.bid_rows, problem.bid_starts), (problem.n_rows, n_bids)).tocsr()
    least, most = (
        np.where(abs(side) == UNLIMITED, np.copysign(np.inf, side), side)
        for side in (problem.row_lower, problem.row_upper)
    )
    soft = np.flatnonzero(problem.penalties >= 0)
    blocks = [[bids, sparse.eye_array(problem.n_rows, format="csc")[:, soft]]]
    costs, ceilings = [-problem.weights, problem.penalties[soft]], [problem.eligible, problem.row_lower[soft]]
    if problem.counts_winners:
        owners = sparse.csr_array((np.ones(n_bids), (np.arange(n_bids), problem.owners)), (n_bids, problem.n_bidders))
        caps = sparse.lil_array((problem.n_rows, problem.n_bidders))
        for row in range(problem.n_items, problem.n_rows):
            bidders = np.unique(problem.owners[bids[[row]].indices])
            if len(bidders) == 1 and least[row] < 0:
                caps[row, bidders[0]], most[row] = -most[row], 0
        blocks[0].append(caps)
        blocks += [[sparse.eye_array(n_bids), None, -owners], [None, None, np.ones((1, problem.n_bidders))]]
        least = np.concatenate([least, np.full(n_bids, -np.inf), [problem.min_winners]])
        most = np.concatenate([most, np.zeros(n_bids), [min(problem.max_winners, problem.n_bidders)]])
        if problem.min_winners:
            blocks.append([-owners.T, None, sparse.eye_array(problem.n_bidders)])
            least, most = np.append(least, [-np.inf] * problem.n_bidders), np.append(most, [0] * problem.n_bidders)
        costs, ceilings = [*costs, np.zeros(problem.n_bidders)], [*ceilings, np.ones(problem.n_bidders)]
    matrix = sparse.block_array(blocks, format="csr", dtype=float)
    binding = np.flatnonzero((least > 0) | (matrix.maximum(0).sum(axis=1) > most))
    costs, ceilings = np.concatenate(costs) * step, np.concatenate(ceilings, dtype=float)
    return PlainModel(costs, ceilings, matrix[binding], least[binding], most[binding], step)
