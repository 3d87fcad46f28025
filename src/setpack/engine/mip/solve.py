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

from setpack.engine.mip.child import Link, run_in_child
from setpack.engine.mip.model import CREDIBLE_BITS, USEFUL_BITS, PulpModel, build_model, is_within_tolerances
from setpack.engine.mip.settings import Settings, unsafe_settings
from setpack.engine.run import BaseRun
from setpack.model.cover_cuts import cover_cuts
from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.model.program import Program
from setpack.support.arrays import Floats, Longs

MOST_ROUNDS = 10


def solve_mip(
    run: BaseRun, solver: ModuleType, *, start: ArrayLike | None = None, settings: Settings | None = None
) -> str | None:
    """Search until the run is over, with the solver's own `settings`, from the better of `start` and the run's best."""
    if start is not None:
        run.offer(start)
    winners, settings = run.winners, settings or {}
    return search(run, solver, lambda model, link: solver.optimize(model, link, winners, settings), settings)


def search(
    run: BaseRun,
    solver: ModuleType,
    job: Callable[[PulpModel, Link], bool | None],
    settings: Settings,
    **listeners: Callable,
) -> str | None:
    """Run a job that drives `solver` with these settings, and return why it stopped, as a method does.

    Rows beyond the solver's tolerances are first rounded to ones within them, on which its bound can be believed.
    What that lets pass is cut off, round after round. If a gap is left, it gets the rows as they are, and only its
    awards are taken.
    """
    run.nodes = run.nodes or 0
    if unsafe := unsafe_settings(settings, solver.HARMLESS):
        run.steps.append(f"no bound or proof is taken from {solver.NAME}: {', '.join(unsafe)} may hide allocations")

    def believe(bound: float) -> None:
        if not unsafe and bound < run.bound:
            run.rests_on_tolerance = True
            run.tighten(bound)

    def attempt(bits: int, tighten: Callable[[float], None]) -> bool | None:
        def work(link: Link) -> bool | None:
            return job(build_model(problem, bits=bits), link)

        heard: dict[str, Callable] = listeners | {"tighten": tighten, "rejected": rejected.append}
        return None if run.over else run_in_child(run, solver.NAME, work, solver.GRACE, **heard)

    problem, rejected = run.problem, list[Longs]()
    can_round = not isinstance(problem, Program)
    for _ in range(MOST_ROUNDS):
        complete = attempt(
            CREDIBLE_BITS, believe if can_round or is_within_tolerances(problem) else lambda _bound: None
        )
        if not (complete and rejected and isinstance(problem, GeneralProblem)) or run.proved:
            break
        problem = problem.with_rows([cut for winners in rejected for cut in cover_cuts(run.problem, winners)])
        rejected.clear()
    if complete and can_round and not run.proved and not is_within_tolerances(run.problem):
        attempt(USEFUL_BITS, lambda _bound: None)
    had_one = len(run.winners) > 0
    if not run.proved and offer_greedy(run):
        what = "a worse allocation" if had_one else "no allocation"
        run.steps.append(f"{solver.NAME} had {what} when it stopped, so this one is greedy")
    if complete and not run.proved and not unsafe:
        return "tolerance"
    return None if run.over or complete is None else "solver_limit"


def offer_greedy(run: BaseRun, preference: Floats | None = None) -> bool:
    """Offer a greedy award for any kind of run, if one is found, and say whether it was the best so far."""
    if isinstance(run.problem, Program):  # which has only rounding to go by
        rounded = run.problem.values({}) if preference is None else run.problem.winners(preference)
        return run.problem.value_of(rounded) is not None and run.offer(rounded)
    if isinstance(run.problem, Problem):
        from setpack.engine.greedy import greedy_allocation

        return run.offer(greedy_allocation(run.problem, preference))
    from setpack.engine.general.construction import greedy_award  # plain auctions never wait for its compiling

    award = greedy_award(run.problem, preference)
    return award is not None and run.offer(award)
