"""One solve as many: cut it into pieces, solve each in any process that sees the folder, and join them."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from setpack.auction.instance import Instance
from setpack.auction.result import Result
from setpack.engine.run import Run
from setpack.errors import InputError
from setpack.methods.registry import check_resumes, method_options
from setpack.methods.runner import result_of
from setpack.support.validation import check_whole

if TYPE_CHECKING:
    from setpack.engine.long_runs.division import Division

MOST_PIECES = 4096


def prepare() -> None:
    import setpack.engine.long_runs.division  # noqa: F401


def searches_of(method: str, options: Mapping[str, Any] | None) -> tuple[str, ...]:
    """The exact searches that this method may use on its pieces."""
    settings = method_options(method, options)
    searches = tuple(getattr(settings, "searches", [method]))
    if not settings.reduce or {"bitset", "priced"}.isdisjoint(searches):
        raise InputError("pieces need the reductions, and the bitset or the priced search")
    return searches


@dataclass(frozen=True)
class DividedSolve:
    """Any of its calls may be killed, and made again. The limits are those of each call."""

    instance: Instance
    folder: Path
    method: str = "auto"
    options: Mapping[str, Any] | None = None
    time_limit: float | None = None
    threads: int = 1
    seed: int = 0
    stop: threading.Event | None = None

    def cut(self, n_pieces: int) -> list[str]:
        """The names of the pieces to solve now, about this many; none once there is a proof.

        The first call finds a good allocation. A later one cuts again what unfinished pieces have left.
        """
        check_whole("pieces", n_pieces, 1, MOST_PIECES)
        names: list[str] = []
        self._result(lambda division: names.extend(division.cut(n_pieces)))
        return names

    def solve_piece(self, name: str) -> bool:
        """Go on with a piece of the latest cut, and say whether it is finished."""
        left: list[Any] = []
        result = self._result(lambda division: left.extend(division.solve_piece(name)["open"]))
        if result.cautions:
            raise OSError(result.cautions[-1])
        return not left

    def join(self) -> Result:
        """Its `seconds` are those of each cut and of its longest piece, and its `details` have the processor time."""
        result = self._result(lambda division: division.join())
        seconds = result.details["critical_path_seconds"]
        return replace(result, seconds=seconds, trace=(result.trace[-1]._replace(seconds=seconds),))

    def _result(self, step: Callable[["Division"], None]) -> Result:
        from setpack.engine.long_runs.division import Division

        check_resumes(self.method, self.instance, "dividing into pieces")
        searches = searches_of(self.method, self.options)

        def work(run: Run) -> None:
            step(Division(self.folder, run, searches))

        return result_of(work, self.instance, self.method, self.time_limit, self.threads, self.seed, self.stop)
