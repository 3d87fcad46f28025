"""A search's tree seen from outside: each task forks into the allocations with one bid, and those without it."""

import numpy as np

from setpack.auction.problem import Problem
from setpack.engine.portfolio.search import Task
from setpack.support.arrays import take_rows


def both_ways(problem: Problem, task: Task, bid: int) -> tuple[Task, Task]:
    """The task with the bid among the chosen, and without it."""
    spared = np.ones(problem.n_bids, np.bool_)
    spared[take_rows(*problem.by_item, problem.items_of(bid))[1]] = False
    rest = task.candidates[task.candidates != bid]
    return (
        Task(np.append(task.chosen, bid), rest[spared[rest]], task.mass / 2, task.bound),
        Task(task.chosen, rest, task.mass / 2, task.bound),
    )
