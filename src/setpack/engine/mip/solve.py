"""Solving a run's problem with a MIP solver.

A backend is a module, and importing it loads its solver. It has:

- `NAME`, for messages;
- `GRACE`, the seconds that it may take to hand over its answer once the run is over;
- `HARMLESS`, patterns of the settings that leave its bounds true;
- `check_settings(settings)`, which raises `InputError` for one that the solver would refuse;
- `optimize(model, link, start, settings)`, which reports to the link and returns whether its search was complete,
  or None if it ran out of time.
"""

from collections.abc import Callable
from types import ModuleType

from numpy.typing import ArrayLike

from setpack.engine.greedy import greedy_allocation
from setpack.engine.mip.child import Link, run_in_child
from setpack.engine.mip.model import build_model, is_within_tolerances
from setpack.engine.mip.settings import Settings, unsafe_settings
from setpack.engine.run import BaseRun
from setpack.model.packing import Problem
from setpack.support.arrays import Floats


def solve_mip(
    run: BaseRun, solver: ModuleType, *, start: ArrayLike | None = None, settings: Settings | None = None
) -> str | None:
    """Search until the run is over, with the solver's own `settings`, from the better of `start` and the run's best."""
    if start is not None:
        run.offer(start)
    winners, settings = run.winners, settings or {}
    return search(
        run, solver, lambda link: solver.optimize(build_model(run.problem), link, winners, settings), settings
    )


def search(
    run: BaseRun, solver: ModuleType, job: Callable[[Link], bool | None], settings: Settings, **listeners: Callable
) -> str | None:
    """Run a job that drives `solver` with these settings, and return why it stopped, as a method does."""
    run.nodes = run.nodes or 0
    is_credible = is_within_tolerances(run.problem)
    if unsafe := unsafe_settings(settings, solver.HARMLESS):
        run.steps.append(f"no bound or proof is taken from {solver.NAME}: {', '.join(unsafe)} may hide allocations")
    elif not is_credible:
        run.cautions.append(
            f"{solver.NAME} cannot tell quantities or amounts this large from their neighbours, so no bound or proof "
            "is taken from it. The method auto counts them exactly."
        )
        with run.off_the_clock():
            from setpack.engine.mip.relaxation import solve_relaxation
        solve_relaxation(run)  # its bound is worked out afresh, and holds

    def take(bound: float) -> None:
        if is_credible and not unsafe and bound < run.bound:
            run.rests_on_tolerance = True
            run.tighten(bound)

    complete = None if run.over else run_in_child(run, solver.NAME, job, solver.GRACE, tighten=take, **listeners)
    had_one = len(run.winners) > 0
    if not run.proved and offer_greedy(run):
        what = "a worse allocation" if had_one else "no allocation"
        run.steps.append(f"{solver.NAME} had {what} when it stopped, so this one is greedy")
    if complete and not run.proved and not unsafe:
        run.steps.append(f"{solver.NAME} finished, but its tolerances leave a gap at these numbers")
        return "tolerance"
    return None if run.over or complete is None else "solver_limit"


def offer_greedy(run: BaseRun, preference: Floats | None = None) -> bool:
    """Offer a greedy award for any kind of run, if one is found, and say whether it was the best so far."""
    if isinstance(run.problem, Problem):
        return run.offer(greedy_allocation(run.problem, preference))
    from setpack.engine.general.construction import greedy_award  # plain auctions never wait for its compiling

    award = greedy_award(run.problem, preference)
    return award is not None and run.offer(award)
