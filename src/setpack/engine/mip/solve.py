"""Solving a run's problem with a MIP solver.

A backend is a module, and importing it loads its solver. It has:

- `NAME`, for messages;
- `GRACE`, the seconds that it may take to hand over its answer once the run is over;
- `optimize(model, link, start, settings)`, which reports to the link and returns whether its search was complete,
  or None if it ran out of time.
"""

from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any

from numpy.typing import ArrayLike

from setpack.engine.greedy import greedy_allocation
from setpack.engine.mip.child import Link, run_in_child
from setpack.engine.mip.model import build_model
from setpack.engine.run import Run


def solve_mip(
    run: Run, solver: ModuleType, *, start: ArrayLike | None = None, settings: Mapping[str, Any] | None = None
) -> str | None:
    """Search until the run is over, with the solver's own `settings`, from the better of `start` and the run's best."""
    if start is not None:
        run.offer(start)
    winners = run.winners
    return search(run, solver, lambda link: solver.optimize(build_model(run.problem), link, winners, settings or {}))


def search(run: Run, solver: ModuleType, job: Callable[[Link], bool | None], **listeners: Callable) -> str | None:
    """Run a job that drives `solver`, and return why it stopped, as a method does."""
    run.nodes = run.nodes or 0
    complete = None if run.over else run_in_child(run, solver.NAME, job, solver.GRACE, **listeners)
    if run.value == 0 and not run.proved:
        run.offer(greedy_allocation(run.problem))
        run.steps.append(f"{solver.NAME} had no allocation when it stopped, so this one is greedy")
    if complete and not run.proved:
        run.steps.append(f"{solver.NAME} finished, but its tolerances leave a gap at these prices")
        return "tolerance"
    return None if run.over or complete is None else "solver_limit"
