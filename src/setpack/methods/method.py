"""What a method declares. Each module that the registry names has one, as `METHOD`, and is quick to import."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

# It reports to the run, and returns why it stopped, or None for a proof or a time-out.
Solve = Callable[[Any, Any], str | None]


@dataclass(frozen=True, kw_only=True, eq=False)
class Method:
    # A dataclass whose fields all have defaults, and which raises `InputError` for a bad value.
    options: type
    # For plain set packing, and for a tender, quantities or award rules.
    solve: Solve
    solve_general: Solve | None = None
    # For part awards, limits, discounts or fixed costs. It loads what it needs off the clock.
    solve_program: Solve | None = None
    # These import its solver and compile its kernels, off the clock. The second is for `solve_general` alone.
    prepare: Callable[[], object]
    prepare_general: Callable[[], object] = lambda: None
    # Whether, with its default options, it loads its own kernels, and gets on without those that are not compiled yet.
    starts_unprepared: bool = False
    # Makes the proof exact where weights had to be rounded, given a way to solve narrow problems by this method.
    solve_wide: Callable[[Any, Callable[[Any], object]], None] | None = None
    # The MIP back end that checks the option `settings`.
    backend: Callable[[], ModuleType] | None = None
    # The cached artifacts that it reads: "graph", "cliques".
    needs: tuple[str, ...] = ()
    # Whether its exact searches can be stored in a checkpoint and divided into pieces.
    resumes: bool = False

    def prepare_for(self, *, plain: bool) -> None:
        """Load all that it could need for plain set packing, or for any other auction."""
        self.prepare()
        if not plain:
            import setpack.engine.general.construction  # noqa: F401

            self.prepare_general()
