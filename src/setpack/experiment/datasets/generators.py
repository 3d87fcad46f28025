"""The kinds of auction that can be generated, by name. The same recipe gives the same auction."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from setpack.auction.instance import Instance
from setpack.errors import InputError, unknown_name
from setpack.experiment.datasets import pbp
from setpack.experiment.datasets.cats import legacy, neighbours, paths, timetables
from setpack.experiment.datasets.draws import Draws
from setpack.experiment.datasets.freight import freight

PBP, FREIGHT = "pbp", "freight"
CATS: dict[str, Callable[[int, int, Draws], Instance]] = {
    "paths": paths.paths,
    "regions": neighbours.regions,
    "arbitrary": neighbours.arbitrary,
    "matching": timetables.matching,
    "scheduling": timetables.scheduling,
    **{kind: partial(legacy.legacy, kind) for kind in legacy.SIZES},
}
KINDS = (PBP, *CATS, FREIGHT)
# Beyond these, the kinds that look at all pairs of items would take minutes.
MAX_ITEMS, MAX_BIDS = 5_000, 1_000_000
_LEAST_ITEMS = {"matching": 8, "L3": 3}


@dataclass(frozen=True)
class Recipe:
    """`density` is for `pbp` alone, and `bidders` for `freight`."""

    kind: str
    items: int
    bids: int
    seed: int
    density: float | None = None
    bidders: int | None = None

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise unknown_name("kind", self.kind, KINDS)
        if self.seed < 0:
            raise InputError(f"the seed must be at least 0, not {self.seed}")
        if (self.density is None) == (self.kind == PBP):
            raise InputError("pbp needs a density, and no other kind takes one")
        if self.bidders is not None and (self.kind != FREIGHT or not 1 <= self.bidders <= MAX_ITEMS):
            raise InputError(f"bidders is for freight only, and must be from 1 to {MAX_ITEMS:,}")
        if self.density is not None:
            pbp.check_shape(self.items, self.bids, self.density)
            return
        ranges = {
            "items": (self.items, _LEAST_ITEMS.get(self.kind, 1), MAX_ITEMS),
            "bids": (self.bids, self.items if self.kind == FREIGHT else 1, MAX_BIDS),
        }
        for name, (count, least, most) in ranges.items():
            if not least <= count <= most:
                raise InputError(f"for {self.kind}, {name} must be from {least:,} to {most:,}, not {count}")

    @property
    def name(self) -> str:
        if self.density is not None:
            return pbp.pbp_name(self.items, self.bids, self.density, self.seed)
        return (
            f"{self.kind}_{self.items}-{self.bids}{f'_bidders{self.bidders}' if self.bidders else ''}_seed{self.seed}"
        )

    @property
    def format(self) -> str:
        """The plainest that holds this kind whole."""
        return {PBP: "orlib", FREIGHT: "json"}.get(self.kind, "cats")

    def generate(self) -> Instance:
        if self.density is not None:
            return pbp.generate_pbp(self.items, self.bids, self.density, self.seed)
        make = CATS.get(self.kind) or partial(freight, carriers=self.bidders)
        return replace(make(self.items, self.bids, Draws(self.seed)), name=self.name)
