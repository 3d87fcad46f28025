"""What the methods that a MIP solver runs have in common."""

from collections.abc import Callable
from dataclasses import replace
from types import ModuleType
from typing import Any

from setpack.engine.mip.settings import SolverOptions
from setpack.engine.run import BaseRun
from setpack.methods.method import Method, Solve


def mip_method(backend: Callable[[], ModuleType], solve: Solve | None = None, **declared: Any) -> Method:
    """A method that a MIP solver runs on any auction. By default that is the solver at full strength, with no gap."""

    def load() -> None:
        import setpack.engine.mip.solve  # noqa: F401

        backend()

    def prepare() -> None:
        import setpack.engine.greedy  # noqa: F401

        load()

    def at_full_strength(run: BaseRun, options: SolverOptions) -> str | None:
        from setpack.engine.mip.solve import solve_mip

        return solve_mip(run, backend(), settings=options.settings)

    chosen = solve or at_full_strength

    def solve_program(run: BaseRun, options: SolverOptions) -> str | None:
        with run.off_the_clock():
            load()
        return chosen(run, options)

    method = Method(options=SolverOptions, solve=chosen, solve_general=chosen, prepare=prepare, backend=backend)
    return replace(replace(method, solve_program=solve_program), **declared)
