"""HiGHS as an activity: a process that runs during its turns and is stopped between them."""

import time
from typing import TYPE_CHECKING

import numpy as np

from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.turns import Activity
from setpack.engine.priced.pricing import Pricing
from setpack.engine.run import Run
from setpack.errors import SolverError, VerificationError

if TYPE_CHECKING:
    from setpack.engine.mip.child import Child

SLICE_SECONDS = 0.05
# Beyond this, the model takes more memory and time to build than it is likely to repay.
MAX_ENTRIES = 1_000_000


class MipSearch(Activity):
    """Its model has the clique items of `pricing`, and only the bids whose surplus leaves them a chance."""

    name = "HiGHS"

    def __init__(self, part: Part, pricing: Pricing) -> None:
        super().__init__(part)
        self._pricing, self._ended = pricing, False
        self._child: Child | None = None

    @property
    def slots(self) -> int:
        return int(self._pricing.done and not self._ended)

    def step(self) -> None:
        self._child = self._child or self._start()
        if self._child is None:
            self._ended = True
            return
        until = time.perf_counter() + SLICE_SECONDS
        try:
            self._child.resume()
            while not self._child.finished and not self.part.over and (left := until - time.perf_counter()) > 0:
                self._child.listen(left)
            self._child.pause()
            self._ended = self._child.finished
        except VerificationError:
            raise
        except SolverError as error:
            self.part.note(f"{error}; the other searches went on")
            self._ended = True

    def close(self) -> None:
        if self._child is not None:
            self._child.end()
            self.part.count(nodes=self._child.link.nodes)

    def _start(self) -> "Child | None":
        part, prices, start = self.part, self._pricing.prices, self.part.winners
        bids = np.union1d(prices.able_to_beat(int(part.problem.weights[start].sum())), start)
        if np.diff(prices.problem.bid_starts)[bids].sum() > MAX_ENTRIES:
            return None
        # Most auctions never get here, and these take longer to import than they take to solve.
        from setpack.engine.mip import highs_backend
        from setpack.engine.mip.child import Child
        from setpack.engine.mip.model import build_model

        def pass_on(run: Run) -> None:
            part.offer(bids[run.winners])
            part.tighten(max(run.bound, run.value))

        run = Run(prices.problem.restricted_to(bids), part.deadline, seed=part.seed, on_change=pass_on)
        run.offer(np.searchsorted(bids, start))
        return Child(
            run, self.name, lambda link: highs_backend.optimize(build_model(run.problem), link, run.winners, {})
        )
