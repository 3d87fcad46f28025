"""The arguments of `setpack.solve`, checked before any file is read or any clock starts."""

import json
import math
import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.result import Progress
from setpack.award.ties import check_tie_break
from setpack.errors import InputError
from setpack.methods.registry import method_options
from setpack.payments.settlement import check_rule
from setpack.support.clocks import DEFAULT_TIME_LIMIT
from setpack.support.validation import check_flag, check_positive, check_whole

MAX_ALTERNATIVES = 10_000


@dataclass(frozen=True, kw_only=True)
class Request:
    """`announce` hears what is being worked on, with the value and bound while that is a search for winners."""

    method: str = "auto"
    time_limit: float | None = DEFAULT_TIME_LIMIT
    threads: int = 1
    seed: int = 0
    payments: str | None = None
    tie_break: str | None = None
    explain: bool = False
    alternatives: int | None = None
    checkpoint: str | os.PathLike[str] | None = None
    certificate: str | os.PathLike[str] | None = None
    options: Mapping[str, Any] | None = None
    progress: Callable[[Progress], None] | None = None
    announce: Callable[[str, Progress | None], None] = lambda _stage, _progress: None
    stop: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        check_positive("the time limit", self.seconds)
        check_whole("threads", self.threads, 1, 1024)
        check_whole("the seed", self.seed, 0, 2**31 - 1)
        check_flag("explain", self.explain)
        if self.alternatives is not None:
            check_whole("alternatives", self.alternatives, 1, MAX_ALTERNATIVES)
        if not isinstance(self.certificate, str | os.PathLike | None):
            raise InputError(f"certificate must be the path of a file, not {self.certificate!r}")
        _ = self.method_options
        if self.payments is not None:
            check_rule(self.payments)
        if self.tie_break is not None:
            check_tie_break(self.tie_break)

    def check(self, instance: Instance) -> None:
        """Refuse what has no sound meaning for this auction."""
        if self.alternatives is not None and instance.divisible.any():
            raise InputError(
                "alternatives are for bids that win whole, since with rates the next best awards only move a unit or "
                "two; compare awards with `scenarios` in the rules instead"
            )

    @property
    def seconds(self) -> float:
        return math.inf if self.time_limit is None else self.time_limit

    @property
    def analyses_base(self) -> bool:
        """Whether the award under the base rules needs more solves, after every scenario has had its own."""
        return self.explain or self.alternatives is not None

    @cached_property
    def method_options(self) -> Any:
        return method_options(self.method, self.options)

    @property
    def arguments(self) -> dict[str, Any]:
        """What a result keeps of these, beside its method and its rules."""
        return {
            "time_limit": None if self.seconds == math.inf else float(self.seconds),
            "threads": int(self.threads),
            "seed": int(self.seed),
            "options": json.loads(json.dumps(dict(self.options or {}), default=str), parse_constant=str),
            **({} if self.alternatives is None else {"alternatives": int(self.alternatives)}),
        }
