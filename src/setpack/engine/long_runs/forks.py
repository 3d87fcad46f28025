"""Branching outside a search: a task's up branch, in which a bid wins, and its down branch."""

import numpy as np

from setpack.engine.portfolio.search import Task
from setpack.model.packing import Problem
from setpack.support.arrays import Longs, take_rows


def with_bid(problem: Problem, task: Task, bid: int) -> Task:
    spared = np.ones(problem.n_bids, np.bool_)
    spared[take_rows(*problem.by_item, problem.items_of(bid))[1]] = False
    return Task(np.append(task.chosen, bid), task.candidates[spared[task.candidates]], task.mass / 2, task.bound)


def without_bids(problem: Problem, task: Task, bids: Longs) -> Task:
    spared = np.ones(problem.n_bids, np.bool_)
    spared[bids] = False
    return Task(task.chosen, task.candidates[spared[task.candidates]], task.mass / 2, task.bound)
