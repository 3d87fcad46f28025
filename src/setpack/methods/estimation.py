"""How much processor time a proof is likely to take."""

import math
import threading
from dataclasses import asdict, dataclass
from typing import Any

from setpack.auction.instance import Instance
from setpack.engine.run import Run
from setpack.errors import NotApplicable
from setpack.methods.auto import SEARCHES
from setpack.methods.registry import check_resumes
from setpack.methods.runner import result_of
from setpack.support.validation import check_positive

DEFAULT_SECONDS = 10.0
# The rest of the time goes to the probes.
SHARE_FOR_ALLOCATION = 0.4
HOUR = 3600


@dataclass(frozen=True)
class Estimate:
    """The processor hours that a proof is likely to take on this machine, and the range from `low` to `high`.

    It supposes that `objective`, the best value found, is the optimum; a better one would shorten the proof. If the
    auction was `proved` on the way, all three are the time that this took. `hours` and `high` are None if the time was
    too short for any of the `probes` to end.
    """

    hours: float | None
    low: float
    high: float | None
    probes: int
    proved: bool
    objective: float
    bound: float

    def to_dict(self) -> dict[str, Any]:
        return {"version": 1, **asdict(self)}


def estimate(instance: Instance, seconds: float, seed: int, stop: threading.Event | None) -> Estimate:
    check_resumes("auto", instance, "an estimate")
    check_positive("the time limit", seconds)
    from setpack.engine.long_runs.forecasts import Forecast, forecasts, parts_of, search_for

    seconds, expected = DEFAULT_SECONDS if seconds == math.inf else seconds, list[Forecast]()

    def work(run: Run) -> None:
        total = parts_of(run)
        search_for(total, SHARE_FOR_ALLOCATION * run.remaining, SEARCHES)
        for forecast in forecasts(total, run.remaining, SEARCHES).values():
            if forecast is None:
                raise NotApplicable("this auction is too large for the exact searches, so there is no tree to probe")
            expected.append(forecast)

    result = result_of(work, instance, "auto", seconds, seed=seed, stop=stop)
    assert result.objective is not None and result.bound is not None
    if result.status == "optimal":
        hours = result.seconds / HOUR
        return Estimate(hours, hours, hours, 0, True, result.objective, result.bound)
    likely, low, high = (sum(getattr(each, name) for each in expected) / HOUR for name in ("seconds", "low", "high"))
    probes = min((each.probes for each in expected), default=0)
    return Estimate(
        likely if probes else None, low, high if probes else None, probes, False, result.objective, result.bound
    )
