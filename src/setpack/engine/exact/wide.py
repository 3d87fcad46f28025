"""Proving the optimum of a problem whose weights are too wide for the compiled searches, mostly by those searches."""

from collections.abc import Callable

from setpack.engine.enumeration import settle_by_enumeration
from setpack.engine.exact.search import search_exactly
from setpack.engine.run import BaseRun, GeneralRun, new_run
from setpack.model.bound import whole_part
from setpack.model.general import GeneralProblem
from setpack.model.rounding import favouring_all, worst_case_for

# Sums of Python's integers are slow, so trying every set of bids gives up sooner.
FEW_CELLS = 2**17
# Set packing with more bids than this is quicker by the searches.
FEW_BIDS = 30

Solve = Callable[[BaseRun], object]


def solve_wide(run: GeneralRun, solve: Solve) -> None:
    """`solve` takes a narrow problem. Each award is challenged in its worst case, until one withstands that."""
    is_for_searches = run.problem.n_bids > FEW_BIDS and run.problem.is_packing()
    if not is_for_searches:
        settle_by_enumeration(run, FEW_CELLS)
    if not (run.over or run.has_award):
        narrow, step = favouring_all(run.problem)
        run.tighten(max(whole_part(_solved(run, narrow, solve).bound) * step, run.value))
    while run.has_award and not run.over:
        worst_case = worst_case_for(run.problem, run.winners)
        value, defended = run.value, worst_case.value_of(run.winners)
        challenged = _solved(run, worst_case, solve)
        if challenged.proved and (challenged.value == defended or worst_case.unit == run.problem.unit):
            run.prove()
        elif run.value == value:  # a rival is too close to tell apart, and may be tied
            break
    if is_for_searches:
        settle_by_enumeration(run, FEW_CELLS)
    if not run.over:
        search_exactly(run)


def _solved(run: GeneralRun, narrow: GeneralProblem, solve: Solve) -> BaseRun:
    def pass_on(inner: BaseRun) -> None:
        if inner.has_award:
            run.offer(inner.winners)

    is_plain = narrow.is_packing() and not narrow.fees.any() and (narrow.weights[narrow.eligible] >= 0).all()
    inner = new_run(narrow.conflicts() if is_plain else narrow, on_change=pass_on)
    inner.place_within(run)
    if run.has_award:
        inner.offer(run.winners)
    if not inner.over:
        solve(inner)
    pass_on(inner)
    return inner
