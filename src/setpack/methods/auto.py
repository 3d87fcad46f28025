"""The default method: reduce, then let local search, two exact searches and a MIP solver take turns."""

from collections.abc import Sequence
from dataclasses import dataclass

from setpack.engine.run import GeneralRun, Run
from setpack.errors import InputError, unknown_name
from setpack.support.validation import check_flag

SEARCHES = ("bitset", "priced", "mip")


@dataclass(frozen=True)
class Options:
    """`searches` are the exact searches that may take part."""

    reduce: bool = True
    searches: Sequence[str] = SEARCHES

    def __post_init__(self) -> None:
        check_flag("reduce", self.reduce)
        if not isinstance(self.searches, list | tuple):
            raise InputError(f"searches must be a list such as [bitset, mip], not {self.searches!r}")
        for name in self.searches:
            if name not in SEARCHES:
                raise unknown_name("search", str(name), SEARCHES)


def prepare() -> None:
    import setpack.engine.teams.mixed  # noqa: F401


def prepare_general() -> None:
    import setpack.engine.teams.general  # noqa: F401


def solve(run: Run, options: Options) -> str | None:
    from setpack.engine.portfolio.parts import solve_in_parts
    from setpack.engine.teams.mixed import Team

    run.nodes = run.nodes or 0
    solve_in_parts(run, lambda part: Team(part, options.searches).solve(), apply_rules=options.reduce)
    return None


def solve_general(run: GeneralRun, options: Options) -> str | None:
    from setpack.engine.teams import general

    run.nodes = run.nodes or 0
    general.solve_general(run, options.searches, lambda packing, searches: solve(packing, Options(searches=searches)))
    return None if run.over else "tolerance"
