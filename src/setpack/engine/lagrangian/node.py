"""An open node as it passes from one Lagrangian search to another."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from setpack.engine.portfolio.search import Task

# The fractions of all bids, and then the duals of all items.
Iterates = NDArray[np.floating]


class Node(NamedTuple):
    """Without the `iterates` that a search had come to, it starts from the root's."""

    task: Task
    iterates: Iterates | None = None
